import type { FoundSetup, Report, VnaLimits } from "../../src/bench/instruments.js";
import type { CorrectionState, Segment, SweepSettings, SweepSetup } from "../../src/records/setup.js";
import type { Network } from "../../src/rf/network.js";
import type { ExchangeOptions, Link } from "../transport/link.js";

export type Correction = SweepSetup["correction"];
export type Settings = Omit<SweepSettings, "segments"> & { readonly onePath: boolean };

/** A family of analysers. `scpiVna` makes one from a description. */
export interface VnaDriver {
  /** The `*IDN?` replies that it serves; absent where the family speaks no SCPI. */
  readonly identity?: RegExp;
  /** Learns what the instrument can do, and changes no setting. `identity` is the `*IDN?` reply, if there is one. */
  attach(link: Link, identity: string): Promise<Analyser>;
}

/** What one instrument does by itself. Splitting, further averaging and the checks on a trace are added on the host. */
export interface Analyser {
  readonly identity: string;
  readonly limits: VnaLimits;
  /** Absent where it has no segment table. */
  readonly maxSegments?: number;
  /** Absent where it cannot average. */
  readonly maxAverages?: number;
  /** True where it takes a start and a step in whole hertz, and no stop. */
  readonly wholeSteps?: boolean;
  /** Absent where two points will do. */
  readonly minPoints?: number;
  /** The only numbers of points that it can sweep, rising; absent where any will do. */
  readonly pointCounts?: readonly number[];
  correction(): Promise<Correction>;
  /** Changes no setting. */
  found?(report: Report): Promise<FoundSetup>;
  /**
   * Stops it sweeping and sends all but the frequencies. The first call reads the user's set-up beforehand. `report`
   * hears what cannot be given back, and whatever shows later in `tune` or `keep`.
   */
  prepare(settings: Settings, report: Report): Promise<Prepared>;
  /** Gives the user's set-up back. Throws if the instrument does not take it. */
  release(): Promise<void>;
  /** After a killed run: sets it sweeping again, over `sweep` if that is given. Absent where it tells no sweep. */
  recover?(sweep: Segment | undefined): Promise<void>;
}

/** The analyser as its user left it. */
export interface Before {
  /** Absent where it was not sweeping over frequency. They need not rise. */
  readonly frequencies?: Float64Array;
  readonly correction: Correction;
  /** True if it is in the state that a killed run leaves. */
  readonly leftOver?: boolean;
}

/** The settings as read back. */
export type Channel = Pick<SweepSetup, "parameters" | "ifbwHz" | "powerDbm" | "averages" | "processing">;

export interface Prepared extends Channel {
  readonly before?: Before;
  /** Asked before the segment table is first used. False if the user's table could not be given back afterwards. */
  mayUseSegments?(): Promise<boolean>;
  /** Sets frequencies that fit into one sweep of the instrument. */
  tune(segments: readonly Segment[]): Promise<Pass>;
  /** Keeps the frequencies of `before`. */
  keep?(): Promise<Pass>;
}

/** "applied": correction is on, but the instrument does not say whether its calibration fits the sweep. */
export type ReportedCorrection = CorrectionState | "applied";

/** One sweep of the instrument, with its own averaging. */
export interface Pass extends Pick<SweepSetup, "frequencies" | "sweepSeconds" | "correction"> {
  /** By parameter, where the instrument says more than `correction`. */
  readonly corrections?: Readonly<Record<string, ReportedCorrection>>;
  /** Returns to these frequencies after another pass. Absent where `measure` sends them anyway. */
  retune?(options: ExchangeOptions): Promise<void>;
  /** Sweeps afresh and makes sure that the set-up still stands. */
  measure(options: ExchangeOptions): Promise<Network>;
}
