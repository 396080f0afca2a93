import type { VNode } from "preact";
import type { EntryDiff, TableDiff } from "../../../src/tuning/diff.js";
import type { Outcome } from "../../server/api/outcome.js";
import { useApi } from "../state/api.js";
import { setQuery } from "../state/location.js";
import { Card } from "../ui/card.js";
import { type Column, DataTable } from "../ui/data-table.js";
import { fixed, signed } from "../ui/format.js";
import { Waiting, Warnings } from "../ui/notice.js";

export function DiffCard({ id, old }: { id: number; old: number }): VNode {
  const { data, error } = useApi<Outcome<TableDiff>>(`/tables/${id}/diff?old=${old}`);
  const close = (
    <button type="button" class="quiet" onClick={() => setQuery({ old: null })}>
      Close
    </button>
  );
  return (
    <Card title={`Changes from table ${old} to this one`} tools={close}>
      {data?.problem === null ? <Changes {...data} /> : <Waiting error={error} text={data?.problem} />}
    </Card>
  );
}

function Changes({ entries, worstLostDb, onlyInOld, onlyInNew }: TableDiff): VNode {
  const only = (where: string, keys: TableDiff["onlyInOld"]): string[] =>
    keys.length === 0
      ? []
      : [`Only in ${where}: ${keys.map(({ band, scenario }) => `${band} ${scenario}`).join(", ")}.`];
  const voltage = (name: string): Column<EntryDiff> => ({
    title: `${name} (V)`,
    numeric: true,
    cell: ({ oldBias, newBias, movedVolts }) => (
      <>
        {fixed(oldBias[name])} → {fixed(newBias[name])} <span class="muted">({signed(movedVolts[name])})</span>
      </>
    ),
  });
  return (
    <>
      {worstLostDb !== null && (
        <p>
          On this table's board, keeping the other's voltages would lose up to <b>{fixed(worstLostDb)} dB</b>.
        </p>
      )}
      <Warnings texts={[...only("the other table", onlyInOld), ...only("this table", onlyInNew)]} />
      {entries.length > 0 && (
        <div class="capped">
          <DataTable
            rows={entries.toSorted((a, b) => (b.lostDb ?? 0) - (a.lostDb ?? 0))}
            columns={[
              { title: "Band", cell: ({ band }) => band },
              { title: "Scenario", cell: ({ scenario }) => scenario },
              ...Object.keys(entries[0].newBias).map(voltage),
              { title: "Lost by keeping (dB)", numeric: true, cell: ({ lostDb }) => fixed(lostDb) },
            ]}
          />
        </div>
      )}
    </>
  );
}
