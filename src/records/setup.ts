import { z } from "zod";
import { anyNumber, byName, frequencies, list, number, shape, text, texts } from "./fields.js";

export const instrumentInfo = shape({
  /** Its key in the bench file: "vna", "psu". */
  name: text,
  resource: text,
  /** Its own answer to "who are you?", such as the `*IDN?` reply. */
  identity: text,
});

/** Which instrument took part in a run. */
export interface InstrumentInfo extends z.infer<typeof instrumentInfo> {}

export const sweepSettings = shape({
  /** Rising and not overlapping; one for a plain linear sweep. */
  segments: list(shape({ startHz: number, stopHz: number, points: z.int() })),
  /** Left out, the driver picks its default. Given to an analyser without the setting, it earns a finding. */
  ifbwHz: number.optional(),
  powerDbm: number.optional(),
  averages: z.int(),
  ports: z.literal([1, 2]),
  /**
   * Sweep at the analyser's own frequencies, and at its own IF bandwidth and power unless those are given. `segments`
   * then serves only a dry run.
   */
  asFound: z.boolean().optional(),
});

/** What a run asks of the analyser. */
export interface SweepSettings extends z.infer<typeof sweepSettings> {}
export type Segment = SweepSettings["segments"][number];

const correctionState = z.enum(["on", "interpolated", "stretched", "off", "unknown"]);

/** "stretched": the calibration is used beyond the span that it was made for. */
export type CorrectionState = z.infer<typeof correctionState>;

export const correctionRecord = shape({
  by: z.enum(["analyser", "host"]),
  parameters: byName(correctionState),
  /** The calibration's span. For an analyser that cannot say, it is the span at which the analyser was found. */
  calibratedHz: z.tuple([number, number]).readonly().optional(),
  /** Where the host corrects: what the analyser did to the traces first. */
  analyser: byName(correctionState).optional(),
});

/** How each parameter of a run is corrected. */
export interface CorrectionRecord extends z.infer<typeof correctionRecord> {}

const processing = shape({
  /** Its system impedance. Corrected traces are renormalised from it to 50 Ω before anything else sees them. */
  impedanceOhms: number.optional(),
  portExtension: z.boolean().optional(),
  /** The extension's one-way delay, by port. */
  delaySeconds: list(number).optional(),
  /** Whether it embeds or de-embeds a network. */
  fixtureSimulator: z.boolean().optional(),
});

/** What an analyser does to its data after correcting it. What it does not tell is absent. */
export interface Processing extends z.infer<typeof processing> {}

const readBack = {
  /** The parameters that each sweep fills, row by row: "S11", "S21" on a one-path analyser. */
  parameters: texts,
  ifbwHz: anyNumber.nullable(),
  powerDbm: anyNumber.nullable(),
  averages: anyNumber,
  /** One whole averaged measurement. */
  sweepSeconds: anyNumber,
  /** The analyser's own error correction: "off" if it is off for any parameter, and "unknown" if it is stretched. */
  correction: z.enum(["on", "off", "unknown"]),
  corrections: correctionRecord,
  processing: processing.optional(),
  /** True if the analyser was found as a killed run leaves it, so that its sweep was no evidence of its calibration. */
  leftOver: z.boolean().optional(),
};
export const setupReadBack = shape(readBack);
export const sweepSetup = shape({ frequencies, ...readBack });

/** What the analyser really does, read back from it. */
export interface SweepSetup extends z.infer<typeof sweepSetup> {}

export const stability = shape({
  /** The RMS noise of one sweep over all measured S-parameters. Null where none was measured, or there is none. */
  noiseDb: anyNumber.nullable(),
  /** How far the first state had moved by the end, RMS and beyond the noise. Null: not at all. Absent: not measured. */
  driftDb: anyNumber.nullable().optional(),
  /** The sweeps that this took. They are not stored as states. */
  extraSweeps: z.int(),
  /** How much longer than the bench file says each move was given, because the trace was still changing. */
  addedSettleMs: number,
});

/** How steady the bench was during a run, as found by sweeping some states more than once. */
export interface Stability extends z.infer<typeof stability> {}
