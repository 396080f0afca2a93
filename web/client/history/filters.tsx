import type { VNode } from "preact";
import { RUN_STATUSES } from "../../../src/records/choices.js";
import type { Facets } from "../../server/api/runs.js";
import { useApi } from "../state/api.js";
import { setQuery, useQuery } from "../state/location.js";
import { Select } from "../ui/select.js";
import { TextField } from "../ui/text-field.js";

export const FILTERS = [
  "text",
  "board",
  "serial",
  "procedure",
  "status",
  "tag",
  "where",
  "from",
  "to",
  "archived",
] as const;
type Filter = (typeof FILTERS)[number];

export function Filters(): VNode {
  const query = useQuery();
  const facets = useApi<Facets>("/facets", { everyMs: 5000 }).data;
  const change = (key: Filter) => (value: string) => setQuery({ [key]: value, before: null });
  const text = (key: Filter) => ({ value: query.get(key) ?? "", onInput: change(key) });
  const choice = (key: Filter, label: string, values: readonly string[] = []): VNode => (
    <Select label={label} value={query.get(key) ?? ""} options={[["", "Any"], ...values]} onChange={change(key)} />
  );
  return (
    <search class="card filters">
      <TextField label="Search" type="search" placeholder="Notes, tags, serial, file…" {...text("text")} />
      {choice("board", "Board", facets?.boards)}
      {choice("serial", "Serial", facets?.serials)}
      {choice("procedure", "Procedure", facets?.procedures)}
      {choice("status", "Status", RUN_STATUSES)}
      {choice("tag", "Tag", facets?.tags)}
      <TextField label="Holds the state" placeholder="C2=3" {...text("where")} />
      <TextField label="From" type="date" {...text("from")} />
      <TextField label="To" type="date" {...text("to")} />
      <Select
        label="Show"
        value={query.get("archived") ?? ""}
        options={[
          ["", "Current"],
          ["true", "Archived"],
          ["any", "All"],
        ]}
        onChange={change("archived")}
      />
    </search>
  );
}
