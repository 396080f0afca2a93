import type { Conditions } from "../base/conditions.js";
import type { Board } from "../board/board.js";
import { isLegal } from "../board/limits.js";
import { type BiasScales, isReachable, roundBias } from "../board/scale.js";
import { InputError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import type { StoredTable } from "../records/records.js";
import type { Band } from "../rf/bands.js";
import { sameAntennaPlane } from "../rf/planes.js";
import { describeSets, sameSets } from "./condition-sets.js";
import { codesOf, verdictsOf } from "./entry.js";
import {
  ALL_SCENARIOS,
  allEntries,
  entryName,
  fixedEntries,
  type LookupTable,
  limitsOf,
  sameEntry,
  type TableEntry,
} from "./table.js";

/**
 * Entries made under other conditions than a new table's are never mixed into it. So this throws `InputError` if the
 * `active` table was, and has bands or scenarios that the new one would lack.
 */
export function checkKeepable(
  { id, table }: StoredTable,
  { bands, names, conditions }: { bands: readonly Band[]; names: readonly string[]; conditions: readonly Conditions[] },
): void {
  if (sameSets(table.conditions, conditions)) return;
  const isMade = ({ band, scenario }: TableEntry): boolean =>
    isSplitAnew(table, bands, band) ||
    (bands.some(({ name }) => name === band) && [...names, ALL_SCENARIOS].includes(scenario));
  const lost = fixedEntries(table).filter((entry) => !isMade(entry));
  if (lost.length === 0) return;
  const entries = lost.map(({ band, scenario }) => entryName({ band, scenario }));
  throw new InputError(finding("cannot-keep", { table: id, entries, made: describeSets(table) }));
}

/**
 * Adds to `fresh` the entries of an earlier table, made at the ISO time `madeAt`, that it does not replace. They are
 * marked with their age and get this bench's codes. None is kept from a table for other conditions or another reference
 * plane, nor one whose voltages the board no longer allows.
 */
export function withKeptEntries(
  fresh: LookupTable,
  earlier: LookupTable,
  madeAt: string,
  { board, scales }: { board: Board; scales: BiasScales },
): LookupTable {
  if (!sameSets(earlier.conditions, fresh.conditions)) return fresh;
  const bands = merged(
    earlier.bands.filter(({ name }) => !isSplitAnew(earlier, fresh.bands, name)),
    fresh.bands,
  );
  const isListed = (band: string): boolean => !isSplitAnew(earlier, fresh.bands, band);
  const isLeft = (old: TableEntry): boolean =>
    isListed(old.band) && !allEntries(fresh).some((entry) => sameEntry(entry, old));
  const allowed = ({ bias }: Pick<TableEntry, "bias">): boolean =>
    Object.keys(bias).join() === board.controls.join() &&
    isLegal(board, bias) &&
    board.controls.every((control) => isReachable(scales[control], bias[control]));
  // Rounding each control by itself could take an entry at a limit past it.
  const onSteps = ({ bias }: Pick<TableEntry, "bias">) => ({ codes: codesOf(roundBias(board, scales, bias), scales) });
  // A radio that senses a condition needs all of an entry's sets, so they stay or go together.
  const isWhole = (old: TableEntry): boolean =>
    allEntries(earlier).every((each) => each.band !== old.band || each.scenario !== old.scenario || allowed(each));
  const kept = (entries: readonly TableEntry[]): TableEntry[] =>
    entries
      .filter((old) => isLeft(old) && isWhole(old))
      .map((old) => ({
        ...old,
        ...verdictsOf(old, limitsOf({ ...fresh, bands }, old.band)),
        ...onSteps(old),
        keptFrom: old.keptFrom ?? madeAt,
      }));
  const [entries, acrossScenarios] = [kept(earlier.entries), kept(earlier.acrossScenarios)];
  const setsLeft = (earlier.adaptive ?? []).filter(
    ({ band }) => isListed(band) && !fresh.adaptive?.some((set) => set.band === band),
  );
  const adaptive = setsLeft
    .filter((set) => set.entries.every(allowed))
    .map((set) => ({
      ...set,
      entries: set.entries.map((old) => ({ ...old, ...onSteps(old) })),
      keptFrom: set.keptFrom ?? madeAt,
    }));
  const count = entries.length + acrossScenarios.length + adaptive.length;
  const lost = allEntries(earlier).filter(isLeft).length + setsLeft.length - count;
  const findings = [...fresh.findings, ...(lost > 0 ? [finding("entries-dropped", { count: lost })] : [])];
  if (count === 0) return { ...fresh, findings };
  if (!sameAntennaPlane(earlier.planes, fresh.planes)) {
    return { ...fresh, findings: [...findings, finding("plane-changed", { count })] };
  }

  // Firmware numbers the bands and the scenarios in the table's order, so the earlier order stays.
  const all = [...fresh.entries, ...entries];
  const scenarioOrder = [...new Set([...earlier.entries, ...fresh.entries].map(({ scenario }) => scenario))];
  const inOrder = (unordered: readonly TableEntry[]): TableEntry[] =>
    bands.flatMap(({ name }) =>
      unordered
        .filter(({ band }) => band === name)
        .sort((a, b) => scenarioOrder.indexOf(a.scenario) - scenarioOrder.indexOf(b.scenario)),
    );
  const listed = bands.filter(({ name }) => all.some(({ band }) => band === name));
  const sets = listed.flatMap(({ name }) =>
    [...(fresh.adaptive ?? []), ...adaptive].filter(({ band }) => band === name),
  );
  return {
    ...fresh,
    bands: listed,
    scenarios: merged(earlier.scenarios, fresh.scenarios),
    entries: inOrder(all),
    acrossScenarios: inOrder([...fresh.acrossScenarios, ...acrossScenarios]),
    ...(sets.length > 0 && { adaptive: sets }),
    findings,
  };
}

/** True for a band or a channel of an `earlier` table that the `fresh` bands split in another way. */
function isSplitAnew(earlier: LookupTable, fresh: readonly Band[], name: string): boolean {
  const whole = (band: Band): string => band.channelOf ?? band.name;
  const old = earlier.bands.find((band) => band.name === name);
  const now = fresh.filter((band) => old && whole(band) === whole(old));
  const isSame = (band: Band): boolean =>
    band.name === name && (!band.channelOf || JSON.stringify(band.ranges) === JSON.stringify(old?.ranges));
  return now.length > 0 && !now.some(isSame);
}

/** The earlier items in their order, each replaced by the fresh one of its name, then the other fresh ones. */
function merged<T extends { readonly name: string }>(earlier: readonly T[], fresh: readonly T[]): T[] {
  return [...new Map([...earlier, ...fresh].map((item) => [item.name, item])).values()];
}
