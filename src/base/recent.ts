/** A cache of the `size` values that were last asked for. */
export function recent<Value>(size: number): (key: string, make: () => Value) => Value {
  const values = new Map<string, Value>();
  return (key, make) => {
    const value = values.get(key) ?? make();
    values.delete(key);
    values.set(key, value);
    for (const oldest of [...values.keys()].slice(0, -size)) values.delete(oldest);
    return value;
  };
}
