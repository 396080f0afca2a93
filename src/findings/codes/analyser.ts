import { formatQuantity, spanInWords } from "../../base/units.js";
import { asWritten, fails, notes, refuses } from "../kind.js";

export interface Level {
  readonly setting: "ifbw" | "power";
  readonly unit: "Hz" | "dBm";
  readonly asked: number;
}

const request = ({ setting, unit, asked }: Level): string => `${setting} = ${formatQuantity(asked, unit)}`;

/** What setting an analyser up, sweeping and giving its set-up back can show. */
export const ANALYSER = {
  // Sweep settings that contradict each other or the board, whatever the analyser.
  "bad-sweep": refuses("operator", asWritten),
  "setup-lost": fails(
    "bench",
    ({ evidence }: { evidence: string }) =>
      `has lost its set-up (${evidence}): it was reset, or someone else changed it.`,
  ),
  "setup-changed": fails(
    "bench",
    ({ differences }: { differences: string[] }) => `no longer measures as it did: ${differences.join("; ")}.`,
    "Recall its state.",
  ),
  "bad-trace": fails("bench", ({ flaw }: { flaw: string }) => `sent a trace that cannot be used: ${flaw}.`),
  "frozen-trace": fails(
    "bench",
    ({ parameters, biases }: { parameters: string[]; biases: string[] }) =>
      `sent bit-identical traces (${parameters.join(", ")}) at ${biases.join(" and at ")}, so it is not measuring.`,
    "Check that its channel 1 sweeps, and that no trace is paused or read from memory.",
  ),
  "calibration-lost": fails(
    "bench",
    () => "its calibration was not saved, and its firmware has replaced it with the last saved one.",
    "Calibrate it again, save that to a slot, and start again.",
  ),
  "calibration-reloads": notes(
    "bench",
    () => "this firmware reloads its last saved calibration at every scan, so an unsaved one will be lost.",
  ),
  // The analyser itself marks its calibration as doubtful; its description gives the words.
  "calibration-doubtful": notes("bench", asWritten),
  "setting-rounded": notes(
    "bench",
    (level: Level & { set: number }) => `rounded ${request(level)} to ${formatQuantity(level.set, level.unit)}.`,
  ),
  "setting-ignored": notes("bench", (level: Level) => `has no such setting as ${request(level)}, so it is ignored.`),
  "low-dynamic-range": notes(
    "bench",
    ({ aboveHz }: { aboveHz: number }) => `above ${spanInWords([aboveHz])} a NanoVNA has little dynamic range.`,
  ),
  "correction-dropped": notes(
    "operator",
    ({ foundHz }: { foundHz: readonly number[] | null }) =>
      `switched its correction off for this sweep. It was on${foundHz ? ` from ${spanInWords(foundHz)}` : ""}.`,
    (_, at) => `Keep start and stop within its calibrated span, or use ${at.set("setup", "as-found")}.`,
  ),
  "correction-off": notes(
    "bench",
    () => "The analyser's correction is off.",
    (_, at) =>
      `Run ${at.either('"tunebench run calibrate-vna"', "calibrate-vna")}, or calibrate it on its panel ` +
      "(a NanoVNA V2 or LiteVNA ignores that over USB).",
  ),
  "beyond-found-span": notes(
    "operator",
    ({ foundHz, wantedHz }: Record<"foundHz" | "wantedHz", readonly number[]>) =>
      `The analyser is set to ${spanInWords(foundHz)}, and runs will sweep ${spanInWords(wantedHz)}.`,
    "If it is calibrated only for its present span, calibrate it over the whole sweep, narrow start and stop, or use setup: as-found.",
  ),
  "as-found-assumed": notes(
    "operator",
    () => "A dry run cannot read the analyser's set-up, so it assumes the board's range for as-found.",
  ),
  "setting-unreadable": notes(
    "bench",
    ({ settings }: { settings: string[] }) =>
      `does not tell its present ${settings.join(", ")}. That cannot be given back, and will stay as this run sets it.`,
  ),
  "not-given-back": notes(
    "bench",
    ({ cause }: { cause: string }) => `your set-up could not be given back whole. Cause: ${cause}`,
    "Recall it on the analyser.",
  ),
};
