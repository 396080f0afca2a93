import { createHash } from "node:crypto";
import { inspect } from "node:util";
import { InputError } from "../../src/findings/errors.js";
import { UNSEEN } from "./benches.js";
import { drawFrom } from "./draw.js";
import type { Section } from "./figures.js";
import type { Score, Trial } from "./trial.js";
import { fitTrial } from "./trials/fit.js";
import { recalibrationTrial } from "./trials/recalibration.js";
import { settlingTrial } from "./trials/settling.js";
import { sweepTrial } from "./trials/sweep.js";

/** The slowest come first, so that no core is left alone with one at the end. */
const TRIALS = new Map<string, Trial>([
  ["fit", fitTrial],
  ["recalibration", recalibrationTrial],
  ["sweep", sweepTrial],
  ["settling", settlingTrial],
]);

export interface Scored extends Score {
  /** TRIAL/KIND/SEED, which is all that it takes to run the case again. */
  readonly name: string;
}

/** The names of a card's cases. A larger card holds those of a smaller one, and `only` changes none of them. */
export function casesOf(seed: number, benches: number, only?: Section): string[] {
  return [...TRIALS].flatMap(([trial, { sections, share, groups }]) =>
    Array.from({ length: only && !sections.includes(only) ? 0 : Math.ceil(share * benches) }, (_, n) => {
      const [kinds, turn] = [groups[n % groups.length], Math.floor(n / groups.length)];
      const kind = `${trial}/${kinds[turn % kinds.length]}`;
      // The seed depends on no other kind, so adding one leaves the others' benches as they were.
      const hash = createHash("sha256").update(`${seed}/${kind}/${Math.floor(turn / kinds.length)}`);
      return `${kind}/${hash.digest().readUInt32BE()}`;
    }),
  );
}

export async function runCase(name: string): Promise<Scored> {
  const [trialName, kind, seed, ...rest] = name.split("/");
  const trial = TRIALS.get(trialName);
  if (!trial || rest.length > 0 || seed === undefined) {
    throw new InputError(
      `A case is TRIAL/KIND/SEED, and not "${name}". The trials are: ${[...TRIALS.keys()].join(", ")}.`,
    );
  }
  const kinds = trial.groups.flat();
  if (!kinds.includes(kind))
    throw new InputError(`The trial ${trialName} has no kind "${kind}". It has: ${kinds.join(", ")}.`);
  const draw = drawFrom(wholeNumber("The seed", seed, 0, MOST_SEED));
  return trial.run(kind, draw).then(
    ({ marks, seen }) => ({
      name,
      marks: { ...(UNSEEN.includes(kind) ? setApart(marks) : marks), "no-crash": true },
      seen,
    }),
    (error: unknown) => ({ name, marks: { "no-crash": false }, seen: { thrown: inspect(error) } }),
  );
}

function setApart(marks: Score["marks"]): Score["marks"] {
  const { "sweep-right": sweep, "recalibration-right": recalibration, "active-good": _, ...others } = marks;
  return { ...others, "unseen-right": sweep ?? recalibration };
}

/** Enough for every kind of bench to be recalibrated once. */
export const USUAL_BENCHES = 60;
export const MOST_SEED = 2 ** 32 - 1;

export function wholeNumber(what: string, text: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new InputError(`${what} must be a whole number from ${least} to ${most}, and not "${text}".`);
}
