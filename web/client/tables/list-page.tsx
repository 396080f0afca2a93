import type { VNode } from "preact";
import type { ListedTable } from "../../../src/analysis/table-list.js";
import { describeSets } from "../../../src/tuning/condition-sets.js";
import { useApi } from "../state/api.js";
import { Verdict } from "../ui/badge.js";
import { Card } from "../ui/card.js";
import { DataTable } from "../ui/data-table.js";
import { localTime, unitName } from "../ui/format.js";
import { Empty, Waiting } from "../ui/notice.js";
import { PageHead } from "../ui/page-head.js";
import { Activation, Verification } from "./standing.js";

const ownerOf = (table: ListedTable): string =>
  table.lot === undefined ? unitName(table) : `${table.board}, all boards of ${table.lot}`;

export function TableListPage(): VNode {
  const { data, error } = useApi<ListedTable[]>("/table-list", { everyMs: 3000 });
  const units = [...new Set(data?.map(ownerOf))];
  return (
    <>
      <PageHead title="Tables" about="Band and scenario in, control voltages out" />
      {!data && <Waiting error={error} />}
      {data?.length === 0 && (
        <Empty title="No lookup tables yet">
          <p>
            Start <code>recalibrate</code> on the <a href="/bench?procedure=recalibrate">Bench</a> page, or run{" "}
            <code>tunebench run recalibrate --bench bench.yaml</code>. It measures the board, fits a model, builds a
            table and verifies it.
          </p>
          <p>
            To build one from a sweep that you have, open the run, fit it under “Model and fit”, and open the model.
          </p>
        </Empty>
      )}
      {units.map((unit) => (
        <Card key={unit} title={unit}>
          <Tables tables={data?.filter((table) => ownerOf(table) === unit) ?? []} />
        </Card>
      ))}
    </>
  );
}

function Tables({ tables }: { tables: readonly ListedTable[] }): VNode {
  const diffLink = ({ table: id }: ListedTable): VNode | undefined => {
    const older = tables.find((table) => table.table < id);
    return older && <a href={`/tables/${id}?old=${older.table}`}>Diff with table {older.table}</a>;
  };
  return (
    <DataTable
      rows={tables}
      keyOf={({ table: id }) => id}
      columns={[
        { title: "Table", cell: ({ table: id }) => <a href={`/tables/${id}`}>Table {id}</a> },
        { title: "Made", class: "tight", cell: ({ createdAt }) => localTime(createdAt) },
        { title: "Model", cell: ({ model }) => <a href={`/models/${model}`}>Model {model}</a> },
        { title: "Measured in", cell: ({ run }) => <a href={`/runs/${run}`}>Run {run}</a> },
        { title: "Verification", cell: ({ verification }) => <Verification verification={verification} /> },
        tables.some(({ conditions }) => conditions) && { title: "Conditions", cell: describeSets },
        tables.some(({ limits }) => limits) && {
          title: "Limits",
          cell: ({ limits }) =>
            limits && (
              <Verdict passed={limits === "met"}>{limits === "accepted" ? "missed, accepted" : limits}</Verdict>
            ),
        },
        { title: "Changes", cell: diffLink },
        { title: "In use", cell: (table) => table.lot === undefined && <Activation {...table} id={table.table} /> },
      ]}
    />
  );
}
