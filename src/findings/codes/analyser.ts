import { formatQuantity, spanInWords } from "../../base/units.js";
import { asWritten, fails, notes, ofTraces, refuses, stops } from "../kind.js";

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
  "system-impedance": ofTraces(
    notes(
      "bench",
      ({ ohms }: { ohms: number }) => `its system impedance is ${ohms} Ω, so its traces are renormalised to 50 Ω.`,
      ({ ohms }) => `That is right if it was calibrated at ${ohms} Ω. If not, set it to 50 Ω and calibrate it again.`,
    ),
  ),
  "not-50-ohms": refuses(
    "bench",
    ({ ohms, parameters }: { ohms: number; parameters: readonly string[] }) =>
      `its system impedance is ${ohms} Ω, and ${parameters.join(", ")} alone cannot be renormalised to 50 Ω.`,
    "Set it to 50 Ω, and calibrate it again.",
  ),
  "impedance-unknown": notes(
    "bench",
    ({ query }: { query: string }) => `does not answer "${query}", so its system impedance is taken to be 50 Ω.`,
  ),
  "port-extension": ofTraces(
    notes(
      "bench",
      ({ delaySeconds }: { delaySeconds: readonly number[] }) => {
        const delays = delaySeconds.map((delay, at) => `${formatQuantity(delay, "s")} at port ${at + 1}`).join(", ");
        return `its port extension is on${delays && ` (${delays})`}, so the traces refer to the plane that it sets.`;
      },
      'Switch it off unless that plane is the board\'s, and do not remove the same line again under "fixtures".',
    ),
  ),
  "fixture-simulator": ofTraces(
    notes(
      "bench",
      () => "its fixture simulator is on, so the traces include whatever it embeds or de-embeds.",
      'Switch it off unless it removes this board\'s fixture, and do not remove that again under "fixtures".',
    ),
  ),
  "processing-differs": ofTraces(
    stops(
      "bench",
      ({ difference }: { difference: string }) =>
        `The host's calibration no longer holds: the analyser's ${difference}.`,
      "Set it as it was, or calibrate again with the procedure calibrate-vna.",
    ),
  ),
  "modes-overridden": notes(
    "bench",
    ({ settings }: { settings: string[] }) =>
      `was left with settings that would change its traces (${settings.join("; ")}). The run measures without them.`,
  ),
  "sweep-recovered": notes(
    "bench",
    ({ spanHz }: { spanHz: readonly number[] }) =>
      `was still as an interrupted run left it, and has been set back to your span of ${spanInWords(spanHz)}.`,
    "Recall the rest of your set-up afterwards.",
  ),
  "span-unknown": ofTraces(
    stops(
      "bench",
      () =>
        "The analyser waits for a trigger, as an interrupted run or another program leaves it. Its present span " +
        "therefore says nothing about its calibration, which may be stretched.",
      "Recall its calibrated state, and leave it sweeping that span.",
    ),
  ),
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
