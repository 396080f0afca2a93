import type { Conditions } from "../base/conditions.js";
import { formatBias, hasNetlist } from "../board/board.js";
import type { BiasScales } from "../board/scale.js";
import { InputError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import { type FittedModel, modelOf } from "../model/fitted.js";
import { createEvaluator } from "../model/multilinear.js";
import type { Band } from "../rf/bands.js";
import { largestMagnitude, notPassive } from "../rf/passivity.js";
import { createSearch } from "./best-state.js";
import { casesOf } from "./cases.js";
import { describeEntry, entryForAll, type Target, worstEntry } from "./entry.js";
import { type Column, type EntryState, entryStates } from "./entry-states.js";
import { ALL_SCENARIOS, type EntryKey, entryName, type LookupTable, sameEntry, type TableEntry } from "./table.js";

/** One board under one set of conditions, and what it has to serve. */
export interface Subject {
  readonly model: FittedModel;
  targetFor(entry: EntryKey): Target;
}

export interface EntryOptions {
  /** The bench's steps. Without them, voltages are rounded to 1 mV and entries have no codes. */
  readonly scales?: BiasScales;
  /** Entries made under neighbouring conditions. Of equally good states, each band and scenario takes one close to its own there. */
  readonly near?: readonly TableEntry[];
  /** Entries for these models that are settled already. They are taken as they are, and only the others are searched for. */
  readonly settled?: readonly TableEntry[];
  /** False leaves out the entries for all scenarios, which take half of the search. */
  readonly acrossScenarios?: boolean;
}

/** Noise can lift the gain of a lossless board this far above 0 dB. */
const NOISE_GAIN_DB = 0.02;

/**
 * A table's entries for the scenarios `names`. `sets` has the subjects under each set of conditions, in order: one for a
 * board's own table, and every board for that of a lot. An entry has the figures of its worst subject.
 */
export function tableEntries(
  { bands, objective }: Pick<LookupTable, "bands" | "objective">,
  names: readonly string[],
  sets: readonly (readonly Subject[])[],
  { scales, near = [], settled = [], acrossScenarios = true }: EntryOptions,
): Pick<LookupTable, "entries" | "acrossScenarios"> {
  const groupOf = (subjects: readonly Subject[], conditions?: Conditions) => {
    const models = subjects.map(({ model }) => model);
    return { subjects, conditions, search: createSearch(models, scales) };
  };
  const groups = sets.map((subjects) => groupOf(subjects, subjects[0].model.conditions));
  const common = sets.length > 1 ? groupOf(sets.flat()) : undefined;
  type Group = (typeof groups)[number];

  /** As [band][entry]. */
  const entriesOf = (scenario: string): TableEntry[][] => {
    const keyOf = ({ conditions }: Group, { name }: Band): EntryKey => ({ band: name, scenario, conditions });
    const settledOf = (group: Group, band: Band) => settled.find((entry) => sameEntry(entry, keyOf(group, band)));
    const columnOf = (group: Group): Column => ({
      ...group,
      casesIn: (band) =>
        group.subjects.flatMap(({ model, targetFor }) => casesOf(model, targetFor(keyOf(group, band)))),
      knownIn: (band) => ({
        fixed: settledOf(group, band)?.bias,
        near: near.find((entry) => entry.band === band.name && entry.scenario === scenario)?.bias,
      }),
    });
    const described = (group: Group, band: Band, { bias, ...rest }: EntryState): TableEntry => {
      const onEach = group.subjects.map(({ model, targetFor }) =>
        withPossibleGain(model, describeEntry(model, targetFor(keyOf(group, band)), bias, scales)),
      );
      return { ...worstEntry(onEach), ...rest };
    };
    const forAll = common && entryStates(bands, [columnOf(common)], objective);
    return entryStates(bands, groups.map(columnOf), objective).map((states, at) => {
      const own = groups.map((group, set) => {
        const entry = settledOf(group, bands[at]);
        return entry ? { ...entry, ...states[set] } : described(group, bands[at], states[set]);
      });
      if (!forAll) return own;
      const onEach = groups.map((group) => described(group, bands[at], forAll[at][0]));
      return [...own, entryForAll(onEach, own, objective)];
    });
  };
  const byScenario = names.map(entriesOf);
  return {
    entries: bands.flatMap((_, at) => byScenario.flatMap((entries) => entries[at])),
    acrossScenarios: acrossScenarios && names.length > 1 ? entriesOf(ALL_SCENARIOS).flat() : [],
  };
}

/** A search is drawn to a model's errors, and a gain above 0 dB is one, unless the device amplifies. */
function withPossibleGain(model: FittedModel, entry: TableEntry): TableEntry {
  const { gainDb } = entry;
  if (gainDb === null || gainDb <= 0 || isAmplifier(model)) return entry;
  if (gainDb <= NOISE_GAIN_DB) return { ...entry, gainDb: 0 };
  const bias = formatBias(entry.bias, model.board);
  throw new InputError(finding("gain-above-unity", { entry: entryName(entry, model.units), bias, gainDb }));
}

function isAmplifier(model: FittedModel): boolean {
  const evaluate = createEvaluator(modelOf(model));
  const isActive = (across: readonly number[]): boolean =>
    Boolean(notPassive(largestMagnitude({ s: evaluate(across) })));
  return !hasNetlist(model.board) && (model.states ?? []).some(isActive);
}
