import type { RawNetwork } from "../rf/network.js";

/** What every open instrument offers. Its failures are `InstrumentError`s that carry its name. */
export interface Instrument {
  /** Its key in the bench file: "vna", "psu". */
  readonly name: string;
  readonly resource: string;
  /** Its own answer to "who are you?", such as the `*IDN?` reply. */
  readonly identity: string;
  /** Drops the link and opens a new one. */
  reconnect(): Promise<void>;
  /** Gives the front panel back and closes the link. Changes no output, and never throws. */
  close(): Promise<void>;
}

export type InstrumentInfo = Pick<Instrument, "name" | "resource" | "identity">;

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
  /** The analyser's own error correction. */
  readonly correction: "on" | "off" | "unknown";
  /** For the user: rounded settings, an interpolated calibration. */
  readonly warnings: readonly string[];
}

export interface VnaLimits {
  readonly minHz: number;
  readonly maxHz: number;
  /** Per sweep of the instrument; the driver splits longer ones. */
  readonly maxPoints: number;
  /** True where only S11 and S21 can be measured. */
  readonly onePath: boolean;
}

export interface Vna extends Instrument {
  readonly limits: VnaLimits;
  /** Changes no setting. */
  correction(): Promise<SweepSetup["correction"]>;
  /** Sends the whole set-up, whatever the analyser was left at. Settings beyond its limits are an `InputError`. */
  configure(settings: SweepSettings): Promise<SweepSetup>;
  /**
   * Triggers one fresh, fully averaged sweep and reads it. Rejects at once on `signal`, leaving the link usable after
   * `reconnect`. Errors in the queue, a lost set-up, and a short or invalid trace are transient `InstrumentError`s.
   */
  sweep(signal?: AbortSignal): Promise<RawNetwork>;
}
