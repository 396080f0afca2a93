import type { StoredModel, StoredTable } from "../records/records.js";
import type { Store } from "../records/store.js";

/**
 * The models that a table was made from, in the order of its conditions. One that was fitted to another run may be
 * missing, where only this run came from an archive.
 */
export function modelsOf(store: Pick<Store, "model" | "find">, { model, table }: StoredTable): StoredModel[] {
  const ids = table.models?.flatMap((uuid) => store.find("model", uuid) ?? []) ?? [];
  return (ids.length > 0 ? ids : [model]).map((id) => store.model(id));
}
