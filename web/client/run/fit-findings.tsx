import type { VNode } from "preact";
import { isOfTraces } from "../../../src/findings/finding.js";
import type { ModelView } from "../../server/api/models.js";
import { useApi } from "../state/api.js";
import { Findings } from "../ui/notice.js";
import type { TabProps } from "./view.js";

/** The findings of the fit that a run is shown beside, if it is the run's own, without those that the run shows itself. */
export function FitFindings({ run, view }: TabProps): VNode | null {
  const isOwn = run.models.some(({ id }) => String(id) === view.model);
  const { data, stale } = useApi<ModelView>(isOwn ? `/models/${view.model}` : null);
  if (!data || stale) return null;
  const shown = run.findings.filter(isOfTraces).map(({ code }) => code);
  return <Findings findings={data.report.findings.filter(({ code }) => !shown.includes(code))} />;
}
