import type { VNode } from "preact";
import type { Job } from "../../../src/run/control.js";
import { useAction } from "../state/action.js";
import { send } from "../state/api.js";
import { Badge } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { Problem } from "../ui/notice.js";

const TONES = { queued: "warn", running: "live", ended: "plain" } as const;

/** What waits, and what failed since the last job that went well. The runs themselves are in the history. */
export function Queue({ jobs: all }: { jobs: readonly Job[] }): VNode | null {
  const action = useAction();
  const remove = (id: number): Promise<void> => action.run(() => send("DELETE", `/bench/jobs/${id}`));
  const lastGood = all.findLastIndex(({ state, error }) => state === "ended" && error === null);
  const jobs = all.filter(
    ({ state, error, run }, at) =>
      state !== "ended" || (error !== null && at > lastGood && (run === null || at < all.length - 1)),
  );
  if (jobs.every(({ state }) => state === "running")) return null;
  return (
    <Card title="Queue">
      {jobs.map(({ id, title, state, run, error }) => (
        <div key={id} class="field">
          <div class="row">
            <Badge tone={error ? "bad" : TONES[state]}>{state}</Badge>
            {title}
            {run !== null && <a href={`/runs/${run}`}>Run {run}</a>}
            {state === "queued" && (
              <Button class="quiet" text="Remove" label={`Remove ${title} from the queue`} onClick={() => remove(id)} />
            )}
          </div>
          <Problem text={error} />
        </div>
      ))}
      <Problem text={action.error} />
    </Card>
  );
}
