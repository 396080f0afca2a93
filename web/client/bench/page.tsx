import type { VNode } from "preact";
import { useContext, useRef } from "preact/hooks";
import { useQuery } from "../state/location.js";
import { Server } from "../state/server.js";
import { unitName } from "../ui/format.js";
import { Empty, Problem, Waiting } from "../ui/notice.js";
import { PageHead } from "../ui/page-head.js";
import { Tabs } from "../ui/tabs.js";
import { HoldTab } from "./hold-tab.js";
import { Instruments } from "./instruments.js";
import { LiveRun } from "./live-run.js";
import { ProgressCard } from "./progress-card.js";
import { Queue } from "./queue.js";
import { StartForm } from "./start-form.js";

const TABS = [
  ["", "Run a procedure"],
  ["hold", "Hold a state"],
];

export function BenchPage(): VNode {
  const tab = useQuery().get("tab") === "hold" ? "hold" : "";
  const { procedures, bench, benchError, live } = useContext(Server);
  // The last run stays on show once it has ended.
  const shown = useRef<number | undefined>(undefined);
  const owned = bench?.owner?.here ? bench.owner.progress?.run : undefined;
  const lastJob = bench?.jobs.findLast(({ run }) => run !== null)?.run ?? undefined;
  const seenJob = useRef(lastJob);
  if (seenJob.current !== lastJob) shown.current = seenJob.current = lastJob;
  shown.current = owned ?? live[0]?.run ?? shown.current ?? lastJob;
  const run = shown.current !== undefined && <LiveRun key={shown.current} id={shown.current} />;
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
  const asking = !benchError && <Waiting text="Asking the instruments…" />;
  return (
    <>
      <PageHead title="Bench" about={bench && unitName({ board: bench.board.name, serial: bench.serial })} />
      <Problem text={benchError} />
      <Tabs label="Uses of the bench" tabs={TABS} current={tab} />
      {tab === "hold" && (bench ? <HoldTab bench={bench} fields={analyserFields} /> : asking)}
      {tab === "" && (
        <div class="bench">
          <StartForm procedures={procedures} busy={Boolean(bench?.owner)} serial={bench?.serial ?? ""} />
          <div class="stack">
            {bench ? <ProgressCard bench={bench} /> : asking}
            {bench && <Queue jobs={bench.jobs} />}
            {run}
            {bench && <Instruments instruments={bench.instruments} run={owned ?? undefined} />}
          </div>
        </div>
      )}
    </>
  );
}
