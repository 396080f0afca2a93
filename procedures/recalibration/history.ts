import { type Conditions, sameConditions, type Units } from "../../src/base/conditions.js";
import { type Finding, finding } from "../../src/findings/finding.js";
import type { ProcedureContext } from "../../src/index.js";
import { lotOf } from "../../src/model/circuit/lot.js";
import type { Plane } from "../../src/records/planes.js";
import type { StoredTable } from "../../src/records/records.js";
import { conditionsInWords } from "../../src/records/state-values.js";
import { planesOf, sameTracePlanes } from "../../src/rf/planes.js";
import type { Known } from "../../src/tuning/connection/check.js";
import type { BoardBefore } from "../../src/tuning/connection/same-board.js";

/** What earlier runs say about this board, the one that was on the bench before it, and its lot, under some conditions. */
export interface History extends Known {
  readonly conditions: Conditions;
  readonly before?: BoardBefore;
}

interface Now {
  readonly conditions: Conditions;
  readonly active?: StoredTable;
  readonly planes: readonly Plane[];
  readonly ports: number;
  readonly frequencies: Float64Array;
  readonly mayUseLot: boolean;
}

/** Under other conditions or through other fixtures a board looks like another, so only models made as now count. */
export async function historyOf(
  { serial, store }: ProcedureContext<unknown>,
  { conditions, active, planes, ports, frequencies, mayUseLot }: Now,
): Promise<History> {
  const twoPort = (await store.twoPortModel(conditions))?.model;
  const ofTable = active ? await store.tableModels(active.id) : [];
  const ofActive = ofTable.find(({ model }) => sameConditions(model.conditions, conditions))?.model;
  const model = ofActive?.z0.length === ports || ports === 1 ? ofActive : twoPort;
  const overruled = model === ofActive && active?.verification?.passed === false;
  const isComparable = model && sameTracePlanes(model.planes ?? planesOf({}, ports), planes);
  return {
    conditions,
    twoPort,
    earlier: isComparable ? { model, overruled, hasSerial: serial !== null } : undefined,
    before: await store.boardBefore(ports, conditions),
    lot: mayUseLot ? lotOf(await store.lotModels(conditions), frequencies) : undefined,
  };
}

export function noModelUnder(asked: Conditions, known: readonly Conditions[], units: Units): Finding {
  const inWords = (set: Conditions): string => conditionsInWords(set, units);
  return finding("no-model-under", {
    asked: inWords(asked),
    known: known.map(inWords),
    example: known[known.length >> 1],
  });
}
