import { Complaint, refuseKeys } from "../complaint.js";
import type { TextEntry } from "../instrument-schema.js";
import type { SourceEntry } from "./source-schema.js";
import { fieldOf, strayField } from "./templates.js";
import type { MeterWiring, ModuleSource, RelayWiring } from "./wiring.js";

type Commands = Pick<ModuleSource, "at"> & Partial<Pick<ModuleSource, "voltsPerCount" | "minCount" | "maxCount">>;
type Polarity = NonNullable<SourceEntry["polarity"]>;
type ReadBack = NonNullable<SourceEntry["readBack"]>;

/** The commands of one output of a text board. For a command that takes volts, also the counts that those stand for. */
export function textSource(board: TextEntry, entry: SourceEntry, isCode: boolean, path: string[]): Commands {
  const refuse = (keys: (keyof SourceEntry)[], why: string): void => refuseKeys(entry, keys, path, why);
  refuse(["register", "coil", "channel"], "does not apply to a text board: write it into the command.");
  const names = isCode ? ["code"] : ["count", "volts"];
  const { command, reply = board.reply, query, scale = 1e-3, minVolts = 0, maxVolts } = entry;
  if (command === undefined) throw new Complaint(path, `command is missing, such as "SET 1 {${names[0]}}".`);
  const field = checkTemplate(command, names, true, [...path, "command"]);
  if (reply !== undefined) checkTemplate(reply, names, false, entry.reply === undefined ? path : [...path, "reply"]);
  if (query?.reply !== undefined) checkTemplate(query.reply, names, true, [...path, "query", "reply"]);
  const at = { command, reply, query: query && { command: query.command, reply: query.reply ?? field } };
  if (fieldOf(command)?.name !== "volts") {
    refuse(["minVolts", "maxVolts"], "goes with a command that takes {volts}; write maxCount.");
    return { at };
  }
  refuse(["minCount", "maxCount", "zeroCount"], "goes with a command that takes {count}; write maxVolts.");
  if (maxVolts === undefined)
    throw new Complaint(path, "maxVolts is missing: the highest voltage that its command takes.");
  const [minCount, maxCount] = [minVolts, maxVolts].map((volts) => Math.trunc((volts / scale) * (1 + 1e-12)));
  return { at, voltsPerCount: scale, minCount, maxCount };
}

export function textRelay(board: TextEntry, polarity: Polarity, path: string[]): RelayWiring["at"] {
  refuseKeys(polarity, ["coil", "channel"], path, "does not apply to a text board; write positive and negative.");
  const { positive, negative, reply = board.reply } = polarity;
  if (positive === undefined || negative === undefined) {
    throw new Complaint(path, "positive and negative are needed: the command that gives each sign.");
  }
  return { positive, negative, reply };
}

export function textMeter(readBack: ReadBack, path: string[]): Pick<MeterWiring, "at" | "voltsPerCount"> {
  refuseKeys(readBack, ["register"], path, "does not apply to a text board; write command.");
  const { command, scale, reply = scale === undefined ? "{volts}" : "{count}" } = readBack;
  if (command === undefined)
    throw new Complaint(path, "command is missing: the line that asks for the measured voltage.");
  const hint = ": {count} goes with scale, and {volts} without it";
  checkTemplate(reply, [scale === undefined ? "volts" : "count"], true, [...path, "reply"], hint);
  return { at: { command, reply }, voltsPerCount: scale ?? 1 };
}

/** Throws unless the template's field is one of `names`, and gives that field as it is written. */
export function checkTemplate(template: string, names: string[], required: boolean, path: string[], hint = ""): string {
  const [field, stray] = [fieldOf(template), strayField(template)];
  if (!stray && (field ? names.includes(field.name) : !required)) return field?.text ?? "";
  const wanted = names.map((name) => `{${name}}`).join(" or ");
  const found = stray ?? field?.text;
  throw new Complaint(path, `"${template}" ${found ? `has ${found}, but takes` : "needs"} one ${wanted}${hint}.`);
}
