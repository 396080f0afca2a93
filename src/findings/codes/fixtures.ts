import { formatQuantity } from "../../base/units.js";
import { notes, ofTraces, refuses, stops } from "../kind.js";

const inPs = (seconds: number): number => Math.round(seconds * 1e12);
const inHz = (hz: number): string => formatQuantity(hz, "Hz", 4);
/** A signal needs about this long for a millimetre of microstrip on FR-4. */
const SECONDS_PER_MM = 6e-12;

export interface TrackAtAntenna {
  readonly delaySeconds: number;
  /** The delay to write in the bench file, or null behind a measured fixture. */
  readonly totalSeconds: number | null;
  /** The entry that would lose most, with its gain as the table gives it and at the pads. */
  readonly entry: string;
  readonly gainDb: number;
  readonly atPadsDb: number;
}

export interface ShortPort {
  readonly port: number;
  readonly delaySeconds: number;
  readonly removedSeconds: number;
}

export interface OfStandard {
  readonly standard: string;
  readonly text: string;
}

export interface Spans {
  readonly spansHz: readonly (readonly [number, number])[];
}

/** "1 GHz to 2.25 GHz, 23 GHz, and 2 more" */
export function spansInWords(spans: Spans["spansHz"]): string {
  const words = spans.slice(0, 6).map((span) => [...new Set(span.map(inHz))].join(" to "));
  return [...words, ...(spans.length > words.length ? [`and ${spans.length - words.length} more`] : [])].join(", ");
}

/** What reference planes, fixtures and their standards can show. */
export const FIXTURES = {
  "track-at-antenna": notes(
    "operator",
    ({ delaySeconds, entry, gainDb, atPadsDb }: TrackAtAntenna) =>
      `The fit finds ${inPs(delaySeconds)} ps of track (about ${Math.round(delaySeconds / SECONDS_PER_MM)} mm on FR-4) ` +
      "between the board's parts and the reference plane of port 2. The table is for an antenna at its far end, where " +
      `port 2 was measured. At the pads it would lose up to ${(gainDb - atPadsDb).toFixed(2)} dB: ${entry} would give ` +
      `${atPadsDb.toFixed(2)} dB in place of ${gainDb.toFixed(2)} dB.`,
    ({ totalSeconds }) =>
      'If the antenna sits at the pads, write "port2: { delay: auto }" under "fixtures" in the bench file' +
      (totalSeconds === null
        ? ", beside the file if it names one."
        : `, or "port2: { delay: ${inPs(totalSeconds)}ps }" to remove that much from every trace.`) +
      " Imported traces take that as --port2 auto.",
  ),
  "track-unknown": refuses(
    "operator",
    ({ board }: { board: string }) =>
      `"delay: auto" removes the track that a fit of the netlist finds, but no netlist of board ${board} fits these traces.`,
    'Give port 2 its delay as a number, or its fixture from "tunebench fixture".',
  ),
  "plane-changed": notes(
    "operator",
    ({ count }: { count: number }) =>
      `The earlier table is for an antenna at another reference plane, so its other entries (${count}) were not kept.`,
    "Recalibrate those bands and scenarios too.",
  ),
  "planes-differ": refuses(
    "operator",
    ({ table, before, now }: { table: number; before: string; now: string }) =>
      `Table ${table} was measured with ${before}, but this bench has ${now}.`,
    "Give the bench the same fixtures, or recalibrate.",
  ),
  "negative-delay": ofTraces(
    stops(
      "operator",
      ({ ports }: { ports: ShortPort[] }) => {
        const each = ports.map(({ port, delaySeconds, removedSeconds }) => {
          const removed = removedSeconds > 0 ? `, where ${inPs(removedSeconds)} ps were removed` : "";
          return `${inPs(delaySeconds)} ps at port ${port}${removed}`;
        });
        return `The fit finds a negative delay in front of the board's parts (${each.join("; ")}), so too much was removed.`;
      },
      'Give each port its own half of a 2x-thru, as "tunebench fixture" writes it, and a delay one way only. Do not remove ' +
        "a line both in the analyser and on this computer.",
    ),
  ),
  "fixture-not-passive": ofTraces(
    notes(
      "operator",
      ({ port, gainDb, hz }: { port: number; gainDb: number; hz: number }) =>
        `The fixture on port ${port} is not passive: it has a gain of ${gainDb.toFixed(2)} dB at ${inHz(hz)}.`,
      "Unless it holds an amplifier or an uncorrected analyser's errors, check its file and how it was measured.",
    ),
  ),
  "unusable-standard": refuses(
    "operator",
    ({ standard, text }: OfStandard) => `The ${standard} cannot be used. ${text}`,
    "Check that each sweep is of the standard that it was given as.",
  ),
  "wrong-standard": stops(
    "operator",
    ({ standard, text }: OfStandard) => `The ${standard} is not what it was given as. ${text}`,
    "Check each standard and its name.",
  ),
  "too-narrow-to-gate": notes(
    "operator",
    ({ errorOhms, errorDb }: { errorOhms: number; errorDb: number }) =>
      "The sweep is too narrow to gate the 2x-thru in time, so two launches and a line were fitted. The line's impedance is " +
      `known to ±${errorOhms.toFixed(1)} Ω, and a de-embedded device may be off by about ${errorDb.toFixed(0)} dB.`,
    "Gating takes a sweep without gaps from near 0 Hz to where the thru is 2.5 wavelengths long.",
  ),
  "thru-mismatched": notes(
    "operator",
    ({ spansHz }: Spans) =>
      `The 2x-thru reflects within 5 dB of what it passes at ${spansInWords(spansHz)}, so its halves cannot be trusted there.`,
    "Stay outside those frequencies, or use TRL.",
  ),
  "line-out-of-range": notes(
    "operator",
    ({ spansHz }: Spans) =>
      `Every line lies within 20° of 0° or 180° from the thru and the other lines at ${spansInWords(spansHz)}, so the ` +
      "halves cannot be trusted there.",
    "Stay outside those frequencies, or add a line that is about a quarter of a wavelength there.",
  ),
  "fixture-unsound": ofTraces(
    stops(
      "operator",
      ({ bands }: { bands: string[] }) => `The fixture's halves cannot be trusted in ${bands.join(", ")}.`,
      "Leave those bands out, or split the fixture again by TRL with a line that is about a quarter of a wavelength there.",
    ),
  ),
  "fixture-out-of-range": ofTraces(
    notes(
      "operator",
      ({ spansHz }: Spans) =>
        `The fixture's halves cannot be trusted at ${spansInWords(spansHz)}, and so neither can the traces.`,
    ),
  ),
  "standards-resampled": notes(
    "operator",
    ({ spansHz }: Spans) =>
      `The standards were measured at different frequencies. They were interpolated to the thru's, over ${spansInWords(spansHz)}.`,
  ),
  "fixture-overridden": notes(
    "operator",
    ({ calibration }: { calibration: number }) =>
      `The bench file's fixtures are removed, in place of the fixture that calibration ${calibration} keeps for this bench.`,
  ),
  "too-coarse": refuses(
    "operator",
    ({ hz, stepHz }: { hz: number; stepHz: number }) =>
      `Its points are too coarse to interpolate: around ${inHz(hz)} they lie ${inHz(stepHz)} apart, and do not show what ` +
      "happens between them.",
    "Measure it in finer steps, or at the frequencies of the sweep.",
  ),
};
