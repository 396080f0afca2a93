import type { Board } from "../board/board.js";
import { isLegal } from "../board/limits.js";
import type { BiasScales } from "../board/scale.js";
import { finding } from "../findings/finding.js";
import { codesOf, verdictsOf } from "./entry.js";
import { allEntries, type LookupTable, type TableEntry, USUAL_LIMITS } from "./table.js";

/**
 * Adds to `fresh` the entries of an earlier table, made at the ISO time `madeAt`, that it does not replace. They are
 * marked with their age, get this bench's codes, and are left out only if the board no longer allows their voltages.
 */
export function withKeptEntries(
  fresh: LookupTable,
  earlier: LookupTable,
  madeAt: string,
  { board, scales }: { board: Board; scales: BiasScales },
): LookupTable {
  const replaced = (old: TableEntry): boolean =>
    allEntries(fresh).some(({ band, scenario }) => band === old.band && scenario === old.scenario);
  const allowed = ({ bias }: TableEntry): boolean =>
    Object.keys(bias).join() === board.controls.join() && isLegal(board, bias);
  const kept = (entries: readonly TableEntry[]): TableEntry[] =>
    entries
      .filter((old) => !replaced(old) && allowed(old))
      .map((old) => ({
        ...old,
        ...verdictsOf(old, fresh.limits ?? USUAL_LIMITS),
        codes: codesOf(old.bias, scales),
        keptFrom: old.keptFrom ?? madeAt,
      }));
  const [entries, acrossScenarios] = [kept(earlier.entries), kept(earlier.acrossScenarios)];
  const lost = allEntries(earlier).filter((old) => !replaced(old) && !allowed(old)).length;
  const findings = [...fresh.findings, ...(lost > 0 ? [finding("entries-dropped", { count: lost })] : [])];
  if (entries.length + acrossScenarios.length === 0) return { ...fresh, findings };

  // Firmware numbers the bands and the scenarios in the table's order, so the earlier order stays.
  const bands = merged(earlier.bands, fresh.bands);
  const all = [...fresh.entries, ...entries];
  const scenarioOrder = [...new Set([...earlier.entries, ...fresh.entries].map(({ scenario }) => scenario))];
  const inOrder = (unordered: readonly TableEntry[]): TableEntry[] =>
    bands.flatMap(({ name }) =>
      unordered
        .filter(({ band }) => band === name)
        .sort((a, b) => scenarioOrder.indexOf(a.scenario) - scenarioOrder.indexOf(b.scenario)),
    );
  return {
    ...fresh,
    bands: bands.filter(({ name }) => all.some(({ band }) => band === name)),
    scenarios: merged(earlier.scenarios, fresh.scenarios),
    entries: inOrder(all),
    acrossScenarios: inOrder([...fresh.acrossScenarios, ...acrossScenarios]),
    findings,
  };
}

/** The earlier items in their order, each replaced by the fresh one of its name, then the other fresh ones. */
function merged<T extends { readonly name: string }>(earlier: readonly T[], fresh: readonly T[]): T[] {
  return [...new Map([...earlier, ...fresh].map((item) => [item.name, item])).values()];
}
