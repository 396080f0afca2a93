import type { Bias } from "../base/bias.js";
import type { Bench } from "../bench/bench.js";
import { zeroBias } from "../board/board.js";
import { withAcceptance } from "../findings/acceptance.js";
import { type Finding, objects, sentenceOf } from "../findings/finding.js";
import type { Stability } from "../records/setup.js";
import type { Store } from "../records/store.js";
import { RelayCheck } from "./checks/relay.js";
import { SettlingCheck } from "./checks/settling.js";
import { type Clock, REAL_CLOCK } from "./clock.js";
import { Conditioning } from "./conditioning.js";
import { type Journal, openJournal } from "./journal.js";
import type { Operator } from "./operator.js";
import type { PreparedRun } from "./prepare.js";
import { type ProgressTracker, trackProgress } from "./progress.js";
import { createRig, type Rig } from "./rig.js";
import type { Steering } from "./steering.js";
import { createTurns, type Turns } from "./turns.js";

export interface RunSetting {
  readonly store: Store;
  readonly bench: Bench;
  readonly operator: Operator;
  readonly steering: Steering;
  readonly dryRun: boolean;
  /** Real time unless given. */
  readonly clock?: Clock;
  /** Set for a bench that an earlier run left live. */
  readonly leftLive?: Finding;
  /** Called before the first voltage is set. `run` is null for a hold, which has no record yet. */
  beforeFirstMove?(run: number | null): void;
}

/** What the parts of one procedure's context share while it runs. */
export interface Session extends RunSetting, Turns {
  readonly prepared: PreparedRun;
  readonly journal: Journal;
  readonly rig: Rig;
  readonly settling: SettlingCheck;
  readonly progress: ProgressTracker;
  readonly conditions: Conditioning;
  /** The bias that the procedure last asked for, whether in a replay or not. */
  held: Bias;
  /** A journalled step that waits for its turn. */
  readonly step: Journal["step"];
  /** Logs a message on the run and shows it. With `once`, a resumed run does not repeat what it said before. */
  say(message: string, once?: boolean): void;
  /** Keeps a finding with the run, logs it and shows it. Returns it, marked if the user has accepted it. */
  report(found: Finding, once?: boolean): Finding;
  /** Waits for the operator, who gives a number where there is a unit. */
  waitFor(message: string, unit: string | null): Promise<number | undefined>;
}

export function openSession(prepared: PreparedRun, setting: RunSetting): Session {
  const { store, bench, operator, steering, dryRun, clock = REAL_CLOCK } = setting;
  const journal = openJournal(store, prepared.record, steering.stop);
  const held = zeroBias(bench.description.board);
  const { run, states } = journal;
  const progress = trackProgress(
    {
      run,
      procedure: prepared.procedure.name,
      phase: "starting",
      states,
      planned: null,
      secondsLeft: null,
      prompt: null,
    },
    operator.progress,
  );
  const say: Session["say"] = (message, once) => {
    if (journal.addEvent({ level: "info", message }, once)) operator.say(message);
  };
  const report: Session["report"] = (given, once) => {
    const found = withAcceptance(given, journal.provenance.accept);
    journal.addFinding(found);
    const level = objects(found) ? "error" : "warning";
    if (journal.addEvent({ level, message: sentenceOf(found) }, once)) operator.report(found);
    return found;
  };
  /** No two runs give a prompt the same id, so that a late answer cannot reach the next run. */
  let prompts = Date.now();
  const waitFor: Session["waitFor"] = async (message, unit) => {
    const prompt = { id: ++prompts, message, unit };
    progress.change({ prompt });
    try {
      return await operator.ask(prompt, steering.stopped);
    } finally {
      progress.change({ prompt: null });
    }
  };
  const onStability = (stability: Stability): void => journal.update({ provenance: { stability } });
  const statesLeft = (): number | undefined => Math.max(0, (progress.now.planned ?? 0) - journal.states) || undefined;
  const settling = new SettlingCheck(bench, clock, { onStability, report, statesLeft }, journal.provenance.stability);
  const rig = createRig({
    bench,
    steering,
    clock,
    settling,
    relays: new RelayCheck(bench, journal.provenance.accept ?? [], report),
    choices: prepared.sweep,
    dryRun,
    leftLive: setting.leftLive !== undefined,
    report,
    beforeFirstMove: () => setting.beforeFirstMove?.(journal.run),
    onPause(paused) {
      const status = paused ? "paused" : "running";
      journal.update({ status });
      say(paused ? "Paused, with every control voltage at zero." : "Continued.");
      progress.change({ phase: status });
      if (paused) void conditions.watchPause();
    },
  });
  const turns = createTurns(steering);
  const step: Session["step"] = (kind, request, action) => turns.inTurn(() => journal.step(kind, request, action));
  const parts = { ...setting, ...turns, step, prepared, journal, rig, settling, progress, say, report, waitFor };
  const conditions = new Conditioning(parts);
  return { ...parts, conditions, held };
}
