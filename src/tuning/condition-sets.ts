import { type Conditions, sameConditions, type Units } from "../base/conditions.js";
import { InputError } from "../findings/errors.js";
import type { FittedModel } from "../model/fitted.js";
import { conditionsInWords } from "../records/state-values.js";
import { sameAntennaPlane, sameTracePlanes } from "../rf/planes.js";

/**
 * The models of one table, in the order of their conditions, the first condition changing slowest. Throws `InputError`
 * unless they are of one kind of board, measured alike, and each under other values of the same conditions.
 */
export function inOrderOfConditions(models: readonly FittedModel[]): FittedModel[] {
  if (models.length === 0) throw new InputError("A table needs at least one model.");
  const [first] = models;
  const names = Object.keys(first.conditions ?? {});
  const under = ({ conditions, units }: FittedModel): string => conditionsInWords(conditions, units);
  const kindOf = ({ board, z0 }: FittedModel): string =>
    `${board.name} (${board.controls.join(", ")}) as a ${z0.length}-port in ${z0.join(" and ")} Ω`;
  for (const [index, model] of models.entries()) {
    if (kindOf(model) !== kindOf(first)) {
      throw new InputError(
        `One model is of ${kindOf(first)}, and another of ${kindOf(model)}. They give no one table.`,
      );
    }
    if (!sameTracePlanes(model.planes, first.planes) || !sameAntennaPlane(model.planes, first.planes)) {
      throw new InputError("The models were measured at different reference planes, so they give no one table.");
    }
    const own = Object.keys(model.conditions ?? {});
    if (own.length !== names.length || names.some((name) => !own.includes(name) || !isSameUnit(first, model, name))) {
      throw new InputError(
        `One model is for ${under(first)}, and another for ${under(model)}. The models of a table need the same conditions, in the same units.`,
      );
    }
    if (models.findIndex((other) => sameConditions(other.conditions, model.conditions)) < index) {
      throw new InputError(`Two of the models are for ${under(model)}. Give one model for each set of conditions.`);
    }
  }
  return models.toSorted(({ conditions: a = {} }, { conditions: b = {} }) =>
    names.reduce((order, name) => order || a[name] - b[name], 0),
  );
}

/** A file may state no unit, which contradicts none. */
function isSameUnit(a: FittedModel, b: FittedModel, name: string): boolean {
  return !a.units?.[name] || !b.units?.[name] || a.units[name] === b.units[name];
}

export function sameSets(a: readonly Conditions[] = [], b: readonly Conditions[] = []): boolean {
  return a.length === b.length && a.every((set) => b.some((other) => sameConditions(set, other)));
}

/** "temperature = -30, 25, 70 °C; power = -10 dBm", or "no stated conditions" */
export function describeSets({
  conditions = [],
  units,
}: {
  conditions?: readonly Conditions[];
  units?: Units;
}): string {
  const lists = Object.keys(conditions[0] ?? {}).map((name) => {
    const values = [...new Set(conditions.map((set) => set[name]))].sort((a, b) => a - b);
    return `${name} = ${values.join(", ")}${units && Object.hasOwn(units, name) ? ` ${units[name]}` : ""}`;
  });
  return lists.join("; ") || "no stated conditions";
}

/** The units of the conditions of some models. */
export function unitsOf(models: readonly Pick<FittedModel, "conditions" | "units">[]): Units {
  return Object.fromEntries(
    models.flatMap(({ conditions = {}, units = {} }) =>
      Object.entries(units).filter(([name, unit]) => unit && Object.hasOwn(conditions, name)),
    ),
  );
}

/**
 * The pairs of ordered `sets`, as indices, that lie next to each other: one condition is a step lower in the first of
 * the pair, and the others are the same. A set that has no such neighbour follows the one before it.
 */
export function lowerNeighbours(sets: readonly Conditions[]): [lower: number, upper: number][] {
  const names = Object.keys(sets[0]);
  const pairs = names.flatMap((name) =>
    sets.flatMap((set, upper): [number, number][] => {
      const isBelow = (other: Conditions): boolean =>
        names.every((each) => (each === name ? other[each] < set[each] : other[each] === set[each]));
      const lower = sets.findLastIndex(isBelow);
      return lower < 0 ? [] : [[lower, upper]];
    }),
  );
  const lone = [...sets.keys()].filter((at) => at > 0 && !pairs.some(([, upper]) => upper === at));
  return [...pairs, ...lone.map((at): [number, number] => [at - 1, at])];
}
