import type { Progress } from "./control.js";

export interface ProgressTracker {
  readonly now: Progress;
  change(changes: Partial<Progress>): void;
  /** A state took this long to measure and commit. */
  measured(seconds: number, changes: Partial<Progress>): void;
  /** Says what is being waited for, if anything, and how long all the waits for conditions will still take. */
  wait(text: string | undefined, seconds: number): void;
}

/** Keeps a run's progress, and its time left from the mean time of the states so far. */
export function trackProgress(first: Progress, report: (progress: Progress) => void): ProgressTracker {
  let now = first;
  let count = 0;
  let total = 0;
  let waitSeconds = 0;
  function change(changes: Partial<Progress>): void {
    const next = { ...now, ...changes };
    const left =
      next.planned === null || count === 0 ? null : (Math.max(0, next.planned - next.states) * total) / count;
    now = { ...next, secondsLeft: waitSeconds > 0 ? waitSeconds + (left ?? 0) : left };
    report(now);
  }
  return {
    get now() {
      return now;
    },
    change,
    wait(waiting, seconds) {
      waitSeconds = seconds;
      change({ waiting });
    },
    measured(seconds, changes) {
      count++;
      total += seconds;
      change(changes);
    },
  };
}
