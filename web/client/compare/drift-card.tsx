import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Line } from "../../../src/analysis/plot/lines.js";
import type { Drift } from "../../../src/analysis/views/drift.js";
import type { RunDetail } from "../../server/api/runs.js";
import { MOST_COMPARED } from "../../shared/request-sizes.js";
import { LinePlot } from "../charts/line-plot.js";
import { useView } from "../state/api.js";
import { setQuery } from "../state/location.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { DataTable } from "../ui/data-table.js";
import { counted, dateInWords, errorText, unitName } from "../ui/format.js";
import { Findings, Waiting } from "../ui/notice.js";

type Row = Drift["runs"][number];

export function DriftCard({ reference, runs }: { reference: RunDetail; runs: readonly number[] }): VNode {
  const { data: drift, error, problem } = useView<Drift>(`/runs/${reference.run}/drift`);
  const lines = useMemo(() => linesOf(drift?.runs ?? []), [drift]);
  const title = `Drift of ${unitName({ board: reference.board?.name ?? null, serial: reference.serial })}`;
  if (!drift || drift.runs.length === 0) {
    return (
      <Card title={title}>
        <Waiting error={error} text={drift ? "This board has no other run yet." : problem} />
      </Card>
    );
  }
  const basis = (row: Row): string =>
    row.problem ??
    `${counted(row.states, "state")}${row.models.length === 0 ? " in common" : `, against model ${row.models.join(", ")}`}`;
  const overlayButton = ({ run }: Row): VNode => (
    <Button
      class="quiet"
      text="Overlay"
      disabled={runs.includes(run) || runs.length >= MOST_COMPARED}
      label={`Overlay run ${run}`}
      onClick={() => setQuery({ runs: [...runs, run].join() })}
    />
  );
  const table = (
    <>
      <Findings findings={drift.findings} />
      <DataTable
        rows={drift.runs.toReversed()}
        columns={[
          { title: "Run", class: "tight", cell: ({ run }) => <a href={`/runs/${run}`}>Run {run}</a> },
          { title: "Measured", class: "tight", cell: dateInWords },
          { title: "Procedure", cell: ({ procedure }) => procedure },
          { title: "Compared on", cell: basis },
          { title: "RMS difference", numeric: true, cell: (row) => row.problem === null && errorText(row.rmsDb) },
          { title: "Worst", numeric: true, cell: (row) => row.problem === null && errorText(row.maxDb) },
          { title: "", numeric: true, cell: overlayButton },
        ]}
      />
    </>
  );
  if (lines[0].x.length === 0) return <Card title={title}>{table}</Card>;
  const y = `Difference from run ${reference.run} (dB)`;
  return <LinePlot title={title} x="time" y={y} lines={lines} footer={table} height={220} />;
}

/** A run that equals the reference has no place on a decibel axis, nor one with no date on a time axis. */
function linesOf(rows: readonly Row[]): Line[] {
  const known = rows.filter((row) => row.problem === null).filter(({ rmsDb, undated }) => rmsDb > -200 && !undated);
  const x = known.map(({ startedAt }) => Date.parse(startedAt) / 1000);
  return [
    { label: "RMS", colour: 0, dots: true, x, y: known.map(({ rmsDb }) => rmsDb) },
    { label: "Worst", colour: 1, dots: true, dashed: true, x, y: known.map(({ maxDb }) => maxDb) },
  ];
}
