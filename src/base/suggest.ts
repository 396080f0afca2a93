import { distance } from "fastest-levenshtein";

/** A sentence of advice about a mistyped word: the closest of the `known` words if one is close, or else all of them. */
export function suggest(word: string, known: readonly string[]): string {
  const [closest] = known
    .map((candidate) => ({
      candidate,
      distance: distance(word.slice(0, 64).toLowerCase(), candidate.toLowerCase()),
    }))
    .sort((a, b) => a.distance - b.distance);
  if (closest && closest.distance <= Math.min(2, word.length / 2)) return `Did you mean "${closest.candidate}"?`;
  return known.length > 0 ? `Choose from: ${known.join(", ")}.` : "There are none to choose from.";
}
