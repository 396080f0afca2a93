import type { Bias, Board } from "../model/board.js";
import type { Network } from "../rf/network.js";
import type { Scenario } from "../tuning/table.js";
import type { InstrumentInfo, Vna } from "./instruments.js";
import type { BiasScales } from "./scale.js";
import type { SweepChoices } from "./sweep-choices.js";

/** A bias that has settled. */
export interface AppliedBias {
  /** The request, rounded inward to the sources' steps. */
  readonly set: Bias;
  /** Read back, for the control voltages that have read-back. */
  readonly measured: Bias;
}

export interface SafeReport {
  /** True when every control voltage is known to be at zero and every output is in its safe state. */
  readonly safe: boolean;
  /** One sentence for the user. Where not safe: which voltages may still be live, at what level, and why. */
  readonly message: string;
}

/** The only way to a voltage. It keeps every varactor in range at every instant. One call at a time. */
export interface BiasControl {
  /** Brings the outputs from wherever they were left to zero, sets the protections, and powers what is needed. */
  start(signal?: AbortSignal): Promise<void>;
  /**
   * Checks the limits, walks a safe staircase and waits until it has settled. An illegal bias is an `InputError`, and
   * nothing moves. On `signal` it rejects between two steps, in a legal state.
   */
  moveTo(bias: Bias, signal?: AbortSignal): Promise<AppliedBias>;
  /** After a sweep: throws unless the outputs are still as `moveTo` left them (no reset, trip or current limit). */
  confirm(): Promise<void>;
  /** After a transient fault: reconnects, finds where the outputs really are, and sends the set-up again. */
  recover(signal?: AbortSignal): Promise<void>;
  /**
   * Ramps to zero and switches off, from any state and with or without `start`, reconnecting where it must. With a
   * channel out of reach, the others move only as far as is safe. Never throws.
   */
  makeSafe(): Promise<SafeReport>;
  /** The present voltages: measured where there is read-back, else the setpoints. Moves nothing. */
  read(): Promise<Bias>;
}

/** What stands between one of the analyser's calibrated ports and the board. */
export interface PortFixture {
  /** Port extension: the one-way delay to remove. */
  readonly delaySeconds?: number;
  /** A two-port to remove, its port 1 facing the analyser. */
  readonly network?: Network;
}

/** What a bench file says, known without touching an instrument. Plain data. */
export interface BenchDescription {
  readonly path: string;
  readonly text: string;
  readonly board: Board;
  readonly serial: string | null;
  readonly sweep: SweepChoices;
  /** The measured antenna of each usage scenario. */
  readonly antennas: readonly Scenario[];
  /** Per analyser port. */
  readonly fixtures: readonly PortFixture[];
  /** As far as the file tells; an open bench has the exact ones. */
  readonly scales: BiasScales;
  /** What one step of the bias is expected to take, for time estimates. */
  readonly settleMs: number;
  /** One canonical key per instrument, the same however its resource string is spelt. Locks are taken on these. */
  readonly addresses: readonly string[];
}

/** An open bench. Opening it moves no voltage. */
export interface Bench {
  readonly description: BenchDescription;
  readonly instruments: readonly InstrumentInfo[];
  readonly scales: BiasScales;
  readonly vna: Vna;
  readonly bias: BiasControl;
  /** Closes every link. Never throws. */
  close(): Promise<void>;
}
