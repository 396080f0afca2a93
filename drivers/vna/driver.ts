import type { Segment, SweepSettings, SweepSetup, VnaLimits } from "../../src/bench/instruments.js";
import type { Network } from "../../src/rf/network.js";
import type { ExchangeOptions, Link } from "../transport/link.js";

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
  /** 1 where it has no segment table. */
  readonly maxSegments: number;
  /** 1 where it cannot average. */
  readonly maxAverages: number;
  /** True where it takes a start and a step in whole hertz, and no stop. */
  readonly wholeSteps?: boolean;
  correction(): Promise<SweepSetup["correction"]>;
  /** Stops it sweeping and sends all but the frequencies. */
  prepare(settings: Omit<SweepSettings, "segments">): Promise<Prepared>;
  /** Undoes what `prepare` did to the front panel. */
  release(): Promise<void>;
}

/** The settings as read back. */
export interface Prepared extends Pick<SweepSetup, "parameters" | "ifbwHz" | "powerDbm" | "averages"> {
  /** Sets frequencies that fit into one sweep of the instrument. */
  tune(segments: readonly Segment[]): Promise<Pass>;
}

/** One sweep of the instrument, with its own averaging. */
export interface Pass extends Pick<SweepSetup, "frequencies" | "sweepSeconds" | "correction" | "warnings"> {
  /** Returns to these frequencies if need be, sweeps afresh, and makes sure that the set-up still stands. */
  measure(options: ExchangeOptions): Promise<Network>;
}

export const DEFAULT_IFBW_HZ = 10_000;
/** 0.1 V peak in 50 Ω, which is still a small signal to a varactor at zero bias. */
export const DEFAULT_POWER_DBM = -10;

export function parametersOf(ports: 1 | 2, onePath: boolean): string[] {
  if (ports === 1) return ["S11"];
  return onePath ? ["S11", "S21"] : ["S11", "S12", "S21", "S22"];
}
