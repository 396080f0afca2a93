const MOST_ATTEMPTS = 6;
const PATIENCE_MS = 3000;

/**
 * Gives the call that says, after each failed attempt, whether to make another. There are always `least`, and a few
 * more while they fail quickly: a dead instrument costs a timeout each time, a run of passing faults next to nothing.
 */
export function attempts(least: number): () => boolean {
  const deadline = performance.now() + PATIENCE_MS;
  let made = 0;
  return () => ++made < (performance.now() < deadline ? MOST_ATTEMPTS : least);
}
