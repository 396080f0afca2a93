import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Comparison } from "../../../src/analysis/compare.js";
import { whyNoResidual } from "../../../src/analysis/own-fit.js";
import type { Outcome } from "../../../src/analysis/views/outcome.js";
import { hasNetlist } from "../../../src/board/board.js";
import type { Residual } from "../../../src/model/residual.js";
import { useAction } from "../state/action.js";
import { send, useApi } from "../state/api.js";
import { setQuery, useQuery, withQuery } from "../state/location.js";
import { AcceptField } from "../ui/accept-field.js";
import { Button } from "../ui/button.js";
import { Card, Facts } from "../ui/card.js";
import { type Column, DataTable } from "../ui/data-table.js";
import { errorText, hertz } from "../ui/format.js";
import { Empty, Findings, Problem, Waiting, Warnings } from "../ui/notice.js";
import { Select } from "../ui/select.js";
import { TextField } from "../ui/text-field.js";
import { isBare, typedFrequency, typedNumber } from "../ui/typed.js";
import { ModelChoice } from "./choices.js";
import { TableLinks } from "./provenance.js";
import { type MeasuredRun, stateText, type TabProps } from "./view.js";

const ERRORS: Column<Residual>[] = [
  { title: "RMS error", numeric: true, cell: ({ rmsDb }) => errorText(rmsDb) },
  { title: "Worst", numeric: true, cell: ({ maxDb }) => errorText(maxDb) },
];

export function ModelTab({ run, view }: TabProps): VNode {
  const path = withQuery(`/runs/${run.run}/comparison`, { model: view.model, antenna: view.antenna });
  const { data, error, stale } = useApi<Outcome<Comparison>>(view.model ? path : null, { version: run.status });
  const waiting = view.model ? "Comparing every state with the model…" : "Choose a model to compare with, or fit one.";
  return (
    <div class="with-sidebar">
      <div class="stack">
        <Card title="Model">
          <ModelChoice run={run} view={view} />
          {view.model && view.model !== "nominal" && (
            <a href={`/models/${view.model}`}>Open model {view.model}: curves, values, build a table</a>
          )}
          <TableLinks run={run} />
        </Card>
        <FitForm run={run} />
      </div>
      {!data || stale ? (
        <Waiting error={error} text={waiting} />
      ) : data.problem === null ? (
        <Errors run={run} view={view} errors={data} />
      ) : (
        <Warnings texts={[data.problem]} />
      )}
    </div>
  );
}

/** In place of `ModelTab`, for a run that has no board. */
export function BoardNeeded({ onEdit }: { onEdit(): void }): VNode {
  return (
    <Empty title="A model needs a board">
      <p>
        Choose the board that was measured, or confirm the controls and ranges of a new one. Its circuit need not be
        known.
      </p>
      <Button class="primary" text="Give it a board…" onClick={onEdit} />
    </Empty>
  );
}

function FitForm({ run }: { run: MeasuredRun }): VNode {
  const [kind, setKind] = useState("auto");
  const [from, setFrom] = useState("");
  const [to, setTo] = useState("");
  const accept = useQuery().get("accept") ?? "";
  const action = useAction();
  const fit = action.submit(async () => {
    const { startHz, stopHz } = run.layout;
    // A limit beyond the sweep is harmless, but a bare number there was meant in another unit.
    const hzOf = (text: string): number | undefined =>
      text.trim() ? (isBare(text) ? typedFrequency(text, startHz, stopHz) : typedNumber(text, "Hz")) : undefined;
    const asked = { kind, from: hzOf(from), to: hzOf(to), accept };
    const { model } = await send<{ model: number }>("POST", `/runs/${run.run}/fit`, asked);
    if (location.pathname === `/runs/${run.run}`) setQuery({ model });
  });
  return (
    <Card title="Fit a model to this run">
      <form class="stack" onSubmit={fit}>
        <Select
          label="Kind"
          value={kind}
          options={[
            ["auto", "Whichever predicts best"],
            ["embedding", "Embedding: needs few states"],
            ["interpolant", "Interpolant: assumes no circuit"],
            ...(run.board && hasNetlist(run.board) ? [["circuit", "Circuit: gives part values"] as const] : []),
          ]}
          onChange={setKind}
        />
        <div class="halves">
          <TextField label="From" placeholder={hertz(run.layout.startHz)} value={from} onChange={setFrom} />
          <TextField label="To" placeholder={hertz(run.layout.stopHz)} value={to} onChange={setTo} />
        </div>
        <AcceptField findings={run.findings} />
        <Button type="submit" class="primary" text="Fit" busy={action.busy && "Fitting…"} />
        <Problem text={action.error} />
      </form>
    </Card>
  );
}

function Errors({ run, view: { antenna }, errors }: TabProps & { errors: Comparison }): VNode {
  const { model, worst, ownFit } = errors;
  const link = (values: Record<string, string | number>): string =>
    withQuery(`/runs/${run.run}`, { model: model ?? "nominal", antenna, ...values });
  // The page has already shown those of the run and of its own fit.
  const findings = errors.findings.filter(({ code }) =>
    ["extrapolated", "not-compared", "unlike-conditions"].includes(code),
  );
  const worstLink = worst && (
    <a href={link({ state: worst.state, parameters: worst.parameter, hz: worst.hz })}>
      {`${worst.parameter}, ${hertz(worst.hz)}`}
    </a>
  );
  return (
    <div class="stack">
      <Findings findings={findings} />
      <Card title="Complex error over the whole run">
        <Facts
          large
          rows={[
            [ownFit ? "RMS on states left out of the fit" : "RMS", errorText(errors.rmsDb)],
            ["RMS on fitted states", worst && ownFit && errorText(ownFit.rmsDb)],
            ["Worst", worst && errorText(errors.maxDb)],
            ["Worst at", worstLink],
          ]}
        />
        <p class="muted">
          The error is the distance between the measured and the modelled S-parameter. 100 % is the size of a total
          reflection.
          {!worst && ` ${whyNoResidual(model, errorText(errors.rmsDb))}`}
          {worst && ownFit && " The model was fitted to this run, so only the first figure says how well it predicts."}
          {model === null &&
            " A real board often differs from its nominal circuit by tens of per cent until it is fitted."}
        </p>
      </Card>
      <div class="plots">
        <div class="stack">
          {errorCard("By parameter", errors.byParameter, { title: "Parameter", cell: ({ parameter }) => parameter })}
          {errorCard("By conditions", errors.byConditions, {
            title: "Conditions",
            cell: ({ conditions }) => stateText(run, {}, conditions) || "none",
          })}
          {errorCard("Worst states", errors.byState, {
            title: "Bias",
            cell: ({ state, bias, conditions }) => (
              <a href={link({ state })}>{stateText(run, bias, conditions) || "none"}</a>
            ),
          })}
        </div>
        {errorCard("By band", errors.byBand, { title: "Band", cell: ({ band }) => band })}
      </div>
    </div>
  );
}

function errorCard<Row extends Residual>(title: string, rows: readonly Row[], first: Column<Row>): VNode | null {
  if (rows.length === 0) return null;
  return (
    <Card title={title}>
      <DataTable rows={rows} columns={[first, ...ERRORS]} />
    </Card>
  );
}
