import { isTransient } from "../findings/errors.js";

const MOST_ATTEMPTS = 6;
const PATIENCE_MS = 3000;

/**
 * Returns a function to call after each failed attempt, which says whether to make another. It allows `least` attempts,
 * and up to six in the first three seconds: quick failures are worth repeating, but a dead instrument costs a whole
 * timeout each time.
 */
export function attempts(least: number): () => boolean {
  const deadline = performance.now() + PATIENCE_MS;
  let made = 0;
  return () => ++made < (performance.now() < deadline ? MOST_ATTEMPTS : least);
}

/** Runs a task for every item at once. Only when all have ended does it throw a failure, a lasting one if there is any. */
export async function everyOne<T>(items: Iterable<T>, task: (item: T) => Promise<unknown>): Promise<void> {
  const results = await Promise.allSettled([...items].map(task));
  const errors = results.flatMap((result) => (result.status === "rejected" ? [result.reason] : []));
  if (errors.length > 0) throw errors.find((error) => !isTransient(error)) ?? errors[0];
}
