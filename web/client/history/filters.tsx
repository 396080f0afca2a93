import type { VNode } from "preact";
import { RUN_STATUSES } from "../../../src/records/choices.js";
import type { Facets } from "../../server/api/runs.js";
import { useApi } from "../state/api.js";
import { type Binding, setQuery } from "../state/location.js";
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
  const facets = useApi<Facets>("/facets", { everyMs: 5000 }).data;
  const bound = (param: Filter): Binding => ({
    param,
    onChange: (value) => setQuery({ [param]: value, before: null }),
  });
  const choice = (key: Filter, label: string, values: readonly string[] = []): VNode => (
    <Select label={label} none="Any" options={values} {...bound(key)} />
  );
  return (
    <search class="card filters">
      <TextField label="Search" type="search" placeholder="Notes, tags, serial, file…" {...bound("text")} />
      {choice("board", "Board", facets?.boards)}
      {choice("serial", "Serial", facets?.serials)}
      {choice("procedure", "Procedure", facets?.procedures)}
      {choice("status", "Status", RUN_STATUSES)}
      {choice("tag", "Tag", facets?.tags)}
      <TextField label="Holds the state" placeholder="C2=3" {...bound("where")} />
      <TextField label="From" type="date" {...bound("from")} />
      <TextField label="To" type="date" {...bound("to")} />
      <Select
        label="Show"
        none="Current"
        options={Object.entries({ true: "Archived", any: "All" })}
        {...bound("archived")}
      />
    </search>
  );
}
