import type { FittedModel } from "../model/fitted.js";
import type { Store, Unit } from "../records/store.js";

/**
 * The id of the model that best describes a built board without its antenna: the active table's if that is a full
 * two-port, else the newest such model from a run that passed its checks. Undefined if there is none.
 */
export function twoPortModelOf(store: Store, unit: Unit): number | undefined {
  const isTwoPort = (id: number): boolean => {
    const { board, z0, parameters } = store.model(id).model;
    return board.radioPorts === 1 && z0.length === 2 && parameters.length === 4;
  };
  const active = store.tables(unit).find((table) => table.active);
  if (active && isTwoPort(active.model)) return active.model;
  const runs = store.runs({ board: unit.board, serial: unit.serial ?? undefined, status: "done" });
  const ofUnit = new Set(runs.filter(({ serial }) => serial === unit.serial).map(({ run }) => run));
  return store.models().find(({ id, run }) => ofUnit.has(run) && isTwoPort(id))?.id;
}

export function earlierTwoPort(store: Store, unit: Unit): FittedModel | undefined {
  const id = twoPortModelOf(store, unit);
  return id === undefined ? undefined : store.model(id).model;
}
