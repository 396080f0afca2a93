import { type Conditions, sameConditions } from "../base/conditions.js";
import type { Board } from "../board/board.js";
import { isCode } from "../board/controls.js";
import type { BiasScales } from "../board/scale.js";
import { type AdaptiveSet, type BiasWaits, MOST_ADAPTIVE } from "../records/adaptive.js";
import type { Run, StoredTable } from "../records/records.js";
import { multiply } from "../rf/complex.js";
import { adaptiveFrequencies } from "../tuning/adaptive-plan.js";
import { codesOf } from "../tuning/entry.js";
import { LEAST_SHARE } from "../tuning/performance.js";
import { allEntries, type LookupTable, type TableEntry } from "../tuning/table.js";

/** A `struct tuner_entry`. */
export interface Row {
  /** Empty where the header lists no codes. */
  readonly codes: readonly number[];
  readonly millivolts: readonly number[];
  readonly matched: number;
  readonly present: number;
}

/** An adaptive entry, and for each set of conditions its `response`. */
export interface AdaptiveRow {
  readonly row: Row;
  readonly responses: readonly (readonly number[])[];
}

/** What firmware is given of a table. The header and the binary form are two ways to write it. */
export interface Contents {
  readonly stored: StoredTable;
  readonly board: Board;
  readonly banks: readonly string[];
  readonly scenarios: readonly string[];
  /** Whether every control has a code, and whether any has. */
  readonly hasCodes: boolean;
  readonly listsCodes: boolean;
  /** The steps behind the codes, where they are known. */
  readonly scales?: BiasScales;
  readonly waits?: BiasWaits;
  /** The first stands for all conditions. A table that was made under one set, or none, has only that. */
  readonly sets: readonly (Conditions | undefined)[];
  /** [set][band][scenario] */
  readonly rows: readonly (readonly (readonly Row[])[])[];
  /** [band][32], or empty for a table that does not adapt. */
  readonly adaptive: readonly (readonly AdaptiveRow[])[];
  /** At how many frequencies a response has the gain. */
  readonly points: number;
}

/** `run` is the one that the table's model was fitted to. */
export function contentsOf(stored: StoredTable, board: Board, { provenance }: Pick<Run, "provenance">): Contents {
  const { table } = stored;
  const entries = allEntries(table);
  const scenarios = [...new Set(entries.map(({ scenario }) => scenario))];
  const banks = board.controls.filter((control) => isCode(board, control));
  const hasCodes = banks.length === board.controls.length || entries.every(({ codes }) => codes !== null);
  const listsCodes = hasCodes || banks.length > 0;
  const rowOf = (entry?: Pick<TableEntry, "bias" | "codes"> & { readonly meetsMatch?: boolean }): Row => {
    const each = (value: (control: string, isBank: boolean) => number | undefined): number[] =>
      board.controls.map((control) => Math.round(value(control, banks.includes(control)) ?? 0) + 0);
    const codes = each((control, isBank) => (isBank ? entry?.bias[control] : hasCodes ? entry?.codes?.[control] : 0));
    return {
      codes: listsCodes ? codes : [],
      millivolts: each((control, isBank) => (entry && !isBank ? entry.bias[control] * 1000 : 0)),
      matched: Number(entry?.meetsMatch ?? false),
      present: Number(entry !== undefined),
    };
  };
  const sets = [undefined, ...(table.conditions && table.conditions.length > 1 ? table.conditions : [])];
  const rows = sets.map((set) =>
    table.bands.map(({ name }) =>
      scenarios.map((scenario) => {
        const ofPair = entries.filter((entry) => entry.band === name && entry.scenario === scenario);
        return rowOf(bestUnder(set, ofPair));
      }),
    ),
  );

  const points = Math.max(...table.bands.map((band) => adaptiveFrequencies(band).frequencies.length));
  const adaptive = (table.adaptive?.length ? table.bands : []).map(({ name }) => {
    const ofBand = table.adaptive?.filter(({ band }) => band === name) ?? [];
    const under = sets.map((set) => bestUnder(set, ofBand));
    return Array.from({ length: MOST_ADAPTIVE }, (_, at) => ({
      row: rowOf(under[0]?.entries[at]),
      responses: under.map((set) => responseOf(set, at, points)),
    }));
  });

  const waits = table.waits ?? provenance.waits;
  return {
    ...{ stored, board, banks, scenarios, hasCodes, listsCodes, sets, rows, adaptive, points },
    scales: table.scales ?? scalesBehind(table, board, provenance.scales),
    waits: waits && { ...waits, stepMs: waits.stepMs + (provenance.stability?.addedSettleMs ?? 0) },
  };
}

/** What was made for these conditions, or else for all. */
function bestUnder<T extends { readonly conditions?: Conditions }>(
  set: Conditions | undefined,
  made: readonly T[],
): T | undefined {
  const madeFor = (wanted?: Conditions): T | undefined => made.find((each) => sameConditions(each.conditions, wanted));
  return madeFor(set) ?? madeFor() ?? made[0];
}

/** A table of an older release does not keep its steps, and may have been built for another bench than its run's. */
function scalesBehind(table: LookupTable, board: Board, scales?: BiasScales): BiasScales | undefined {
  if (!scales || board.controls.some((control) => !scales[control])) return undefined;
  const fits = ({ bias, codes }: TableEntry): boolean =>
    Object.entries(codesOf(bias, scales)).every(([control, code]) => codes?.[control] === code);
  return allEntries(table).every(fits) ? scales : undefined;
}

/**
 * S11 and S12·S21 at the detector's frequency, then S22 and 1/|S21|² at each of `points` frequencies, the detector's
 * first. A band that has fewer repeats that one.
 */
function responseOf(set: AdaptiveSet | undefined, entry: number, points: number): number[] {
  const all = set?.entries[entry]?.s;
  if (!set || !all) return Array<number>(4 + 3 * points).fill(0);
  const centre = set.frequencies.indexOf(set.detectorHz);
  const order = [centre, ...[...set.frequencies.keys()].filter((point) => point !== centre)];
  const matrices = Array.from({ length: points }, (_, at) => all.slice(8 * (order[at] ?? centre)));
  const [s] = matrices;
  return [
    ...[s[0], s[1], ...multiply([s[2], s[3]], [s[4], s[5]])],
    ...matrices.flatMap((each) => [each[6], each[7], 1 / Math.max(LEAST_SHARE, each[4] ** 2 + each[5] ** 2)]),
  ].map((value) => Number(value.toPrecision(5)) + 0);
}
