/** For a pure function of text that the thousands of files of a sweep call with the same few arguments. */
export function remembering<T>(compute: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    if (known.has(text)) return known.get(text) as T;
    const value = compute(text);
    if (known.size >= 1000) known.clear();
    if (text.length <= 200) known.set(text, value);
    return value;
  };
}
