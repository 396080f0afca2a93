import { seededRandom } from "../base/random.js";
import type { Point } from "./climb.js";

/** The codes of a board are tried one by one up to this many combinations: four banks of 5 bits. */
export const MOST_COMBINATIONS = 2 ** 20;
/** Where voltages have to be searched as well, the combinations that get a quick look, and those that get a full search. */
const MOST_SCREENED = 2 ** 15;
const MOST_SEARCHED = 32;

/** A choice of one code for each of several controls, each counted from that control's least. */
type Codes = readonly number[];

export interface CodeProblem {
  /** How many codes each control has. */
  readonly counts: readonly number[];
  /** A quick figure for some codes. With no voltages to search, it is at most `slackDb` below that of `search`. */
  screen(codes: Codes): number;
  /** The best states that have these codes. */
  search(codes: Codes): Point[];
  readonly slackDb: number;
  readonly hasVoltages: boolean;
}

/** The best states over all codes. On a board of banks alone, of at most `MOST_COMBINATIONS` states, that is exact. */
export function searchCodes({ counts, screen, search, slackDb, hasVoltages }: CodeProblem): Point[] {
  const total = counts.reduce((product, count) => product * count, 1);
  const isExact = !hasVoltages && total <= MOST_COMBINATIONS;
  const random = seededRandom(1);
  const drawn =
    isExact || total <= MOST_SCREENED
      ? undefined
      : Array.from({ length: MOST_SCREENED }, () => counts.map((count) => Math.floor(random() * count)));
  const codesAt = (index: number): Codes => drawn?.[index] ?? digitsOf(index, counts);
  const figures = Float64Array.from({ length: drawn?.length ?? total }, (_, index) => screen(codesAt(index)));

  const tried = new Set<string>();
  let best = { codes: codesAt(0), value: -Infinity, points: [] as Point[] };
  const attempt = (codes: Codes): void => {
    if (tried.has(String(codes))) return;
    tried.add(String(codes));
    const points = search(codes);
    const value = Math.max(...points.map((point) => point.value));
    if (value > best.value || best.points.length === 0) best = { codes, value, points };
  };
  if (isExact) {
    attempt(codesAt(figures.reduce((top, figure, index) => (figure > figures[top] ? index : top), 0)));
    for (const [index, figure] of figures.entries()) if (figure + slackDb >= best.value) attempt(codesAt(index));
    return best.points;
  }
  const ranked = [...figures.keys()].sort((a, b) => figures[b] - figures[a]);
  for (const index of ranked.slice(0, MOST_SEARCHED)) attempt(codesAt(index));
  for (let last: Codes | undefined; last !== best.codes; ) {
    last = best.codes;
    for (const codes of neighbours(last, counts)) attempt(codes);
  }
  return best.points;
}

/** The last control changes fastest, which lets a model's evaluator reuse its work on the others. */
function digitsOf(index: number, counts: readonly number[]): number[] {
  const digits = counts.slice();
  for (let at = counts.length - 1, rest = index; at >= 0; at--) {
    digits[at] = rest % counts[at];
    rest = Math.floor(rest / counts[at]);
  }
  return digits;
}

/** The combinations that differ by one code on one or two controls. */
export function neighbours(codes: Codes, counts: readonly number[]): Codes[] {
  const near = (from: Codes): Codes[] =>
    from.flatMap((code, at) =>
      [code - 1, code + 1].filter((next) => next >= 0 && next < counts[at]).map((next) => from.with(at, next)),
    );
  return near(codes).flatMap((next) => [next, ...near(next)]);
}
