import type { VNode } from "preact";
import type { TableSummary } from "../../../src/records/records.js";
import { useApi } from "../state/api.js";
import { Card } from "../ui/card.js";
import { DataTable } from "../ui/data-table.js";
import { localTime, unitName } from "../ui/format.js";
import { Empty, Waiting } from "../ui/notice.js";
import { PageHead } from "../ui/page-head.js";
import { Activation, Verification } from "./standing.js";

export function TableListPage(): VNode {
  const { data, error } = useApi<TableSummary[]>("/tables", { everyMs: 2000 });
  const units = [...new Set(data?.map(unitName))];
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
          <Tables tables={data?.filter((table) => unitName(table) === unit) ?? []} />
        </Card>
      ))}
    </>
  );
}

function Tables({ tables }: { tables: readonly TableSummary[] }): VNode {
  const diffLink = ({ id }: TableSummary): VNode | undefined => {
    const older = tables.find((table) => table.id < id);
    return older && <a href={`/tables/${id}?old=${older.id}`}>Diff with table {older.id}</a>;
  };
  return (
    <DataTable
      rows={tables}
      keyOf={({ id }) => id}
      columns={[
        { title: "Table", cell: ({ id }) => <a href={`/tables/${id}`}>Table {id}</a> },
        { title: "Made", class: "tight", cell: ({ createdAt }) => localTime(createdAt) },
        { title: "Model", cell: ({ model }) => <a href={`/models/${model}`}>Model {model}</a> },
        { title: "Measured in", cell: ({ run }) => <a href={`/runs/${run}`}>Run {run}</a> },
        { title: "Verification", cell: ({ verification }) => <Verification verification={verification} /> },
        { title: "Changes", cell: diffLink },
        { title: "In use", cell: (table) => <Activation {...table} /> },
      ]}
    />
  );
}
