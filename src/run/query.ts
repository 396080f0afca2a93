import { suggest } from "../base/suggest.js";
import type { BenchDescription } from "../bench/bench.js";
import { InputError } from "../findings/errors.js";

/** How a procedure names a Modbus register to read. */
export const REGISTER_QUERY = /^(input|holding) (\d{1,5})$/;

/** Throws an `InputError` unless a procedure may send this command, which must not get round a limit of the bench. */
export function checkQuery({ queryable = {} }: BenchDescription, instrument: string, command: string): void {
  const refuse = (why: string): never => {
    throw new InputError(`Cannot query ${instrument} with ${JSON.stringify(command)}: ${why}`, { code: "bad-query" });
  };
  if (!Object.hasOwn(queryable, instrument)) {
    const advice = suggest(String(instrument), Object.keys(queryable));
    refuse(`only an instrument under text or modbus in the bench file can be queried. ${advice}`);
  }
  const { protocol, only, settings = {} } = queryable[instrument];
  if (typeof command !== "string" || !/^[^\r\n]+$/.test(command)) refuse("a command is one line of text.");
  if (protocol === "modbus") {
    if (Number(REGISTER_QUERY.exec(command)?.[2]) <= 0xffff) return;
    refuse('name a register to read, as in "input 3" or "holding 100".');
  }
  if (only && !only.includes(command)) {
    refuse("it has a part in the bias, so it takes only the queries that the bench file names. Add it under readings.");
  }
  for (const [name, start] of only ? [] : Object.entries(settings)) {
    const sets = (part: string): boolean =>
      plain(part).startsWith(plain(start)) && /^[+-]?\.?\d/.test(plain(part).slice(plain(start).length));
    if (command.split(";").some(sets)) refuse(`that would set ${name}. Use bench.setConditions.`);
  }
}

function plain(command: string): string {
  return command.replace(/^\s*:|\s/g, "").toLowerCase();
}
