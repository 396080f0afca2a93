import { isAlive, thisProcess } from "../../db/owner.js";
import { finding, worded } from "../../src/findings/finding.js";
import { PAGE } from "../../src/findings/kind.js";
import type { Job } from "../../src/run/control.js";
import { readState, removeState, statePath, writeState } from "../state-files.js";
import type { RunFiles } from "./request.js";

// The jobs that wait are noted in a file, so that the next server can say which ones never ran. It does not start them:
// nobody may be at the bench by then.

const pathOf = ({ bench, db }: RunFiles): string => statePath("queue", `${bench}\n${db}`);

export function noteWaiting(files: RunFiles, jobs: readonly Job[]): void {
  if (jobs.length === 0) removeState(pathOf(files));
  else writeState(pathOf(files), { server: thisProcess(), jobs });
}

/** The jobs that were waiting when the last server of this bench and database stopped, as ended ones from id 1. */
export function lostJobs(files: RunFiles): Job[] {
  const noted = readState<{ server: string; jobs: Job[] }>(pathOf(files));
  if (!noted || isAlive(noted.server)) return [];
  removeState(pathOf(files));
  const lost = worded(finding("queue-lost", {}), PAGE);
  return noted.jobs.map((job, at) => {
    return { ...job, id: at + 1, follows: at > 0, state: "ended", error: lost.message, findings: [lost] };
  });
}
