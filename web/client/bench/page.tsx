import type { VNode } from "preact";
import { useContext, useMemo, useRef } from "preact/hooks";
import type { RunSummary } from "../../../src/records/records.js";
import { useApi } from "../state/api.js";
import { type BenchState, benchState } from "../state/bench.js";
import { useQuery } from "../state/location.js";
import { Server } from "../state/server.js";
import { unitName } from "../ui/format.js";
import { Empty, Waiting } from "../ui/notice.js";
import { PageHead } from "../ui/page-head.js";
import { Tabs } from "../ui/tabs.js";
import { HoldTab } from "./hold-tab.js";
import { Instruments } from "./instruments.js";
import { LiveRun } from "./live-run.js";
import { LotTab } from "./lot-tab.js";
import { NowCard } from "./now-card.js";
import { Queue } from "./queue.js";
import { StartForm } from "./start-form.js";

const TABS = [
  ["", "Run a procedure"],
  ["lot", "Test a lot"],
  ["hold", "Hold a state"],
];

export function BenchPage(): VNode {
  const asked = useQuery().get("tab");
  const [tab] = TABS.find(([name]) => name === asked) ?? TABS[0];
  const { procedures } = useContext(Server);
  const bench = benchState.use();
  const id = useLatestRun(bench);
  // The same element each time, so that the plots are not drawn again with every reading of the meters.
  const run = useMemo(() => id !== undefined && <LiveRun key={id} id={id} />, [id]);
  if (procedures === undefined) return <Waiting />;
  if (procedures === null) {
    return (
      <>
        <PageHead title="Bench" />
        {run}
        <Empty title="This dashboard controls no bench">
          <p>
            To start procedures and switch the outputs off from here, start it with{" "}
            <code>tunebench serve --bench bench.yaml</code>.
          </p>
          <p>A run that is started from the command line shows here live all the same.</p>
        </Empty>
      </>
    );
  }
  const analyserFields = procedures[0]?.fields.filter(({ shared }) => shared) ?? [];
  const asking = <Waiting text="Asking the instruments…" />;
  const serial = bench?.owner?.serial ?? (tab === "lot" ? null : bench?.serial) ?? null;
  return (
    <>
      <PageHead title="Bench" about={bench && unitName({ board: bench.board.name, serial })} />
      <Tabs label="Uses of the bench" tabs={TABS} current={tab} />
      {tab === "hold" && (bench ? <HoldTab bench={bench} fields={analyserFields} /> : asking)}
      {tab === "lot" && <LotTab procedures={procedures} bench={bench} />}
      {tab === "" && (
        <div class="bench">
          <StartForm procedures={procedures} bench={bench} />
          <div class="stack">
            {bench ? <NowCard bench={bench} /> : asking}
            {bench && <Queue bench={bench} />}
            {run}
            {bench && <Instruments bench={bench} />}
          </div>
        </div>
      )}
    </>
  );
}

/** The run that has the bench, or else the last one that had it. A server that has just started knows only the history. */
function useLatestRun(bench: BenchState | undefined): number | undefined {
  const { procedures, live } = useContext(Server);
  const stored = useApi<RunSummary[]>("/runs?limit=20", { version: bench?.phase === "free" }).data;
  const newest = stored?.find(({ procedure }) => procedures?.some(({ name }) => name === procedure))?.run;
  const lastJob = bench?.jobs.findLast(({ run }) => run !== null)?.run;
  const owned = bench?.owner?.here ? bench.owner.progress?.run : undefined;
  const shown = useRef<number | undefined>(undefined);
  // A short job may come and go between two looks at the bench.
  const seenJob = useRef(lastJob);
  if (seenJob.current !== lastJob) shown.current = lastJob ?? shown.current;
  seenJob.current = lastJob;
  shown.current = owned ?? live[0]?.run ?? shown.current ?? lastJob ?? undefined;
  return shown.current ?? newest;
}
