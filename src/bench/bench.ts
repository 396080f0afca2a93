import type { Bias } from "../base/bias.js";
import type { Board } from "../board/board.js";
import { isCode } from "../board/controls.js";
import type { VoltageRange } from "../board/limits.js";
import type { BiasScales } from "../board/scale.js";
import type { Finding } from "../findings/finding.js";
import type { InstrumentInfo } from "../records/setup.js";
import type { PortFixture } from "../rf/correction/fixture.js";
import type { Scenario } from "../tuning/table.js";
import type { ChannelTiming } from "./channel.js";
import type { Vna } from "./instruments.js";
import type { Condition, Queryable, Surroundings } from "./surroundings.js";
import type { SweepChoices } from "./sweep-choices.js";

/** A bias that has settled. */
export interface AppliedBias {
  /** The request, rounded inward to the sources' steps, and held back from a limit where the read-back calls for it. */
  readonly set: Bias;
  /** Read back, for the control voltages that have read-back. */
  readonly measured: Bias;
}

/** `message` is for the user. Where not safe, it says which voltages may still be live, at what level, and why. */
export type SafeReport =
  /** Every control voltage is known to be at zero, and every output is in its safe state. */
  | { readonly safe: true; readonly message: string }
  | { readonly safe: false; readonly message: string; readonly finding: Finding<"still-live" | "not-at-rest"> };

/** What is known of one control at an instant: a voltage as the board sees it, or a bank's code. */
export interface Level {
  readonly control: string;
  /** Null, like `range`, where the source cannot say or a fault has left it in doubt. */
  readonly setVolts: number | null;
  /** Holds the true value, so it is wide from before a step is written until that step has settled. */
  readonly range: VoltageRange | null;
  /** What its meter has just shown, if that is the news. */
  readonly readVolts?: number;
}

/** A move that depends on a polarity relay which no meter can vouch for. */
export interface RelayInDoubt {
  readonly control: string;
  /** The module that the relay is on. */
  readonly instrument: string;
  readonly target: Bias;
  /** True where the target keeps every limit with either sign. */
  readonly harmless: boolean;
  /** The states that are harmless with either sign, the best first. Until the answer, only these may move the bias. */
  readonly probes: readonly RelayProbe[];
}

export interface RelayProbe {
  /** Goes to the state, with the control at 0 V or a little to one side of it. */
  setSign(sign: number): Promise<Bias>;
  /** As `BiasControl.confirm`. */
  confirm(): Promise<void>;
}

/** Resolves to true if the relay may be trusted, and to false if a `harmless` move may do without. Else it rejects. */
export type ProveRelay = (relay: RelayInDoubt) => Promise<boolean>;

/** The only way to a voltage. It keeps every varactor in range at every instant. One call at a time. */
export interface BiasControl {
  /** Brings the outputs from wherever they were left to zero, sets the protections, and powers what is needed. */
  start(signal?: AbortSignal): Promise<void>;
  /**
   * Checks the limits, walks a safe staircase and waits until it has settled. An illegal bias is an `InputError`, and
   * nothing moves. On `signal` it rejects between two steps, in a legal state. `prove` is asked before a relay with no
   * meter behind it is relied on: at first, after a fault, and whenever it has to switch.
   */
  moveTo(bias: Bias, signal?: AbortSignal, prove?: ProveRelay): Promise<AppliedBias>;
  /** After a sweep: throws unless the outputs are still as `moveTo` left them (no reset, trip or current limit). */
  confirm(): Promise<void>;
  /** After a transient fault: reconnects, finds where the outputs really are, and sends the set-up again. */
  recover(signal?: AbortSignal): Promise<void>;
  /**
   * Ramps to zero, sets the rest codes and switches off, from any state, with or without `start`, and whatever the
   * meters read. With a channel out of reach, the others move only as far as is safe. Never throws.
   */
  makeSafe(): Promise<SafeReport>;
  /** From now on, every step of a move or of the ramp down waits this much longer. A later call replaces the time. */
  addSettling?(ms: number): void;
  /**
   * From now on `listener` hears every setpoint and code before it is sent, on the way down too, every reading, every
   * arrival and every doubt. It must be quick, and must not throw. A later call replaces it.
   */
  watch?(listener: (level: Level) => void): void;
  /** The present voltages, without codes: measured where there is read-back, else any known setpoints. Moves nothing. */
  read(): Promise<Bias>;
}

/** What the steps of one control are expected to take. */
export interface ControlTiming extends ChannelTiming {
  readonly metered: boolean;
  /** Set where neither the setpoint nor the voltage can be asked for: whether a banner shows a reset, or nothing does. */
  readonly blind?: "banner" | "wholly";
  readonly relay?: { readonly settleMs: number; readonly sensed: boolean };
  /** The pauses that a slow supply needs to take one setting, and to read all its channels. */
  readonly writeMs?: number;
  readonly readMs?: number;
}

/** What a bench file says, known without touching an instrument. Plain data. */
export interface BenchDescription {
  readonly path: string;
  readonly text: string;
  readonly board: Board;
  readonly serial: string | null;
  /** The codes of the findings that its runs go on despite. */
  readonly accept: readonly string[];
  readonly sweep: SweepChoices;
  /** The measured antenna of each usage scenario. */
  readonly antennas: readonly Scenario[];
  /** Per analyser port. */
  readonly fixtures: readonly PortFixture[];
  /** Besides the analyser's power. */
  readonly conditions?: readonly Condition[];
  /** What is read at every state. */
  readonly readings?: readonly { readonly name: string; readonly unit: string }[];
  readonly queryable?: Readonly<Record<string, Queryable>>;
  /** As far as the file tells; an open bench has the exact ones. */
  readonly scales: BiasScales;
  /** The longest time that any step of the bias is waited for. */
  readonly settleMs: number;
  /** Per control, for time estimates. */
  readonly timing?: Readonly<Record<string, ControlTiming>>;
  /** One canonical key per instrument, the same however its resource string is spelt. Locks are taken on these. */
  readonly addresses: readonly string[];
}

/** The control voltages that no meter shows as the board gets them. They are "set", and may not be what is held. */
export function unseenControls({ board, timing = {} }: Pick<BenchDescription, "board" | "timing">): string[] {
  return Object.entries(timing).flatMap(([control, { metered, relay }]) =>
    isCode(board, control) || (metered && (relay?.sensed ?? true)) ? [] : control,
  );
}

/** An open bench. Opening it moves no voltage. */
export interface Bench {
  readonly description: BenchDescription;
  readonly instruments: readonly InstrumentInfo[];
  readonly scales: BiasScales;
  readonly vna: Vna;
  /** Set where the analyser is left to the user, and `vna` only stands in for it. */
  readonly biasOnly?: boolean;
  readonly bias: BiasControl;
  readonly surroundings: Surroundings;
  /** The latest messages to and from an instrument, one to a line, oldest first. */
  lastExchanges?(instrument: string): string[];
  /** Closes every link. Never throws. */
  close(): Promise<void>;
}
