import type { Report } from "../../src/bench/instruments.js";
import { finding } from "../../src/findings/finding.js";
import type { Scpi } from "../transport/scpi.js";
import type { VnaQueries } from "./scpi/description.js";

/**
 * Switches that would change the data, and the state that a run needs. Port extension is among them because the
 * analyser may apply it only after the array that is read.
 */
const MODES = { FREQOFFS: false, PORE: false, SOUP: true };

/** The switches that the firmware tells, with their states. */
export async function switchesOf(ask: VnaQueries): Promise<Map<string, boolean>> {
  const switches = new Map<string, boolean>();
  for (const name of [...Object.keys(MODES), "AVERO", "CORI"]) {
    const state = await ask.numberOr(`${name}?;`, -1);
    if (state >= 0) switches.set(name, state === 1);
  }
  return switches;
}

export const switchCommand = (name: string, on: boolean): string => `${name}${on ? "ON" : "OFF"};`;

/** Sets those of the modes that were `found` otherwise. */
export async function enforceModes(scpi: Scpi, found: ReadonlyMap<string, boolean>, report: Report): Promise<void> {
  const wrong = Object.entries(MODES).filter(([name, on]) => found.get(name) === !on);
  await send(
    scpi,
    wrong.map(([name, on]) => switchCommand(name, on)),
    "being set up",
  );
  const settings = wrong.map(([name, on]) => switchCommand(name, !on).slice(0, -1));
  if (settings.length > 0) report(finding("modes-overridden", { settings }));
}

/** Its queue also takes cautions, such as that correction has gone off. Only a syntax error is a refusal. */
export async function send(scpi: Scpi, commands: readonly string[], doing: string): Promise<void> {
  const refusals = async (batch: readonly string[]): Promise<string[]> =>
    (await scpi.attempt(batch)).filter((entry) => /syntax/i.test(entry));
  if ((await refusals(commands)).length === 0) return;
  for (const command of commands) {
    const entries = await refusals([command]);
    if (entries.length > 0) throw scpi.rejected({ command, entries, kind: "unknown" }, doing);
  }
}

/**
 * False for a transmission/reflection test set, on which S22 and S12 repeat S11 and S21. An 8753A, B or C takes either
 * kind, so it must say that it has the other.
 */
export async function reverses(ask: VnaQueries, identity: string): Promise<boolean> {
  if (/\dET\b/i.test(identity)) return false;
  return (await ask.numberOr("TESS?;", /8753[ABC]/i.test(identity) ? 0 : 1)) > 0;
}
