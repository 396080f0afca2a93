import type { PolarityRelay } from "../../src/bench/channel.js";
import type { TextCommand } from "./wiring.js";

/** One output of a module, in the module's own counts. */
export interface Setpoint {
  /** Undefined where the module cannot be asked, and nothing is known to have been written. */
  read(): Promise<number | undefined>;
  write(count: number): Promise<void>;
}

/** One voltmeter input of a module. Resolves to the voltage at the board. */
export type Meter = () => Promise<number>;

/**
 * The wire protocol of one bias board, relay module or meter. This is all that a new kind of module has to provide:
 * power, safe paths and settling are the same for every kind. The maps are keyed by the name of the board's control.
 */
export interface ModuleDriver {
  readonly identity: string;
  readonly setpoints: ReadonlyMap<string, Setpoint>;
  readonly meters: ReadonlyMap<string, Meter>;
  readonly relays: ReadonlyMap<string, PolarityRelay>;
  /** Tells the module to zero its outputs after this many seconds of silence. 0 disarms it. */
  setWatchdog?(seconds: number): Promise<void>;
  /** For conditions, readings and queries: a line and its answer, or some registers. Each protocol has one of the two. */
  readonly lines?: { ask(command: TextCommand): Promise<number>; query(command: string): Promise<string> };
  readonly registers?: {
    read(table: "input" | "holding", first: number, count: number): Promise<number[]>;
    write(first: number, words: readonly number[]): Promise<void>;
  };
  /** Opens the link, and sends nothing. */
  connect(): Promise<void>;
  /** Allows a new attempt after a failure. Until then, every call fails at once with that failure. */
  retry(): void;
}
