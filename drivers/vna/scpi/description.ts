import type { Segment, SweepSetup, VnaLimits } from "../../../src/bench/instruments.js";

/** The questions that a description may put to its instrument. */
export interface VnaQueries {
  text(query: string): Promise<string>;
  number(query: string): Promise<number>;
  /** For a query that some models or firmware lack: undefined where there is no answer. */
  optional(query: string): Promise<string | undefined>;
  numberOr(query: string, fallback: number): Promise<number>;
  /** Reads the settings, and gives the commands that would put them back. */
  asFound(...headers: string[]): Promise<string[]>;
}

type Commands = readonly string[];

/** All that sets one SCPI analyser apart from the others. Commands are written from the root of the command tree. */
export interface ScpiVnaDescription {
  /** Matches its `*IDN?` reply. */
  readonly identity: RegExp;
  limits(ask: VnaQueries, identity: string): VnaLimits | Promise<VnaLimits>;
  /** True where several queries in one message are answered in one line, and `*OPC?` holds back those after it. */
  readonly joins?: boolean;
  /** Read before the first change: the commands that give the front panel back. */
  panel(ask: VnaQueries): Promise<Commands>;
  /** Sent first, with any error ignored: commands that only some models know. */
  readonly attempts?: Commands;
  /** Makes it wait for a trigger, with the source on. */
  readonly setUp: Commands;
  /** Selects data as text; it may be refused. */
  readonly text?: Commands;
  /** Selects blocks of 64-bit floats, in either byte order. If it is refused, text is used. */
  readonly binary?: Commands;
  /** Makes it measure these parameters. */
  traces(parameters: readonly string[], ask: VnaQueries): Commands | Promise<Commands>;
  /** On closing, before the panel is given back: removes what `traces` added. */
  tidy?(ask: VnaQueries): Promise<Commands>;
  /** The header of the IF bandwidth; `SENS1:BWID` by default. */
  readonly ifbw?: string;
  /** The header of the source power; `SOUR1:POW` by default. */
  readonly power?: string;
  /** Without it the host averages, and `setUp` should switch averaging off. */
  readonly averaging?: { readonly max: number; set(count: number): Commands; readonly query: string };
  /** By default `SENS1:SWE:TYPE LIN`, `SENS1:FREQ:STAR`, `SENS1:FREQ:STOP` and `SENS1:SWE:POIN`. */
  linear?(segment: Segment): Commands;
  /** Without it the host sweeps one segment after another. */
  readonly segments?: {
    readonly max: number;
    set(segments: readonly Segment[], levels: { ifbwHz: number; powerDbm: number }): Commands;
  };
  /** The query for the frequencies, after any command that it needs. */
  readonly axis: Commands;
  /** One sweep without averaging. Without it, the time is estimated from the IF bandwidth. */
  sweepSeconds?(ask: VnaQueries, sweep: { drivenPorts: number; segmented: boolean }): Promise<number>;
  /** Starts a fresh measurement, for whose end `*OPC?` then waits. */
  trigger(averages: number): Commands;
  /** The query for one parameter as re, im per point, after any command that it needs. `trace` counts from 1. */
  read(parameter: string, trace: number): Commands;
  /** Queries whose answers must stay as they are during a run. A preset must change the answer to the first. */
  watch(parameters: readonly string[]): readonly [string, ...string[]];
  /** The query for whether its error correction is on. */
  readonly correction?: string;
  /** A remark on a doubtful calibration, asked while correction is on. */
  correctionWarning?(ask: VnaQueries): Promise<string | undefined>;
}

export type Correction = SweepSetup["correction"];
