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
