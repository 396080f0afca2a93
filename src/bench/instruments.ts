import type { Finding } from "../findings/finding.js";
import type { InstrumentInfo, SweepSettings, SweepSetup } from "../records/setup.js";
import type { RawNetwork } from "../rf/network.js";

/** What every open instrument offers. Its failures are `InstrumentError`s that carry its name. */
export interface Instrument extends InstrumentInfo {
  /** Drops the link and opens a new one. */
  reconnect(): Promise<void>;
  /** Gives the front panel back and closes the link. Changes no output, and never throws. */
  close(): Promise<void>;
}

export interface VnaLimits {
  readonly minHz: number;
  readonly maxHz: number;
  /** Per sweep of the instrument; the driver splits longer ones. */
  readonly maxPoints: number;
  /** True where only S11 and S21 can be measured. */
  readonly onePath: boolean;
}

/** The sweep that an analyser is set to. What it does not tell is absent. */
export interface FoundSetup {
  /** "linear", "logarithmic", "segmented", or the analyser's own word for another kind. */
  readonly type?: string;
  readonly startHz?: number;
  readonly stopHz?: number;
  readonly points?: number;
  readonly ifbwHz?: number;
  readonly powerDbm?: number;
}

/** Hears each warning of an instrument as it arises. */
export type Report = (found: Finding) => void;

export interface Vna extends Instrument {
  readonly limits: VnaLimits;
  /** Changes no setting. */
  correction(): Promise<SweepSetup["correction"]>;
  /** Changes no setting. `report` hears what a run may do to the calibration that cannot be undone. */
  found?(report?: Report): Promise<FoundSetup>;
  /**
   * Sends the whole set-up, whatever the analyser was left at. Settings beyond its limits are an `InputError`. `report`
   * hears every warning, and of a setting that cannot be given back before it is changed.
   */
  configure(settings: SweepSettings, report?: Report): Promise<SweepSetup>;
  /** Restores the user's set-up, as `close` also does. Returns a finding for what failed, and never throws. */
  giveBack?(): Promise<Finding[]>;
  /**
   * Triggers one fresh, fully averaged sweep and reads it. Rejects at once on `signal`, leaving the link usable after
   * `reconnect`. Errors in the queue, a lost set-up, and a short or invalid trace are transient `InstrumentError`s.
   */
  sweep(signal?: AbortSignal): Promise<RawNetwork>;
}
