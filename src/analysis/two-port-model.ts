import { type Conditions, sameConditions } from "../base/conditions.js";
import type { FittedModel } from "../model/fitted.js";
import type { ModelSummary } from "../records/records.js";
import type { Store, Unit } from "../records/store.js";
import { modelsOf } from "./table-models.js";

/**
 * The id of the model that best describes a built board without its antenna: the active table's if that is a full
 * two-port, else the newest such model from a run that passed its checks. Only one that was measured under
 * exactly `conditions` counts. Undefined if there is none.
 */
export function twoPortModelOf(store: Store, unit: Unit, conditions?: Conditions): number | undefined {
  const isTwoPort = (id: number): boolean => {
    const { board, z0, parameters } = store.model(id).model;
    return board.radioPorts === 1 && z0.length === 2 && parameters.length === 4;
  };
  const isUnder = (model: ModelSummary): boolean => sameConditions(model.conditions, conditions);
  const active = store.activeTable(unit);
  const ofActive = active && modelsOf(store, active).find(isUnder);
  if (ofActive && isTwoPort(ofActive.id)) return ofActive.id;
  const runs = store.runs({ board: unit.board, serial: unit.serial ?? undefined, status: "done" });
  const ofUnit = new Set(runs.filter(({ serial }) => serial === unit.serial).map(({ run }) => run));
  return store.models().find((model) => ofUnit.has(model.run) && isUnder(model) && isTwoPort(model.id))?.id;
}

export function earlierTwoPort(store: Store, unit: Unit, conditions?: Conditions): FittedModel | undefined {
  const id = twoPortModelOf(store, unit, conditions);
  return id === undefined ? undefined : store.model(id).model;
}
