import type { ComponentChildren, VNode } from "preact";
import type { ComparedRun as Row } from "../../../src/analysis/views/envelope.js";
import type { Board } from "../../../src/board/board.js";
import { setQuery } from "../state/location.js";
import { Badge } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { DataTable } from "../ui/data-table.js";
import { biasText, dateInWords, errorText } from "../ui/format.js";

export function OverlaidRuns({ rows, board }: { rows: readonly Row[]; board: Board | null }): VNode {
  const [first] = rows;
  const without = ({ run }: Row): number[] => rows.map((row) => row.run).filter((other) => other !== run);
  // The state is the reference's, so it has to follow where the reference changes.
  const show = (runs: readonly number[]): void => {
    const reference = rows.find(({ run }) => run === runs[0]);
    setQuery({ runs: runs.join(), state: reference?.problem === null ? reference.state : null });
  };
  const difference = (row: Row): ComponentChildren => {
    if (row === first) return <Badge tone="plain">reference</Badge>;
    return row.problem === null && row.aligned.problem === null && errorText(row.aligned.rmsDb);
  };
  const actions = (row: Row): VNode => {
    const refer = (): void => show([row.run, ...without(row)]);
    return (
      <>
        {row !== first && row.problem === null && (
          <Button class="quiet" text="Refer to" label={`Make run ${row.run} the reference`} onClick={refer} />
        )}
        <Button class="quiet" text="Remove" label={`Remove run ${row.run}`} onClick={() => show(without(row))} />
      </>
    );
  };
  return (
    <section class="card capped" aria-label="Runs compared">
      <DataTable
        rows={rows}
        keyOf={({ run }) => run}
        columns={[
          { title: "Run", class: "tight", cell: ({ run }) => <a href={`/runs/${run}`}>Run {run}</a> },
          { title: "What", class: "prose", cell: ({ title }) => title },
          { title: "Serial", class: "tight", cell: ({ serial }) => serial },
          { title: "Measured", cell: dateInWords },
          { title: "State shown", cell: (row) => stateShown(row, board) },
          { title: "RMS difference", numeric: true, cell: difference },
          { title: "", numeric: true, cell: actions },
        ]}
      />
    </section>
  );
}

function stateShown(row: Row, board: Board | null): VNode {
  if (row.problem !== null) return <span class="warn">{row.problem}</span>;
  return (
    <>
      {biasText(row.bias, row.board === board?.name ? board : null) || "No bias"}
      {row.conditions && `, ${row.conditions}`} {!row.sameConditions && <Badge tone="warn">other conditions</Badge>}{" "}
      {row.takenAs && <Badge tone="warn">{row.takenAs}</Badge>}{" "}
      {!row.sameBias && <Badge tone="warn">other voltages</Badge>} <span class="warn">{row.aligned.problem}</span>
    </>
  );
}
