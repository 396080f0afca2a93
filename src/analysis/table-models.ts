import { conditionsKey } from "../base/conditions.js";
import { groupBy } from "../base/group-by.js";
import type { ModelSummary, StoredModel, StoredTable } from "../records/records.js";
import type { Store } from "../records/store.js";

/**
 * The models that a table was made from, in the order of its conditions. One that was fitted to another run may be
 * missing, where only this run came from an archive.
 */
export function modelsOf(store: Pick<Store, "model" | "find">, { model, table }: StoredTable): StoredModel[] {
  const ids = table.models?.flatMap((uuid) => store.find("model", uuid) ?? []) ?? [];
  return (ids.length > 0 ? ids : [model]).map((id) => store.model(id));
}

/** The ids of a model and of its run's models for the other conditions: of its own kind if there is one, and the newest. */
export function oneModelPerCondition(store: Pick<Store, "models">, model: ModelSummary): number[] {
  const sets = groupBy(store.models(model.run), ({ conditions }) => conditionsKey(conditions));
  return [...sets.values()]
    .map((all) => (all.find(({ id }) => id === model.id) ?? all.find(({ kind }) => kind === model.kind) ?? all[0]).id)
    .sort((a, b) => a - b);
}

/** The ids of the tables that were built from each model, oldest first. */
export function tablesByModel(store: Pick<Store, "models" | "tables" | "table">): Map<number, number[]> {
  const withConditions = store.models().filter(({ conditions }) => conditions);
  const built = new Map<number, number[]>();
  for (const { id, model } of store.tables().reverse()) {
    // A table is large, so it is read only if it can have further models.
    const uuids = withConditions.some((other) => other.id === model) ? store.table(id).table.models : undefined;
    const sources = uuids ? withConditions.filter(({ uuid }) => uuids.includes(uuid)).map((each) => each.id) : [model];
    for (const source of sources) built.set(source, [...(built.get(source) ?? []), id]);
  }
  return built;
}
