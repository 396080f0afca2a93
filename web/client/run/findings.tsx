import type { VNode } from "preact";
import { isOfTraces } from "../../../src/findings/finding.js";
import { PASSING } from "../../../src/run/control.js";
import type { ModelView } from "../../server/api/models.js";
import type { RunDetail } from "../../server/api/runs.js";
import { useApi } from "../state/api.js";
import { benchState } from "../state/bench.js";
import { Findings } from "../ui/notice.js";
import type { TabProps } from "./view.js";

/** Leaves what has passed to the log. Which voltages a run could not lower is told for as long as they may still be on. */
export function RunFindings({ run }: { run: RunDetail }): VNode {
  const leftLive = benchState.use()?.leftLive;
  const findings = run.findings.filter(({ code }) => !PASSING.includes(code) || (code === "still-live" && leftLive));
  return <Findings findings={findings} />;
}

/** The findings of the fit that a run is shown beside, if it is the run's own, without those that the run shows itself. */
export function FitFindings({ run, view }: TabProps): VNode | null {
  const isOwn = run.models.some(({ id }) => String(id) === view.model);
  const { data, stale } = useApi<ModelView>(isOwn ? `/models/${view.model}` : null);
  if (!data || stale) return null;
  const shown = run.findings.filter(isOfTraces).map(({ code }) => code);
  return <Findings findings={data.report.findings.filter(({ code }) => !shown.includes(code))} />;
}
