import type { Bench } from "../bench/bench.js";
import { type Bias, zeroBias } from "../model/board.js";
import type { Operator, RunJob } from "./job.js";
import { type Journal, openJournal } from "./journal.js";
import { type ProgressTracker, trackProgress } from "./progress.js";
import type { RunEvent } from "./records.js";
import { createRig, type Rig } from "./rig.js";
import type { Steering } from "./steering.js";
import type { Store } from "./store.js";
import { createTurns, type Turns } from "./turns.js";

export interface RunSetting {
  readonly store: Store;
  readonly bench: Bench;
  readonly operator: Operator;
  readonly steering: Steering;
  readonly dryRun: boolean;
}

/** What the parts of one procedure's context share while it runs. */
export interface Session extends RunSetting, Turns {
  readonly job: RunJob;
  readonly journal: Journal;
  readonly rig: Rig;
  readonly progress: ProgressTracker;
  /** The bias that the procedure last asked for, whether in a replay or not. */
  held: Bias;
  /** Logs on the run and tells the operator. With `once`, not again in a replay. */
  say(level: RunEvent["level"], message: string, once?: boolean): void;
}

export function openSession(job: RunJob, setting: RunSetting): Session {
  const { store, bench, operator, steering } = setting;
  const journal = openJournal(store, job.record, steering.stop);
  const held = zeroBias(bench.description.board);
  const { run, states } = journal;
  const progress = trackProgress(
    {
      run,
      procedure: job.procedure.name,
      phase: "starting",
      states,
      planned: null,
      secondsLeft: null,
      bias: held,
      prompt: null,
    },
    operator.progress,
  );
  const say: Session["say"] = (level, message, once) => {
    if (journal.addEvent({ level, message }, once)) operator.event({ level, message });
  };
  const rig = createRig(bench, steering, {
    onRetry: (message) => say("warning", message),
    onPause(paused) {
      const status = paused ? "paused" : "running";
      journal.update({ status });
      say("info", paused ? "Paused, with every control voltage at zero." : "Continued.");
      progress.change({ phase: status, bias: held });
    },
  });
  return { ...setting, ...createTurns(steering), job, journal, rig, progress, held, say };
}
