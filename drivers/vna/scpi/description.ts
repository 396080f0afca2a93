import type { VnaLimits } from "../../../src/bench/instruments.js";
import type { Segment } from "../../../src/records/setup.js";
import type { Levels } from "../defaults.js";
import type { ReportedCorrection } from "../driver.js";

/** The questions that a description may put to its instrument. */
export interface VnaQueries {
  text(query: string): Promise<string>;
  number(query: string): Promise<number>;
  /** For a query that some models or firmware lack: undefined where there is no answer. */
  optional(query: string | Commands): Promise<string | undefined>;
  numberOr(query: string, fallback: number): Promise<number>;
  /** Reads the settings, and gives the commands that would put them back. The user is told of any that is not answered. */
  asFound(...headers: string[]): Promise<string[]>;
}

type Commands = readonly string[];

interface SweepHeaders {
  /** Absent where every sweep is linear. */
  readonly type?: string;
  readonly start: string;
  readonly stop: string;
  readonly points: string;
}

interface SweepFacts {
  readonly drivenPorts: number;
  readonly segmented: boolean;
  readonly points: number;
  readonly ifbwHz: number;
}

/** The queries for what an analyser does to its data after correcting it. Each may go unanswered. */
export interface ProcessingQueries {
  /** The system impedance in ohms. */
  readonly impedance?: string;
  /** Whether the port extension is on. Where there is no such switch, it is on if a delay is not zero. */
  readonly extension?: string;
  /** The extension's one-way delay in seconds, by port. */
  readonly delays?: Commands;
  /** Whether it embeds or de-embeds a network. */
  readonly fixtures?: Commands;
}

/** All that sets one SCPI analyser apart from the others. Commands are written from the root of the command tree. */
export interface ScpiVnaDescription {
  /** Matches its `*IDN?` reply. */
  readonly identity: RegExp;
  limits(ask: VnaQueries, identity: string): VnaLimits | Promise<VnaLimits>;
  /** A query that only firmware too old to be driven lacks. It is asked on opening, so that a plain `check` finds that. */
  readonly essential?: { readonly query: string; readonly advice: string };
  /** True where several queries in one message are answered in one line, and `*OPC?` holds back those after it. */
  readonly joins?: boolean;
  /** For an instrument with other modes: the setting that makes it a network analyser. */
  readonly mode?: { readonly header: string; readonly value: string };
  /**
   * Read before the first change: the commands that give back the traces and the trigger, which are sent last. The
   * frequencies, the levels, and each setting in `modes`, `attempts`, `setUp`, `text`, `binary` and `averaging` need no mention.
   */
  panel(ask: VnaQueries): Promise<Commands>;
  /** True if the instrument is in the state that a run leaves when it is killed before giving the set-up back. */
  leftOver?(ask: VnaQueries): Promise<boolean>;
  /** Sets it sweeping again after a killed run. */
  readonly resume?: Commands;
  /**
   * Settings without which the data would not be the board's, each with its value as the query gives it. A model may
   * lack one, but one that it has must take that value.
   */
  readonly modes?: Commands;
  /** The same for settings of the selected trace. `trace` counts from 1. */
  readonly traceModes?: { select(parameter: string, trace: number): string; readonly set: Commands };
  /** By default Keysight's: `SENS:CORR:IMP:INP:MAGN?`, `SENS1:CORR:EXT:STAT?` with its delays, and `CALC1:FSIM:STAT?`. */
  readonly processing?: ProcessingQueries;
  /** Sent with any error ignored: commands that only some models know. */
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
  /** The header of the source power, or one for each port; `SOUR1:POW` by default. */
  readonly power?: string | readonly [string, ...string[]];
  /** Some of its models have only a high and a low power, so refusing a power is no fault. */
  readonly optionalPower?: boolean;
  /** Without it the host averages, and `setUp` should switch averaging off. */
  readonly averaging?: {
    readonly max: number;
    set(count: number): Commands;
    readonly query: string;
    /** The header of a switch in `attempts`. Unless that reads back as on, the host averages. */
    readonly needs?: string;
  };
  /** The headers of the sweep; by default `SENS1:SWE:TYPE`, `SENS1:FREQ:STAR`, `SENS1:FREQ:STOP` and `SENS1:SWE:POIN`. */
  readonly sweep?: SweepHeaders;
  /** For a linear sweep that takes more than setting those headers. */
  linear?(segment: Segment): Commands;
  /** Without it the host sweeps one segment after another. */
  readonly segments?: {
    readonly max: number;
    set(segments: readonly Segment[], levels: Levels): Commands;
    /** The commands that give the user's table back. Where it gives undefined, the table is left alone. */
    saved?(ask: VnaQueries): Promise<Commands | undefined>;
  };
  /** The query for the frequencies, after any command that it needs. */
  readonly axis: Commands;
  /** For firmware that does not answer `axis`. */
  readonly otherAxis?: Commands;
  /** One sweep without averaging. Without it, the time is estimated from the IF bandwidth. */
  sweepSeconds?(ask: VnaQueries, sweep: SweepFacts): Promise<number | undefined>;
  /** Starts a fresh measurement, for whose end `*OPC?` then waits. */
  trigger(averages: number): Commands;
  /** For firmware that refuses `setUp` or `trigger`: what to send in their place. */
  readonly otherwise?: Pick<ScpiVnaDescription, "setUp" | "trigger">;
  /** The query for one parameter as re, im per point, after any command that it needs. `trace` counts from 1. */
  read(parameter: string, trace: number): Commands;
  /** Queries whose answers must stay as they are during a run. A preset must change the answer to the first. */
  watch(parameters: readonly string[]): readonly [string, ...string[]];
  /** The query for whether its error correction is on. */
  readonly correction?: string;
  /** Asked while correction is on: false if that stands only for the factory's calibration. */
  hasCalibration?(ask: VnaQueries): Promise<boolean>;
  /** Asked while correction is on: its state for one trace, or undefined if the instrument does not say. */
  traceCorrection?(ask: VnaQueries, parameter: string, trace: number): Promise<ReportedCorrection | undefined>;
  /** A remark on a doubtful calibration, asked while correction is on. */
  correctionWarning?(ask: VnaQueries): Promise<string | undefined>;
}

/** A description's headers, with the defaults filled in. */
export function headersOf({ sweep, ifbw = "SENS1:BWID", power = "SOUR1:POW" }: ScpiVnaDescription): Headers {
  const usual = { type: "SENS1:SWE:TYPE", start: "SENS1:FREQ:STAR", stop: "SENS1:FREQ:STOP", points: "SENS1:SWE:POIN" };
  return { ...(sweep ?? usual), ifbw, powers: typeof power === "string" ? [power] : power };
}

export interface Headers extends SweepHeaders {
  readonly ifbw: string;
  readonly powers: readonly string[];
}
