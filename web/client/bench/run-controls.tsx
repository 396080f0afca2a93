import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import type { Progress } from "../../../src/run/control.js";
import type { RunDetail } from "../../server/api/runs.js";
import { useAction } from "../state/action.js";
import { send } from "../state/api.js";
import { navigate, useQuery } from "../state/location.js";
import { Server } from "../state/server.js";
import { ActionButton, Button } from "../ui/button.js";
import { splitTags } from "../ui/format.js";
import { Problem } from "../ui/notice.js";

export function RunControls({ progress: { phase } }: { progress: Progress }): VNode {
  const action = useAction();
  const order = (command: string) => (): Promise<void> => action.run(() => send("POST", `/bench/${command}`));
  const [text, command] = phase === "paused" ? ["Continue run", "continue"] : ["Pause", "pause"];
  return (
    <>
      <Problem text={action.error} />
      <Button text={text} disabled={phase === "stopping"} onClick={order(command)} />
      <Button text="Abort" disabled={phase === "stopping"} onClick={order("abort")} />
    </>
  );
}

/** Shown for a run that stopped early, where this server knows its procedure. It sends what "Accept" holds. */
export function ResumeButton({ run: { run, status, procedure } }: { run: RunDetail }): VNode | null {
  const { procedures, bench } = useContext(Server);
  const accept = splitTags(useQuery().get("accept") ?? "");
  const known = procedures?.some(({ name }) => name === procedure);
  if (!known || !["aborted", "interrupted", "failed"].includes(status)) return null;
  const waiting = bench?.jobs.some((job) => job.run === run && job.state !== "ended");
  const resume = async (): Promise<void> => {
    await send("POST", "/bench/jobs", { resume: run, accept });
    // The Bench page's queue shows whether the run could be resumed.
    if (location.pathname !== "/bench") navigate("/bench");
  };
  return <ActionButton problemFirst class="primary" text="Resume" disabled={waiting} onClick={resume} />;
}
