import type { BenchDescription } from "../../src/bench/bench.js";
import type { Condition, Queryable } from "../../src/bench/surroundings.js";
import { sweepChoicesSchema } from "../../src/bench/sweep-choices.js";
import type { Board } from "../../src/board/board.js";
import { tunablesOf } from "../../src/board/tunables.js";
import { sameName } from "../../src/formats/csv/voltage-table.js";
import type { BenchSettings } from "../bench-schema.js";
import { entryName } from "../bias/resolve-wiring.js";
import { fieldOf } from "../bias/templates.js";
import { checkTemplate } from "../bias/text-wiring.js";
import { hasPartInBias, type TextCommand, type Wiring } from "../bias/wiring.js";
import { Complaint, refuseKeys } from "../complaint.js";
import type { ConditionEntry, MeterEntry } from "./schema.js";

export interface Register extends Pick<MeterEntry, "float"> {
  readonly register: number;
  readonly table: "input" | "holding";
  readonly signed: boolean;
}

/** Where a value is set or read. It is `offset` plus `scale` times the instrument's number. */
export interface Place {
  readonly instrument: string;
  readonly at: TextCommand | Register;
  readonly scale: number;
  readonly offset: number;
}

export interface WiredCondition {
  readonly setting?: Place;
  readonly readBack?: Place;
  readonly rest?: number;
}

export interface Around {
  readonly conditions: Readonly<Record<string, WiredCondition>>;
  readonly readings: Readonly<Record<string, Place>>;
}

type Resolved = Required<Pick<BenchDescription, "conditions" | "readings" | "queryable">> & { around: Around };

const PLACE_KEYS = ["command", "reply", "register", "signed", "float", "scale", "offset"] as const;

/** Throws a `Complaint`. With `lenient`, a condition that has a mistake is kept as one that cannot be set. */
export function resolveSurroundings(
  settings: BenchSettings,
  board: Board,
  wiring: readonly Wiring[],
  lenient: boolean,
): Resolved {
  if (!lenient) refuseTakenNames(settings, board);
  const conditions = Object.entries(settings.conditions).map(([name, entry]) => {
    try {
      if (entry && !lenient) requireRange(name, entry);
      if (entry) return conditionOf(settings, wiring, name, entry);
    } catch (error) {
      if (!lenient) throw error;
    }
    const condition: Condition = { name, unit: "", byHand: false, soakSeconds: 0, isBroken: true };
    return { condition, wired: {} };
  });
  const readings = Object.entries(settings.readings);
  const around: Around = {
    conditions: Object.fromEntries(conditions.map(({ condition, wired }) => [condition.name, wired])),
    readings: Object.fromEntries(readings.map(([name, entry]) => [name, meterOf(settings, entry, ["readings", name])])),
  };
  return {
    conditions: conditions.map(({ condition }) => condition),
    readings: readings.map(([name, { unit }]) => ({ name, unit })),
    queryable: queryableOf(settings, wiring, around),
    around,
  };
}

/** True for an instrument that is read at every state. */
export function isRead({ readings }: Around, name: string): boolean {
  return Object.values(readings).some(({ instrument }) => instrument === name);
}

/** A name stands for one thing in `--set`, in `--where` and in the columns of an export. */
function refuseTakenNames({ conditions, readings }: BenchSettings, board: Board): void {
  const taken = [...board.controls, ...tunablesOf(board).map(({ name }) => name)].map((name) => [name, "the board"]);
  taken.push(...Object.keys(sweepChoicesSchema.shape).map((name) => [name, "a setting of the analyser"]));
  for (const [section, entries] of Object.entries({ conditions, readings })) {
    for (const name of Object.keys(entries)) {
      const [, owner] = taken.find(([other]) => sameName(name, other)) ?? (name in {} ? [name, "JavaScript"] : []);
      const hint = name === "power" && section === "conditions" ? " The analyser's power needs no entry." : "";
      if (owner) throw new Complaint([section, name], `that name is taken by ${owner}. Choose another.${hint}`);
      taken.push([name, `${section}.${name}`]);
    }
  }
}

/** With no range, a slip such as 700 for 70 would reach the instrument. Going to rest needs none. */
function requireRange(name: string, entry: ConditionEntry): void {
  const missing = (["min", "max"] as const).find((key) => entry[key] === undefined);
  if (!missing || (entry.text ?? entry.modbus) === undefined) return;
  const end = missing === "min" ? "lowest" : "highest";
  throw new Complaint(["conditions", name], `${missing} is missing: the ${end} value that a run may set.`);
}

function conditionOf(
  settings: BenchSettings,
  wiring: readonly Wiring[],
  name: string,
  entry: ConditionEntry,
): { condition: Condition; wired: WiredCondition } {
  const path = ["conditions", name];
  const { unit, min, max, rest, tolerance, soak = 0, timeout, perMinute } = entry;
  const byHand = (entry.text ?? entry.modbus) === undefined;
  if (byHand) refuseKeys(entry, PLACE_KEYS, path, "needs an instrument: name it with text or modbus.");
  else if (rest === undefined) throw new Complaint(path, "rest is missing: the value that every end of a run sets.");
  if ((min ?? -Infinity) > (max ?? Infinity)) throw new Complaint([...path, "max"], "must not lie below min.");
  if (rest !== undefined && (rest < (min ?? rest) || rest > (max ?? rest))) {
    throw new Complaint([...path, "rest"], "must lie between min and max.");
  }
  if (entry.readBack && tolerance === undefined) {
    throw new Complaint(path, "tolerance is missing: how far its read-back may lie from the value.");
  }
  const setting = byHand ? undefined : placeOf(settings, entry, path, true);
  if (setting) refuseBiasOutput(settings, wiring, setting, path);
  for (const key of ["min", "max", "rest"] as const) {
    if (setting && !fits(setting, entry[key])) {
      throw new Complaint([...path, key], "does not fit in a register of 16 bits. Check scale, offset and signed.");
    }
  }
  // A read-back on the same instrument counts as the setting does, unless it says otherwise.
  const { text, modbus, scale, offset, signed, float } = entry;
  const isBeside = (entry.readBack?.text ?? entry.readBack?.modbus ?? text ?? modbus) === (text ?? modbus);
  const inherited = isBeside ? { text, modbus, scale, offset, signed, float } : {};
  const readBack =
    entry.readBack && meterOf(settings, { unit, ...inherited, ...entry.readBack }, [...path, "readBack"]);
  const step = setting && stepOf(setting);
  return {
    condition: {
      ...{ name, unit, min, max, rest, step, byHand, perMinute },
      ...{ tolerance: readBack && tolerance, soakSeconds: soak, timeoutSeconds: timeout },
    },
    wired: { setting, readBack, rest },
  };
}

function meterOf(settings: BenchSettings, entry: MeterEntry & { unit: string }, path: string[]): Place {
  const place = placeOf(settings, entry, path, false);
  if (entry.reply !== undefined || !("command" in place.at)) return place;
  // A number that is scaled is not yet in the entry's unit.
  return { ...place, at: { ...place.at, unit: place.scale === 1 && place.offset === 0 ? entry.unit : "" } };
}

function placeOf(settings: BenchSettings, entry: MeterEntry, path: string[], sets: boolean): Place {
  const { text, modbus, command, register, scale = 1, offset = 0 } = entry;
  if ((text === undefined) === (modbus === undefined)) {
    throw new Complaint(path, "name its instrument with one of text and modbus.");
  }
  if (text === undefined) {
    const instrument = entryName("modbus", settings, modbus ?? "", [...path, "modbus"]);
    refuseKeys(entry, ["command", "reply"], path, "applies only to an instrument under text.");
    if (register === undefined) throw new Complaint(path, "register is missing: where its value is.");
    const { table = sets ? "holding" : "input", signed = true, float } = entry;
    return { instrument, at: { register, table, signed, float }, scale, offset };
  }
  const instrument = entryName("text", settings, text, [...path, "text"]);
  refuseKeys(entry, ["register", "table", "signed", "float"], path, "applies only to an instrument under modbus.");
  if (command === undefined) throw new Complaint(path, `command is missing, such as "TEMP${sets ? " {value}" : "?"}".`);
  if (sets) checkTemplate(command, ["value"], true, [...path, "command"]);
  else if (fieldOf(command)) throw new Complaint([...path, "command"], "a query has no field. Write it into reply.");
  const { reply = sets ? settings.text[instrument].reply : "{value}" } = entry;
  if (reply !== undefined) checkTemplate(reply, ["value"], !sets, [...path, "reply"]);
  return { instrument, at: { command, reply }, scale, offset };
}

/** False for a value that its register cannot hold. */
export function fits({ at, scale, offset }: Place, value: number | undefined): boolean {
  if (value === undefined || !("register" in at) || at.float) return true;
  const count = Math.round((value - offset) / scale) + (at.signed ? 0x8000 : 0);
  return count >= 0 && count <= 0xffff;
}

function stepOf({ at, scale }: Place): number | undefined {
  if ("register" in at) return at.float ? undefined : Math.abs(scale);
  const { decimals, radix } = fieldOf(at.command) ?? {};
  if (decimals !== undefined) return Math.abs(scale) * 10 ** -decimals;
  return scale !== 1 || radix !== 10 ? Math.abs(scale) : undefined;
}

/** A condition has no safe path, so it must not be one of the board's controls under another name. */
function refuseBiasOutput(settings: BenchSettings, wiring: readonly Wiring[], place: Place, path: string[]): void {
  const { instrument, at } = place;
  const isSame = (other: object | undefined): boolean => {
    if (!other) return false;
    if ("command" in at) return "command" in other && startOf(String(other.command)) === startOf(at.command);
    return "register" in other && [at.register, at.register + (at.float ? 1 : 0)].includes(Number(other.register));
  };
  const wired = wiring.find(({ source }) => source.instrument === instrument && "at" in source && isSame(source.at));
  const user = wired ? `bias.${wired.control}` : isSame(settings.modbus[instrument]?.watchdog) && "its watchdog";
  if (user) throw new Complaint(path, `that output of ${instrument} is already used by ${user}.`);
}

/** The text of a command before its field, from the last semicolon or line end on. */
function startOf(template: string): string {
  const before = template.split(fieldOf(template)?.text ?? "\0")[0];
  return before.replace(/^.*[;\r\n]/s, "");
}

function queryableOf(settings: BenchSettings, wiring: readonly Wiring[], around: Around): Record<string, Queryable> {
  const conditions = Object.entries(around.conditions);
  const meters = [
    ...Object.values(around.readings),
    ...conditions.map(([, { readBack }]) => readBack),
    ...wiring.map(({ meter }) => meter),
    ...wiring.map(({ source }) => ({ ...source, at: "at" in source && "query" in source.at && source.at.query })),
  ];
  const commandOn = (name: string, place?: { instrument: string; at?: object | false }): string[] =>
    place?.instrument === name && place.at && "command" in place.at ? [String(place.at.command)] : [];
  const texts = Object.keys(settings.text).map((name): [string, Queryable] => {
    const only = hasPartInBias(wiring, name) ? meters.flatMap((meter) => commandOn(name, meter)) : undefined;
    const starts = conditions.flatMap(([each, { setting }]) =>
      commandOn(name, setting).map((at) => [each, startOf(at)]),
    );
    return [name, { protocol: "text", only, settings: Object.fromEntries(starts) }];
  });
  return Object.fromEntries([...texts, ...Object.keys(settings.modbus).map((name) => [name, { protocol: "modbus" }])]);
}
