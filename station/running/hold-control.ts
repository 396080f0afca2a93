import type { BenchFile } from "../../drivers/bench-file.js";
import { InputError } from "../../src/findings/errors.js";
import type { Held, HoldControl, HoldRequest } from "../../src/run/control.js";
import { settableBias } from "../../src/run/plan.js";
import { inUse } from "../ownership/acquire.js";
import { askHolders } from "../ownership/lock.js";
import { type StartedJob, startJob } from "./job.js";
import type { JobEnd } from "./job-process.js";
import { failureOnPage } from "./page-message.js";
import type { RunFiles } from "./request.js";

/** A hold ramps down when no page has asked for its trace for this long, or nobody has moved or kept a state. */
export const PATIENCE_MS = { page: 15_000, user: 30 * 60_000 };

const notHolding = (text: string): Error => new InputError(text, { code: "not-holding" });

/** The dashboard's side of a hold, which runs in a process of its own like any other run. */
export function createHoldControl(file: BenchFile, files: RunFiles, onEnd: () => void): HoldControl {
  let held: Held | null = null;
  let job: StartedJob<Partial<JobEnd>> | undefined;
  let timers: Record<keyof typeof PATIENCE_MS, NodeJS.Timeout> | undefined;
  let reason: string | undefined;
  const keeping: ((kept: { run: number; states: number } | undefined) => void)[] = [];
  const update = (changes: Partial<Held>): void => {
    held &&= { ...held, ...changes };
  };

  async function release(why: string): Promise<void> {
    reason ??= why;
    job?.stop();
    await job?.ended;
  }

  function start(hold: HoldRequest): void {
    const { bias } = hold;
    held = { phase: "starting", asked: bias, bias, trace: null, sweeps: 0, run: null, kept: 0, message: null };
    reason = undefined;
    const started = {
      page: setTimeout(release, PATIENCE_MS.page, "The page was closed, so the bias was ramped down."),
      user: setTimeout(release, PATIENCE_MS.user, "Nothing was changed for half an hour, so the bias was ramped down."),
    };
    timers = started;
    const onChange = (changes: Partial<Held>): void => {
      update(changes);
      if (changes.kept && changes.run) keeping.shift()?.({ run: changes.run, states: changes.kept });
    };
    job = startJob({ held: onChange }, ({ call }) => call("hold", hold, files).catch(failureOnPage));
    void job.ended.then(({ error, run }) => {
      for (const timer of Object.values(started)) clearTimeout(timer);
      [job, timers] = [undefined, undefined];
      // A process that is stopped while it is still loading just dies, which is no error.
      const stoppedEarly = reason !== undefined && run === undefined;
      update({
        phase: "ended",
        message: (stoppedEarly ? reason : error) ?? reason ?? "The hold was stopped, and the bias was ramped down.",
      });
      for (const resolve of keeping.splice(0)) resolve(undefined);
      onEnd();
    });
  }

  return {
    async hold(request) {
      if (request.moveOnly && (!job || reason)) throw notHolding("No state is being held, so nothing was moved.");
      const bias = settableBias(file, request.bias);
      // A hold that is ramping down cannot be moved any more, so a new one follows it.
      if (reason) await job?.ended;
      const holders = job ? [] : await askHolders(file.addresses, { type: "status" });
      const other = holders.find(({ brief }) => !brief);
      if (!job && other) throw inUse(other);
      if (job) job.tell("command", { bias });
      else start({ ...request, bias });
      update({ asked: bias });
      timers?.user.refresh();
    },
    held() {
      timers?.page.refresh();
      return held;
    },
    async keep(label = "") {
      if (!job) throw notHolding("No state is being held, so there is nothing to keep.");
      if (held?.phase === "paused") throw notHolding("The hold is paused. Continue it before keeping a state.");
      timers?.user.refresh();
      job.tell("command", { keep: label });
      const kept = await new Promise<Parameters<(typeof keeping)[0]>[0]>((resolve) => keeping.push(resolve));
      if (!kept) throw notHolding(`The hold ended before the state was stored. ${held?.message}`);
      return kept;
    },
    release: () => release("The bias was ramped down."),
  };
}
