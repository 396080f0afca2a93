import type { Conditions } from "../../base/conditions.js";
import { firstFew } from "../../base/counted.js";
import { errorInWords } from "../../base/error-size.js";
import { roundedUpDb } from "../../base/units.js";
import { notes, ofTraces, refuses, stops } from "../kind.js";

const lowerNoise = "Raise averages, lower the IF bandwidth (ifbw), or raise power.";

/** The likeliest reason why a model is not more exact. */
export type Limitation =
  | { readonly by: "noise"; readonly noiseDb: number }
  | { readonly by: "change"; readonly changeDb: number }
  | { readonly by: "points" | "scatter" | "unseen" };

function remedyFor({ limited }: { limited: Limitation }): string {
  switch (limited.by) {
    case "noise":
      return `The bench's noise is too high, at ${errorInWords(limited.noiseDb)}. ${lowerNoise}`;
    case "unseen":
      return (
        "Most of that is what no sweep can show: the calibration's residue and, with the antenna on, the tuner's own loss. " +
        "Raise maxLoss, or measure the board without its antenna."
      );
    case "change":
      return (
        `The board or its cables changed during the run, by ${errorInWords(limited.changeDb)}. Check the connectors, ` +
        "keep the antenna still, and let the board warm up."
      );
    case "points":
      return "The sweep's frequencies lie too far apart in the bands. Raise points, or narrow start and stop.";
    default:
      return (
        "The traces disagree with each other by more than their noise. Check that the bias has time to settle (settle " +
        "in the bench file) and that no cable or connector is loose. If the bench is sound, raise budget."
      );
  }
}

const cableMoved = ({ port, degrees }: { port: number; degrees: number }): string =>
  `A cable has moved: the phase at port ${port} has turned by ${degrees.toFixed(1)}°, alike at every bias.`;

/** What `recalibrate`, `drift` and `tune` conclude from their measurements. */
export const RECALIBRATION = {
  "too-noisy": ofTraces(
    stops(
      "bench",
      ({ noiseDb }: { noiseDb: number }) => `The bench's noise is too high, at ${errorInWords(noiseDb)}.`,
      lowerNoise,
    ),
  ),
  "model-misses-limit": stops(
    "bench",
    ({ errorDb, limitDb }: { errorDb: number; limitDb: number; limited: Limitation }) =>
      `The model predicts the check states to ${errorInWords(errorDb)}, which misses the limit of ${limitDb} dB.`,
    remedyFor,
  ),
  "gain-at-stake": stops(
    "bench",
    ({ atStakeDb, maxLossDb }: { atStakeDb: number; maxLossDb: number; limited: Limitation }) =>
      `An entry may lose ${roundedUpDb(atStakeDb)} of gain, more than its limit of ${maxLossDb} dB (maxLoss).`,
    remedyFor,
  ),
  "entries-deviate": stops(
    "bench",
    ({ entries }: { entries: readonly string[]; limited: Limitation }) =>
      `These entries measure otherwise than the model says: ${firstFew(entries)}.`,
    remedyFor,
  ),
  "adaptive-deviates": stops(
    "bench",
    ({ band, errorDb }: { band: string; errorDb: number; limited: Limitation }) =>
      `An adaptive entry of ${band} measures otherwise than the model says, by ${errorInWords(errorDb)}.`,
    remedyFor,
  ),
  "cannot-keep": refuses(
    "operator",
    ({ table, entries, made }: { table: number; entries: readonly string[]; made: string }) =>
      `Table ${table} was made for ${made}, and this run is not. So it cannot keep the entries for ${firstFew(entries)}.`,
    (_, at) => `Recalibrate those too, or use ${at.set("others", "drop")}.`,
  ),
  "no-model-under": refuses(
    "operator",
    ({ asked, known }: { asked: string; known: readonly string[]; example: Conditions }) =>
      `This run is for ${asked}, but the model is for ${known.join("; or for ")}.`,
    ({ example }, at) => {
      const settings = Object.entries(example).map(([name, value]) => at.set(name, value));
      const other = settings.length > 0 ? `Use ${settings.join(" and ")}` : "Set no conditions";
      return `${other}, or first run recalibrate under the conditions that you want.`;
    },
  ),
  "unnamed-board": notes(
    "operator",
    () => "This seems to be another board than the one that was measured before, and neither has a serial.",
    (_, at) => `Give each board its ${at.either("--serial", '"Board serial"')}, so that each has its own table.`,
  ),
  "board-changed": stops(
    "board",
    ({ differenceDb }: { differenceDb: number }) =>
      `The board has changed by ${errorInWords(differenceDb)}, in a way that depends on the bias.`,
    "Check the bias leads, then run recalibrate.",
  ),
  "cable-moved": notes("bench", cableMoved, "Calibrate the analyser again before the next measurement."),
  "cable-hides-board": stops(
    "bench",
    ({ differenceDb }: { differenceDb: number }) =>
      `Without the cable's phase, the traces still differ from the model by ${errorInWords(differenceDb)}.`,
    "Calibrate the analyser and run drift again, to see whether the rest is the board's.",
  ),
  "reflection-deviates": stops(
    "bench",
    ({ deviationDb }: { deviationDb: number }) =>
      `The reflection is ${deviationDb.toFixed(2)} dB from what the model says.`,
    "Keep the antenna still, and run drift with it off.",
  ),
  "cannot-match": notes(
    "board",
    ({ band }: { band: string }) => `No state matches this antenna over all of ${band}; this one delivers the most.`,
  ),
};
