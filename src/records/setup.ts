/** Which instrument took part in a run. */
export interface InstrumentInfo {
  /** Its key in the bench file: "vna", "psu". */
  readonly name: string;
  readonly resource: string;
  /** Its own answer to "who are you?", such as the `*IDN?` reply. */
  readonly identity: string;
}

export interface Segment {
  readonly startHz: number;
  readonly stopHz: number;
  readonly points: number;
}

/** What a run asks of the analyser. */
export interface SweepSettings {
  /** Rising and not overlapping; one for a plain linear sweep. */
  readonly segments: readonly Segment[];
  /** Left out, the driver picks its default. Given to an analyser without the setting, it earns a warning. */
  readonly ifbwHz?: number;
  readonly powerDbm?: number;
  readonly averages: number;
  readonly ports: 1 | 2;
  /**
   * Sweep at the analyser's own frequencies, and at its own IF bandwidth and power unless those are given. `segments`
   * then serves only a dry run.
   */
  readonly asFound?: boolean;
}

/** "stretched": the calibration is used beyond the span that it was made for. */
export type CorrectionState = "on" | "interpolated" | "stretched" | "off" | "unknown";

/** How each parameter of a run is corrected. */
export interface CorrectionRecord {
  readonly by: "analyser" | "host";
  readonly parameters: Readonly<Record<string, CorrectionState>>;
  /** The calibration's span. For an analyser that cannot say, it is the span at which the analyser was found. */
  readonly calibratedHz?: readonly [from: number, to: number];
  /** Where the host corrects: what the analyser did to the traces first. */
  readonly analyser?: Readonly<Record<string, CorrectionState>>;
}

/** What the analyser really does, read back from it. */
export interface SweepSetup {
  readonly frequencies: Float64Array;
  /** The parameters that each sweep fills, row by row: "S11", "S21" on a one-path analyser. */
  readonly parameters: readonly string[];
  readonly ifbwHz: number | null;
  readonly powerDbm: number | null;
  readonly averages: number;
  /** One whole averaged measurement. */
  readonly sweepSeconds: number;
  /** The analyser's own error correction: "off" if it is off for any parameter, and "unknown" if it is stretched. */
  readonly correction: "on" | "off" | "unknown";
  /** Absent in older runs; `correctionOf` reads both kinds. */
  readonly corrections?: CorrectionRecord;
  /** True if the analyser was found in the state that a killed run leaves, and so perhaps not as its user set it. */
  readonly leftOver?: boolean;
  /** For the user: rounded settings, a doubtful calibration. */
  readonly warnings?: readonly string[];
}
