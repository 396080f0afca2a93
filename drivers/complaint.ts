/** A mistake in a bench file, with the keys that lead to it. */
export class Complaint extends Error {
  constructor(
    readonly path: (string | number)[],
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Throws a `Complaint` about the first of `keys` that the entry has. */
export function refuseKeys<T>(entry: T, keys: readonly (keyof T & string)[], path: string[], why: string): void {
  const key = keys.find((candidate) => entry[candidate] !== undefined);
  if (key) throw new Complaint([...path, key], why);
}
