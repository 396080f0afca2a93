import type { SupplyChannel } from "../../src/bench/supply.js";
import type { Link, SerialSettings } from "../transport/link.js";
import type { Commands, ScpiDialect } from "../transport/scpi.js";

/** Sends a query and reads its reply. A reply of another kind is an error. */
export interface SupplyQueries {
  /** Decimal, or hexadecimal after "0x". */
  number(query: string): Promise<number>;
  /** 1, ON or YES; 0, OFF or NO. */
  flag(query: string): Promise<boolean>;
  /** One of `words`, in capitals. Put the usual one first. */
  word(query: string, words: readonly string[]): Promise<string>;
}

type Question = (channel: number, ask: SupplyQueries) => Promise<boolean>;

export interface ScpiSupplyChannel extends Omit<SupplyChannel, "minVolts"> {
  /** 0 by default. */
  readonly minVolts?: number;
  /** The lowest and highest current limit. */
  readonly amperes: readonly [number, number];
  /** The lowest and highest level of over-voltage protection. */
  readonly overVolts?: readonly [number, number];
}

/** One switch for all outputs. */
interface MasterSwitch {
  readonly query: string;
  readonly switchOn: string;
}

/** What leaves a channel harmless once it is at 0 V. Only a channel with a switch of its own can be left off. */
type Switching =
  | {
      readonly safeState: "off" | "on-at-zero";
      output(channel: number, on: boolean): Commands;
      readonly isOn: Question;
      readonly master?: MasterSwitch;
    }
  | { readonly safeState: "on-at-zero"; readonly master: MasterSwitch; output?: undefined; readonly isOn?: undefined };

/** All that is particular to one SCPI supply. Channels count from 1. */
export type ScpiSupplyDescription = Switching & {
  /** Matches its `*IDN?` reply. */
  readonly identity: RegExp;
  readonly channels: readonly ScpiSupplyChannel[];
  /** How long an unloaded output takes to fall to 1 % of a step. */
  readonly fallMs: number;
  readonly serial?: SerialSettings;
  readonly dialect?: Omit<ScpiDialect, "replyTerminator" | "busyMs">;
  /** How long a command that has no reply keeps it busy. */
  readonly busyMs?: number;
  /** Tried over VXI-11 when the usual terminator gets no answer. */
  readonly vxi11Terminator?: string;
  /** The header that selects a channel by number, such as `INST:NSEL`, where commands do not name theirs. */
  readonly select?: string;
  /** Takes remote control, and gives the front panel back. Errors that they cause are ignored. */
  remote?(transport: Link["transport"]): Commands;
  local?(transport: Link["transport"]): Commands;
  /** Undoes left-over modes, such as tracking, before a channel is first changed. */
  prepare?(channel: number, ask: SupplyQueries): Commands | Promise<Commands>;
  /**
   * Sent before `prepare`, with its errors ignored, for what only some firmware has: it stops timers and lists, clears
   * offsets, and disarms a fuse or over-current protection, which a charging capacitor would trip.
   */
  disarm?(channel: number): Commands;
  /** Regulating through sense leads that are not there, an output runs away while its meter shows nothing. */
  readonly remoteSense?: { switchOff(channel: number): Commands; readonly isOn: Question };
  /** The header that chooses between FRON and REAR. */
  readonly terminals?: string;
  /** For an instrument with other command sets: the query that must answer SCPI, and how to make it so. */
  readonly language?: { readonly query: string; readonly advice: string };
  /** For a source-measure unit: whether it was left sourcing current, so that its voltage setting means nothing. */
  readonly sourcesCurrent?: Question;
  setVolts(channel: number, volts: number): Commands;
  readVolts(channel: number): string;
  setAmperes(channel: number, amperes: number): Commands;
  readAmperes(channel: number): string;
  setOverVolts?(channel: number, volts: number): Commands;
  measureVolts(channel: number): string;
  /** For a meter that works only while the output is on: sent before the first measurement. */
  readonly prepareMeter?: Commands;
  readonly currentLimited: Question;
  /** Whether over-voltage protection has switched the output off. */
  readonly tripped?: Question;
  clearTrip?(channel: number): Commands;
};

/** SCPI's summary register of one output: 1 in its two lowest bits is constant current, 2 constant voltage. */
export async function limitedBySummary(channel: number, ask: SupplyQueries): Promise<boolean> {
  return ((await ask.number(`STAT:QUES:INST:ISUM${channel}:COND?`)) & 3) === 1;
}
