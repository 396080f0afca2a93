/** Caches the results of a pure function of a text, for at most `most` texts of up to `longest` characters each. */
export function remembering<T>(compute: (text: string) => T, { most = 1000, longest = 200 } = {}): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    if (known.has(text)) return known.get(text) as T;
    const value = compute(text);
    if (known.size >= most) known.clear();
    if (text.length <= longest) known.set(text, value);
    return value;
  };
}
