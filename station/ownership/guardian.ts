import type { BenchFile } from "../../drivers/bench-file.js";
import { unlessAborted } from "../../src/base/unless-aborted.js";
import type { Level } from "../../src/bench/bench.js";
import { finding } from "../../src/findings/finding.js";
import type { Progress } from "../../src/run/control.js";
import type { Steering } from "../../src/run/steering.js";
import { type Child, startChild } from "../rpc.js";
import type { Activity, GuardianProcess, Runner } from "./guardian-process.js";
import { withLevel } from "./levels.js";

const REPORT_EVERY_MS = 100;
/** An answer through the lock has a limited length. */
const LONGEST_MESSAGE = 1000;
/** A message is news for this long. The run's log keeps it. */
const MESSAGE_MS = 10_000;

/** The runner's side of its guardian: a second process that holds the bench's lock, and ramps down if the runner dies. */
export interface Guardian {
  /** Takes the bench's lock. Rejects if another process has it, or if the run is stopped meanwhile. */
  lock(file: BenchFile, db: string, who: string, serial: Activity["serial"]): Promise<void>;
  report(progress: Progress): void;
  say(message: string): void;
  /** A level that may lie outside the range last told is passed on at once, and so before the voltage moves. */
  onLevel(level: Level): void;
  /** Tells the guardian that the runner has finished its own ramp down, and waits until the lock is free. */
  release(): Promise<void>;
}

function launch(): { guardian: Child<GuardianProcess>; offered: Partial<Runner> } {
  const module = new URL("./guardian-process.js", import.meta.url);
  const offered = {};
  // Detached, so that a signal to the runner's process group misses it.
  return { offered, guardian: startChild(module, offered, finding("guardian-died", {}), { detached: true }) };
}

let ahead: ReturnType<typeof launch> | undefined;

/** Starts the next run's guardian now, so that this run need not wait for it. If none comes, it ends with this process. */
export function startGuardianAhead(): void {
  ahead ??= launch();
  ahead.guardian.process.unref();
  ahead.guardian.process.channel?.unref();
}

/** Starts a guardian. It takes a moment to come up, so start it before loading anything else. */
export function startGuardian(steering: Steering, runner: Runner): Guardian {
  const { guardian, offered } = ahead?.guardian.process.connected ? ahead : launch();
  ahead = undefined;
  guardian.process.ref();
  guardian.process.channel?.ref();
  Object.assign(offered, runner);
  void guardian.gone.then(steering.stop);
  steering.stopped.addEventListener("abort", () => guardian.tell("stopping"));

  let latest: Activity = { progress: null, levels: {} };
  let sent = latest;
  const flush = (): void => {
    if (latest !== sent) guardian.tell("publish", latest);
    sent = latest;
  };
  const timer = setInterval(flush, REPORT_EVERY_MS).unref();
  const forgetting = setTimeout(() => {
    latest = { ...latest, message: null };
  }, MESSAGE_MS).unref();

  return {
    lock(file, db, who, serial) {
      latest = { ...latest, serial };
      flush();
      return unlessAborted(guardian.call("lock", { file, db, who }), steering.stopped);
    },
    report(progress) {
      // What was said in one phase, such as that a pause has the voltages at zero, is not carried into the next.
      latest = { ...latest, progress, message: progress.phase === latest.progress?.phase ? latest.message : null };
      if ((["run", "phase", "prompt"] as const).some((key) => progress[key] !== sent.progress?.[key])) flush();
    },
    say(message) {
      latest = { ...latest, message: message.slice(0, LONGEST_MESSAGE) };
      forgetting.refresh();
    },
    onLevel(level) {
      latest = { ...latest, levels: withLevel(latest.levels, level) };
      const [now, told] = [level.range, sent.levels[level.control]?.range];
      if (!now || !told || now.minVolts < told.minVolts || now.maxVolts > told.maxVolts) flush();
    },
    async release() {
      clearInterval(timer);
      clearTimeout(forgetting);
      guardian.tell("release");
      await guardian.gone;
    },
  };
}
