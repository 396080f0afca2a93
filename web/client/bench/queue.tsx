import type { VNode } from "preact";
import type { Job } from "../../../src/run/control.js";
import { type BenchState, order } from "../state/bench.js";
import { Badge, StatusBadge } from "../ui/badge.js";
import { ActionButton } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { Problem } from "../ui/notice.js";
import { PhaseBadge } from "./badges.js";

/**
 * The jobs since the queue was last empty. One job alone is left out unless it waits or was refused, since the cards
 * beside this one show its run.
 */
export function Queue({ bench }: { bench: BenchState }): VNode | null {
  const jobs = bench.jobs.slice(
    Math.max(
      0,
      bench.jobs.findLastIndex(({ follows }) => !follows),
    ),
  );
  if (jobs.length <= 1 && !jobs.some((job) => job.state === "queued" || refusalOf(job))) return null;
  return (
    <Card title="Queue">
      {jobs.map((job, at) => {
        const { id, title, serial, parameters, state, run } = job;
        const name = [title, serial].filter(Boolean).join(" · ");
        const refusal = refusalOf(job);
        return (
          <div key={id} class="field">
            <div class="row">
              <JobBadge job={job} bench={bench} />
              <b>{name}</b>
              <small>{Object.entries(parameters).map(([key, value]) => `${key}=${value} `)}</small>
              {run !== null && <a href={`/runs/${run}`}>Run {run}</a>}
              {(state === "queued" || refusal) && (
                <ActionButton
                  class="quiet"
                  text="Remove"
                  label={`Remove ${name} from the queue`}
                  onClick={() => order("DELETE", `/jobs/${id}`)}
                />
              )}
            </div>
            {/* Jobs that were refused alike share one message. */}
            <Problem text={refusal === (jobs[at + 1] && refusalOf(jobs[at + 1])) ? null : refusal} />
          </div>
        );
      })}
    </Card>
  );
}

/** Why a job left no record. A run that failed has its reason among its findings. */
function refusalOf({ status, error }: Job): string | null {
  return status === null ? error : null;
}

function JobBadge({ job: { state, status, error, run }, bench }: { job: Job; bench: BenchState }): VNode {
  if (status) return <StatusBadge status={status} />;
  if (state === "ended") return <Badge tone={error ? "bad" : "plain"}>{run === null ? "not run" : "stopped"}</Badge>;
  return state === "queued" && !bench.stale ? <Badge tone="warn">queued</Badge> : <PhaseBadge phase={bench.phase} />;
}
