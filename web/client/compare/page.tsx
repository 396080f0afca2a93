import type { VNode } from "preact";
import type { ListedRun } from "../../../src/analysis/history/list-runs.js";
import type { RunDetail } from "../../server/api/runs.js";
import type { MeasuredRun } from "../run/view.js";
import { useApi } from "../state/api.js";
import { setQuery, useQuery } from "../state/location.js";
import { dateInWords, unitName } from "../ui/format.js";
import { Empty, Waiting } from "../ui/notice.js";
import { PageHead } from "../ui/page-head.js";
import { type Option, Select } from "../ui/select.js";
import { Comparison } from "./comparison.js";

export function ComparePage(): VNode {
  const listed = useQuery().get("runs")?.split(",") ?? [];
  const runs = [...new Set(listed.filter((id) => /^\d+$/.test(id)).map(Number))];
  const first = useApi<RunDetail>(runs.length > 0 ? `/runs/${runs[0]}` : null);
  const recent = useApi<ListedRun[]>("/runs?limit=200").data?.filter(
    ({ run, states }) => states > 0 && !runs.includes(run),
  );
  const option = (run: ListedRun): Option => [
    String(run.run),
    `Run ${run.run}: ${run.title || run.procedure}, ${unitName(run)}, ${dateInWords(run)}`,
  ];
  const add = (id: string): void => setQuery({ runs: [...runs, id].join() });
  const picker = recent && recent.length > 0 && (
    <div class="picker">
      <Select bare label="Add a run" none="Add a run…" options={recent.map(option)} onChange={add} />
    </div>
  );
  const reference = first.stale ? undefined : first.data;
  return (
    <>
      <PageHead title="Compare" about={runs.length > 0 && `Against run ${runs[0]}`}>
        {runs.length > 0 && picker}
      </PageHead>
      {runs.length === 0 && (
        <Empty title="Choose the runs to compare">
          <p>
            Tick them on the <a href="/">History</a> page{picker && ", or add them here"}. The first is the reference:
            the others are laid over it, and its board's drift is shown over time.
          </p>
          {picker}
        </Empty>
      )}
      {reference?.layout && <Comparison key={reference.run} reference={reference as MeasuredRun} runs={runs} />}
      {runs.length > 0 && !reference?.layout && (
        <Waiting error={first.error} text={reference && `Run ${reference.run} has no measured states.`} />
      )}
    </>
  );
}
