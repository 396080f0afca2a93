import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { controlsOf } from "../../../src/board/controls.js";
import { hasAntennaOn } from "../../../src/model/fitted.js";
import type { RunDetail } from "../../server/api/runs.js";
import { useCanResume } from "../bench/run-controls.js";
import { EditDialog } from "../history/edit-run.js";
import { useQuery } from "../state/location.js";
import { AcceptField } from "../ui/accept-field.js";
import { Empty, Waiting } from "../ui/notice.js";
import { Tabs } from "../ui/tabs.js";
import { CouplingTab } from "./coupling-tab.js";
import { FitFindings, RunFindings } from "./findings.js";
import { RunHead } from "./head.js";
import { BoardNeeded, ModelTab } from "./model-tab.js";
import { RecordTab } from "./record-tab.js";
import { TracesTab } from "./traces-tab.js";
import { useRun } from "./use-run.js";
import { isLive, type MeasuredRun, useRunView } from "./view.js";
import { VoltageTab } from "./voltage-tab.js";

export function RunPage({ id }: { id: string }): VNode {
  const { data, error } = useRun(id);
  return data ? <Loaded key={data.uuid} run={data} /> : <Waiting error={error} />;
}

function Loaded({ run }: { run: RunDetail }): VNode {
  const query = useQuery();
  const view = useRunView(run);
  const [editing, setEditing] = useState<{ proposesBoard?: boolean }>();
  const canResume = useCanResume(run);
  const measured = run.layout ? (run as MeasuredRun) : undefined;
  const onlyCodes = run.board && controlsOf(run.board).every(({ kind }) => kind === "code");
  const tabs = [
    ["", "Traces"],
    ...(measured && run.states > 1 ? [["voltage", onlyCodes ? "Against code" : "Against voltage"]] : []),
    ...(measured && (run.board || run.states > 1) ? [["model", "Model and fit"]] : []),
    ...(measured && mayBeAntennaArray(measured) ? [["coupling", "Coupling"]] : []),
    ["record", "Provenance, checks and log"],
  ];
  // A board that is given later may rename the controls, so the states are then fetched again.
  const boardKey = String([run.board?.name, run.board?.controls]);
  const tab = tabs.find(([key]) => key === query.get("tab"))?.[0] ?? "";
  return (
    <>
      <RunHead run={run} state={view.state} onEdit={() => setEditing({})} />
      <Tabs label="Views of the run" tabs={tabs} current={tab} />
      <RunFindings run={run} />
      {canResume && tab !== "model" && <AcceptField findings={run.findings} />}
      {measured && tab !== "record" && tab !== "coupling" && <FitFindings run={measured} view={view} />}
      {tab === "" && measured && <TracesTab key={boardKey} run={measured} view={view} />}
      {tab === "" && !measured && (
        <Empty title={isLive(run) ? "Waiting for the first state…" : "This run has no measured states"} />
      )}
      {tab === "voltage" && measured && <VoltageTab key={boardKey} run={measured} view={view} />}
      {tab === "model" && measured?.board && <ModelTab run={measured} view={view} />}
      {tab === "model" && !run.board && <BoardNeeded onEdit={() => setEditing({ proposesBoard: true })} />}
      {tab === "coupling" && measured && <CouplingTab key={boardKey} run={measured} view={view} />}
      {(tab === "record" || (tab === "" && !measured)) && <RecordTab run={run} />}
      {editing && <EditDialog id={run.run} {...editing} onClose={() => setEditing(undefined)} />}
    </>
  );
}

/** Every port faces an antenna element, as far as the run can tell. */
function mayBeAntennaArray({ board, layout: { z0, parameters } }: MeasuredRun): boolean {
  if (z0.length < 2 || parameters.length < z0.length ** 2) return false;
  return !board || hasAntennaOn(board, z0.length) || board.radioPorts >= z0.length;
}
