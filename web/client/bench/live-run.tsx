import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { resultSentences } from "../../../src/analysis/history/wording.js";
import type { TraceView } from "../../../src/analysis/views/trace.js";
import { howToAccept } from "../../../src/findings/acceptance.js";
import { PAGE } from "../../../src/findings/kind.js";
import type { RunDetail } from "../../server/api/runs.js";
import { curvesOf } from "../run/curves.js";
import { RunFindings } from "../run/findings.js";
import { FormatPlot, SmithPlot } from "../run/trace-plots.js";
import { useRun } from "../run/use-run.js";
import { subjectOf, useRunView } from "../run/view.js";
import { useApi } from "../state/api.js";
import { withQuery } from "../state/location.js";
import { StatusBadge } from "../ui/badge.js";
import { biasText, counted } from "../ui/format.js";
import { ResumeButton } from "./run-controls.js";

/** A run's newest state and its findings. They come from the database, so it does not matter who started the run. */
export function LiveRun({ id }: { id: number }): VNode | null {
  const run = useRun(String(id)).data;
  return run ? <Newest run={run} /> : null;
}

function Newest({ run }: { run: RunDetail }): VNode {
  const { parameters, model } = useRunView(run);
  const path = withQuery(`/runs/${run.run}/states/${run.states - 1}`, { parameters: parameters.join(), model });
  const trace = useApi<TraceView>(run.states > 0 ? path : null).data;
  const curves = useMemo(() => trace && curvesOf(trace).shown, [trace]);
  const bias = trace ? biasText(trace.state.bias, run.board) : "";
  const advice = run.status === "failed" && howToAccept(run.findings, PAGE);
  const shared = { subject: subjectOf(run, trace?.state.bias ?? {}), bands: run.bands, height: 230 };
  return (
    <>
      <section class="card" aria-label="Latest run">
        <div class="page-head">
          <div class="row about">
            <a href={`/runs/${run.run}`}>
              <b>
                Run {run.run} · {run.procedure}
              </b>
            </a>
            <StatusBadge status={run.status} />
            <span>{counted(run.states, "state")}</span>
            <span>{bias && `newest at ${bias}`}</span>
            <a href={`/runs/${run.run}?tab=record`}>Log</a>
          </div>
          {run.tables.slice(0, 1).map(({ id }) => (
            <a key={id} class="button primary" href={`/tables/${id}`}>
              Open table {id}
            </a>
          ))}
          <ResumeButton run={run} />
        </div>
        <RunFindings run={run} />
        {advice && <p>{advice}</p>}
        {run.result && <p class="prose">{resultSentences(run).join("\n")}</p>}
      </section>
      {curves && (
        <div class="plots">
          <FormatPlot {...shared} format="db" curves={curves} />
          <SmithPlot {...shared} curves={curves} />
        </div>
      )}
    </>
  );
}
