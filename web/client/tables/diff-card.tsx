import type { VNode } from "preact";
import type { EntryDiff, TableDiff } from "../../../src/analysis/table-diff.js";
import { axisLabel, unitOf } from "../../../src/analysis/views/axes.js";
import { groupBy } from "../../../src/base/group-by.js";
import type { Board } from "../../../src/board/board.js";
import { entryName } from "../../../src/tuning/table.js";
import { useView } from "../state/api.js";
import { setQuery } from "../state/location.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { type Column, DataTable } from "../ui/data-table.js";
import { fixed, signed } from "../ui/format.js";
import { Waiting } from "../ui/notice.js";

export function DiffCard({ id, old, board }: { id: number; old: number; board: Board }): VNode {
  const { data, error, problem } = useView<TableDiff>(`/tables/${id}/diff?old=${old}`);
  const close = <Button class="quiet" text="Close" onClick={() => setQuery({ old: null })} />;
  return (
    <Card title={`Changes from table ${old} to this one`} tools={close}>
      {data ? <Changes {...data} board={board} /> : <Waiting error={error} text={problem} />}
    </Card>
  );
}

function Changes({ entries, worstLostDb, onlyInOld, onlyInNew, units, board }: TableDiff & { board: Board }): VNode {
  const unmatched = Object.entries({ "The other table": onlyInOld, "This table": onlyInNew }).flatMap(
    ([where, keys]) => {
      const scenarios = [...groupBy(keys, (key) => entryName({ ...key, band: "" }, units).trim())];
      const alike = groupBy(scenarios, ([, entries]) => entries.map(({ band }) => band).join(", "));
      return [...alike].map(([bands, some]) => ({ where, bands, scenarios: some.map(([name]) => name).join(", ") }));
    },
  );
  const voltage = (name: string): Column<EntryDiff> => {
    const unit = unitOf(name, board);
    const decimals = unit ? 2 : 0;
    return {
      title: axisLabel({ name, unit }),
      numeric: true,
      cell: ({ oldBias, newBias, movedVolts }) => (
        <>
          {fixed(oldBias[name], decimals)} → {fixed(newBias[name], decimals)}{" "}
          <span class="muted">({signed(movedVolts[name], decimals)})</span>
        </>
      ),
    };
  };
  return (
    <>
      {worstLostDb !== null && (
        <p>
          On this table's board, keeping the other's voltages would lose up to <b>{fixed(worstLostDb)} dB</b>.
        </p>
      )}
      {unmatched.length > 0 && (
        <DataTable
          rows={unmatched}
          columns={[
            { title: "Entries only in", class: "tight", cell: ({ where }) => where },
            { title: "Scenarios", class: "prose", cell: ({ scenarios }) => scenarios },
            { title: "Bands", class: "prose", cell: ({ bands }) => bands },
          ]}
        />
      )}
      {entries.length > 0 && (
        <div class="capped">
          <DataTable
            rows={entries.toSorted((a, b) => (b.lostDb ?? 0) - (a.lostDb ?? 0))}
            columns={[
              { title: "Band", cell: ({ band }) => band },
              { title: "Scenario", cell: (entry) => entryName({ ...entry, band: "" }, units) },
              ...Object.keys(entries[0].newBias).map(voltage),
              { title: "Lost by keeping (dB)", numeric: true, cell: ({ lostDb }) => fixed(lostDb) },
            ]}
          />
        </div>
      )}
    </>
  );
}
