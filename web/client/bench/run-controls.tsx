import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import type { RunDetail } from "../../server/api/runs.js";
import type { Resumable } from "../../server/bench-router.js";
import { useApi } from "../state/api.js";
import { benchState, enqueue, order } from "../state/bench.js";
import { navigate, useQuery, withQuery } from "../state/location.js";
import { Server } from "../state/server.js";
import { ActionButton } from "../ui/button.js";
import { labelsIn } from "./fields.js";

/** Steers whoever owns the bench. */
export function RunControls(): VNode | null {
  const bench = benchState.use();
  const progress = bench?.owner?.progress;
  if (!bench || !progress) return null;
  const disabled = bench.phase === "stopping";
  const button = (text: string, command: string): VNode => (
    <ActionButton problemFirst key={command} text={text} disabled={disabled} onClick={() => order("POST", command)} />
  );
  return (
    <>
      {progress.phase === "paused" ? button("Continue run", "/continue") : button("Pause", "/pause")}
      {button("Abort", "/abort")}
    </>
  );
}

/** Steers a run while it has the bench, and offers to resume it afterwards. */
export function RunButtons({ run }: { run: RunDetail }): VNode {
  const owner = benchState.use()?.owner;
  return owner?.here && owner.progress?.run === run.run ? <RunControls /> : <ResumeButton run={run} />;
}

/** True for a run that stopped early, and whose procedure this server offers. */
export function useCanResume({ status, procedure }: RunDetail): boolean {
  const isOffered = useContext(Server).procedures?.some(({ name }) => name === procedure) ?? false;
  return isOffered && ["aborted", "interrupted", "failed"].includes(status);
}

/** Gives way to the reason, where the server knows why the run cannot go on. It sends what "Accept" holds. */
export function ResumeButton({ run: detail }: { run: RunDetail }): VNode | null {
  const { run, endedAt } = detail;
  const jobs = benchState.use()?.jobs ?? [];
  const { accept } = labelsIn(useQuery());
  const path = useCanResume(detail) ? withQuery("/bench/resumable", { resume: run, accept: accept?.join() }) : null;
  const { problem } = useApi<Resumable>(path, { version: endedAt }).data ?? {};
  if (problem !== null) return problem ? <small class="why-not">{problem}</small> : null;
  const resume = async (): Promise<void> => {
    await enqueue({ resume: run, accept });
    if (location.pathname !== "/bench") navigate("/bench");
  };
  const waiting = jobs.some((job) => job.resume === run && job.state !== "ended");
  return <ActionButton problemFirst class="primary" text="Resume" disabled={waiting} onClick={resume} />;
}
