import { isDeepStrictEqual } from "node:util";
import type { BenchFile } from "../../drivers/bench-file.js";
import { parseAccepted } from "../../src/findings/acceptance.js";
import { errorFor, InputError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import type { Held, HoldControl, HoldRequest } from "../../src/run/control.js";
import { settableBias } from "../../src/run/plan.js";
import { inUse } from "../ownership/acquire.js";
import { type JobSetting, type StartedJob, startJob } from "./job.js";
import type { JobEnd } from "./job-process.js";
import { failureOnPage } from "./page-message.js";

/** A hold ramps down when its tab has not asked for its trace for this long, or nobody has moved or kept a state. */
export const PATIENCE_MS = { page: 15_000, user: 30 * 60_000 };

type Settings = Pick<HoldRequest, "parameters" | "serial" | "accept">;

interface Holding {
  readonly job: StartedJob<Partial<JobEnd>>;
  readonly tab: string | undefined;
  readonly settings: Settings;
  readonly timers: Record<keyof typeof PATIENCE_MS, NodeJS.Timeout>;
  /** The requests to keep a state that have not failed, by the number of states that their callers had seen. */
  readonly keeps: Map<number, ReturnType<HoldControl["keep"]>>;
  /** Set once it has been told to end: to the reason, or to null where that is what was asked for. */
  ending?: string | null;
}

const notHolding = (text: string): Error => new InputError(text, { code: "not-holding" });

/** The dashboard's side of a hold, which runs in a process of its own like any other run. */
export function createHoldControl(file: BenchFile, setting: JobSetting): HoldControl & { now(): Held | null } {
  let held: Held | null = null;
  let holding: Holding | undefined;
  /** Counts the releases, so that a request which was waiting during one starts nothing. */
  let releases = 0;
  const update = (changes: Partial<Held>): void => {
    held &&= { ...held, ...changes };
  };

  async function end(why: string | null): Promise<void> {
    if (!holding) return;
    if (holding.ending === undefined) holding.ending = why;
    holding.job.stop();
    await holding.job.ended;
  }

  function start({ bias, tab }: HoldRequest, settings: Settings): void {
    const serial = settings.serial ?? null;
    const nothingYet = { trace: null, sweeps: 0, run: null, kept: 0, message: null };
    held = { phase: "starting", tab: tab ?? null, serial, asked: bias, bias, ...nothingYet };
    if (serial) setting.onBoard?.(serial);
    const timers = {
      page: setTimeout(end, PATIENCE_MS.page, "The hold ended because its page was closed."),
      user: setTimeout(end, PATIENCE_MS.user, "The hold ended because nothing was changed for half an hour."),
    };
    const job = startJob<Partial<JobEnd>>({ held: update }, ({ call }) =>
      call("hold", { ...settings, bias }, setting.files).catch(failureOnPage),
    );
    const started: Holding = { job, tab, settings, timers, keeps: new Map() };
    holding = started;
    void job.ended.then(({ error, run }) => {
      for (const timer of Object.values(timers)) clearTimeout(timer);
      holding = undefined;
      const { ending = "The hold was stopped." } = started;
      // A process that is stopped while it is still loading just dies, which is no error.
      const stoppedEarly = started.ending !== undefined && run === undefined;
      update({ phase: "ended", message: stoppedEarly ? ending : (error ?? ending) });
      setting.onEnd();
    });
  }

  /** The hold that can still be steered, if there is one. Throws if it is another tab's. */
  function heldBy(tab: string | undefined): Holding | undefined {
    if (!holding || holding.ending !== undefined) return undefined;
    if (holding.tab !== tab) throw errorFor(finding("held-elsewhere", {}));
    holding.timers.user.refresh();
    return holding;
  }

  return {
    async hold(request) {
      const { tab, moveOnly } = request;
      const before = heldBy(tab)?.settings;
      if (moveOnly && !before) throw notHolding("No state is being held, so nothing was moved.");
      const bias = settableBias(file, request.bias);
      const settings: Settings = {
        parameters: request.parameters ?? before?.parameters ?? {},
        serial: request.serial ?? before?.serial ?? file.serial ?? undefined,
        accept: parseAccepted(request.accept ?? before?.accept ?? []),
      };
      if (!isDeepStrictEqual(settings, before)) {
        const releasesBefore = releases;
        await end(null);
        const other = await setting.otherOwner();
        if (releases !== releasesBefore) throw notHolding("The hold was released before it had begun.");
        if (!holding && other) throw inUse(other);
        if (!holding) return start({ bias, tab }, settings);
      }
      heldBy(tab)?.job.tell("move", bias);
      update({ asked: bias });
    },
    now: () => held,
    held(tab) {
      if (holding?.tab === tab) holding?.timers.page.refresh();
      return held;
    },
    async keep({ label = "", tab, seen } = {}) {
      const own = heldBy(tab);
      if (!own) throw notHolding("No state is being held, so there is nothing to keep.");
      if (held?.phase === "paused") throw notHolding("The hold is paused. Continue it before keeping a state.");
      const kept = (seen === undefined ? undefined : own.keeps.get(seen)) ?? own.job.call("keep", label);
      if (seen !== undefined) own.keeps.set(seen, kept);
      try {
        const { run, states } = await kept;
        update({ run, kept: states });
        return { run, states };
      } catch (error) {
        if (seen !== undefined) own.keeps.delete(seen);
        if (error instanceof InputError) throw errorFor(finding("not-kept", { text: failureOnPage(error).error }));
        await own.job.ended;
        throw notHolding(`The hold ended before the state was stored. ${held?.message ?? ""}`.trim());
      }
    },
    async release(tab) {
      if (tab !== undefined && holding && holding.tab !== tab) throw errorFor(finding("held-elsewhere", {}));
      releases++;
      await end(tab === undefined && holding?.tab ? "The hold was stopped." : null);
    },
  };
}
