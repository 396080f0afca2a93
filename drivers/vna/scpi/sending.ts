import { outOfRange } from "../../faults.js";
import type { Scpi } from "../../transport/scpi.js";
import type { Refusal } from "../../transport/scpi-errors.js";

/** True where the command was understood, but its value cannot be done. SCPI numbers such errors from −200 down. */
export function isOfValue({ kind, entries }: Refusal): boolean {
  return kind === "value" || entries.every((entry) => /^-2\d\d\b/.test(entry));
}

/**
 * Sends settings in one batch, and one by one only if that leaves an error. `what` names what the user chose, which
 * the instrument may find out of range.
 */
export async function request(scpi: Scpi, commands: readonly string[], what: string): Promise<void> {
  const refusal = (await scpi.attempt(commands)).length > 0 ? await scpi.refusal(commands) : undefined;
  if (!refusal) return;
  if (!isOfValue(refusal)) throw scpi.rejected(refusal, `setting ${what}`);
  const text = `refused ${what}: ${refusal.entries[0]}, for "${scpi.spell(refusal.command).slice(0, 120)}".`;
  throw outOfRange(scpi.link.name, text, "Choose a value within its limits.");
}

/** Sends commands that it may not know, and gives them back if it took them all. */
export async function accepted(scpi: Scpi, commands: readonly string[]): Promise<readonly string[]> {
  return (await scpi.attempt(commands)).length === 0 ? commands : [];
}

/** Sends every command whatever becomes of the others, as when a set-up is given back. */
export async function refusalsOf(scpi: Scpi, commands: readonly string[]): Promise<Refusal[]> {
  const refusals: Refusal[] = [];
  for (const command of commands) {
    const refusal = await scpi.refusal(command);
    if (refusal) refusals.push(refusal);
  }
  return refusals;
}
