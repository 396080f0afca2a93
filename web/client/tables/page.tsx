import type { VNode } from "preact";
import type { TableSummary } from "../../../src/records/records.js";
import { describePlanes } from "../../../src/rf/planes.js";
import { describeSets } from "../../../src/tuning/condition-sets.js";
import { oneTableOf } from "../../../src/tuning/one-table.js";
import type { ModelView } from "../../server/api/models.js";
import type { RunDetail } from "../../server/api/runs.js";
import type { TableView } from "../../server/api/tables.js";
import { FittedCurves, PartValues } from "../models/fitted.js";
import { useApi } from "../state/api.js";
import { numberIn, useQuery } from "../state/location.js";
import { DownloadMenu } from "../ui/download-menu.js";
import { localTime, unitName } from "../ui/format.js";
import { Findings, Waiting, Warnings } from "../ui/notice.js";
import { PageHead } from "../ui/page-head.js";
import { type Option, Select } from "../ui/select.js";
import { BandPlots } from "./band-plots.js";
import { DiffCard } from "./diff-card.js";
import { Entries } from "./entries.js";
import { LotCard } from "./lot-card.js";
import { AdaptiveMaps, AllBands } from "./overview-plots.js";
import { Activation, Verification } from "./standing.js";

export function TablePage({ id }: { id: string }): VNode {
  const { data, error } = useApi<TableView>(`/tables/${id}`, { everyMs: 5000 });
  return data ? <Loaded table={data} /> : <Waiting error={error} />;
}

function Loaded({ table }: { table: TableView }): VNode {
  const query = useQuery();
  const id = table.table;
  const old = numberIn(query, "old");
  const band = table.bands.find(({ name }) => name === query.get("band")) ?? table.bands[0];
  const model = useApi<ModelView>(`/models/${table.model}`).data;
  const board = useApi<RunDetail>(`/runs/${table.run}`).data?.board;
  const others =
    useApi<TableSummary[]>("/tables").data?.filter((other) => other.board === table.board && other.id !== id) ?? [];
  const option = ({ id, serial }: TableSummary): Option => [
    String(id),
    `Diff with table ${id}${serial === table.serial ? "" : ` of ${serial ?? "no serial"}`}`,
  ];
  const oneTable = oneTableOf({ ...table, scenarios: [] });
  const about = (
    <>
      <Verification verification={table.verification} />
      <span>{unitName(table)}</span>
      {table.conditions && <span>{describeSets(table)}</span>}
      <span>{localTime(table.createdAt)}</span>
      <a href={`/models/${table.model}`}>Model {table.model}</a>
      <a href={`/runs/${table.run}`}>Run {table.run}</a>
    </>
  );
  return (
    <>
      <PageHead title={`Table ${id}`} about={about}>
        {!table.lot && <Activation {...table} id={id} />}
        {others.length > 0 && (
          <Select bare label="Diff" param="old" none="Diff…" value={String(old ?? "")} options={others.map(option)} />
        )}
        <DownloadMenu
          path={`/tables/${id}/export`}
          formats={{ csv: "CSV", json: "JSON", c: "C header", bin: "Binary" }}
        />
      </PageHead>
      <Findings findings={table.findings} />
      {!table.active && !table.lot && (
        <Warnings texts={table.against.filter((text) => !table.warnings.includes(text))} />
      )}
      {board && old !== undefined && <DiffCard id={id} old={old} board={board} />}
      {table.planes && <p class="muted">Reference planes: {describePlanes(table.planes)}.</p>}
      {oneTable && <p>{oneTable.sentence}</p>}
      {table.lot && <LotCard lot={table.lot} />}
      <AllBands table={table} />
      {table.adaptive?.some((set) => set.band === band.name) && <AdaptiveMaps table={table} band={band.name} />}
      <BandPlots table={table} band={band} />
      {board && <Entries table={table} band={band.name} board={board} />}
      {model && <FittedCurves model={model} />}
      {model && <PartValues model={model} />}
    </>
  );
}
