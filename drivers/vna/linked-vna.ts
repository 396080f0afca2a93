import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import type { FoundSetup, Report, Vna, VnaLimits } from "../../src/bench/instruments.js";
import { findingOf, InstrumentError } from "../../src/findings/errors.js";
import { about, type Finding, finding, identityOf, sentenceOf } from "../../src/findings/finding.js";
import { correctionDifference } from "../../src/records/correction.js";
import { processingDifference } from "../../src/records/processing.js";
import type { SweepSettings, SweepSetup } from "../../src/records/setup.js";
import { renormalise } from "../../src/rf/conversions.js";
import { type Network, type RawNetwork, sameFrequencies } from "../../src/rf/network.js";
import { problemOf } from "../faults.js";
import type { Link } from "../transport/link.js";
import { checkRequest, checkTrace } from "./checks.js";
import type { Analyser, Pass } from "./driver.js";
import { type Plan, setUp } from "./plan.js";
import { outlineOf, RunNote } from "./run-note.js";

/** Reported sweep times leave out band changes and retrace, and a two-port calibration sweeps both ways regardless. */
const DEADLINE_FACTOR = 3;
/** The time allowed per point for reading the traces. The slowest case is four parameters as text over GPIB. */
const TRANSFER_MS = 0.5;
/** Once a pass has been timed, it may take this much longer. A frozen analyser is then noticed soon. */
const TIMED = { factor: 1.1, marginMs: 1000 };
/** How long giving the set-up back may take. A run that an analyser's silence has ended does not wait long for it. */
const RELEASE_MS = { usual: 15_000, silent: 1500 };

/** Makes any analyser do any sweep: what the instrument cannot split or average by itself is done here. */
export class LinkedVna implements Vna {
  readonly name: string;
  readonly resource: string;
  readonly identity: string;
  limits: VnaLimits;
  private plan: Plan | undefined;
  /** After a failure the instrument may be in any state, even still sweeping. */
  private inDoubt = false;
  /** True from the first change of a setting until the user's set-up is given back. */
  private touched = false;
  /** True while the last failure was a timeout, of an answer or of connecting. */
  private silent = false;
  /** How long each kind of pass has taken. It outlasts setting up again after a fault. */
  private readonly longestMs = new Map<string, number>();
  private readonly note: RunNote;
  /** True once the note, if there is one, is this run's own. */
  private tookOver = false;

  constructor(
    private readonly link: Link,
    private readonly analyser: Analyser,
    private readonly slackMs: number,
    /** The bench file's word that it cannot reverse, where the instrument does not say so. */
    onePath = false,
  ) {
    this.name = link.name;
    this.resource = link.resource;
    this.identity = analyser.identity;
    this.limits = { ...analyser.limits, onePath: onePath || analyser.limits.onePath };
    this.note = new RunNote(link.resource, analyser.identity);
  }

  correction(): Promise<SweepSetup["correction"]> {
    return this.analyser.correction();
  }

  async found(report?: Report): Promise<FoundSetup> {
    return (await this.analyser.found?.(this.naming(report))) ?? {};
  }

  async configure(wanted: SweepSettings, report?: Report): Promise<SweepSetup> {
    checkRequest(this.name, wanted, this.limits);
    const settings = { ...wanted, onePath: this.limits.onePath };
    if (JSON.stringify(settings) !== JSON.stringify(this.plan?.settings)) this.longestMs.clear();
    const named = this.naming(report);
    this.plan = await this.doubting(async () => {
      if (!this.tookOver) await this.takeOver(settings, named);
      this.tookOver = true;
      return setUp(this.name, this.analyser, settings, named);
    });
    const { setup, passes, evidence } = this.plan;
    const ours = settings.asFound ? [] : passes.map(({ pass }) => outlineOf(pass.frequencies));
    if (!setup.leftOver) this.note.add({ users: evidence, ours });
    // Some models show only by refusing a trace that they drive one port.
    if (settings.ports === 2) this.limits = { ...this.limits, onePath: !setup.parameters.includes("S22") };
    return setup;
  }

  async sweep(signal?: AbortSignal): Promise<RawNetwork> {
    if (!this.plan) throw new InstrumentError(this.name, "cannot sweep before it is configured.");
    signal?.throwIfAborted();
    const { plan, inDoubt } = this;
    return this.doubting(async () => {
      if (inDoubt) this.plan = await this.setUpAgain(plan);
      return { raw: await this.measure(this.plan ?? plan, signal) };
    });
  }

  reconnect(): Promise<void> {
    return this.link.reconnect();
  }

  async giveBack(): Promise<Finding[]> {
    if (!this.touched) return [];
    [this.touched, this.inDoubt] = [false, true];
    const patience = sleep(RELEASE_MS[this.silent ? "silent" : "usual"], undefined, { ref: false });
    const late = patience.then(() => Promise.reject(new Error("it does not answer.")));
    try {
      await Promise.race([this.analyser.release(), late]);
      if (this.tookOver) this.note.remove();
      return [];
    } catch (error) {
      return [about(this.name, finding("not-given-back", { cause: sentenceOf(problemOf(error)) }))];
    }
  }

  async close(): Promise<void> {
    await this.giveBack();
    await this.link.close();
  }

  /** If a run's note is still there and so is its sweep, gives the user's span back in that run's place. */
  private async takeOver(settings: Plan["settings"], report: Report): Promise<void> {
    const { analyser } = this;
    const noted = this.note.read();
    if (noted && analyser.recover) {
      const { before } = await analyser.prepare({ ...settings, averages: 1 }, report);
      // What it will not take back shows again at the end of the run.
      await analyser.release().catch(() => {});
      const present = before?.frequencies && outlineOf(before.frequencies);
      const isOurs = noted.ours.some((sweep) => isDeepStrictEqual(sweep, present));
      const users = isOurs ? noted.users : undefined;
      if (isOurs || before?.leftOver) await analyser.recover(users);
      if (users) report(finding("sweep-recovered", { spanHz: [users.startHz, users.stopHz] }));
    }
    this.note.remove();
  }

  /** Names the analyser in each finding, and drops the repeats that a sweep in several passes gives. */
  private naming(report: Report | undefined): Report {
    const told = new Set<string>();
    return (found) => {
      if (!told.has(identityOf(found))) report?.(about(this.name, found));
      told.add(identityOf(found));
    };
  }

  /** Leaves the instrument in doubt unless `work` succeeds. */
  private async doubting<T>(work: () => Promise<T>): Promise<T> {
    [this.touched, this.inDoubt] = [true, true];
    try {
      const result = await work();
      [this.inDoubt, this.silent] = [false, false];
      return result;
    } catch (error) {
      this.silent = "timeoutSeconds" in findingOf(error).values;
      throw error;
    }
  }

  /** The caller still goes by the set-up that `configure` gave it, so the new one must be the same. */
  private async setUpAgain({ settings, setup }: Plan): Promise<Plan> {
    const plan = await setUp(this.name, this.analyser, settings, () => {});
    const keys = ["parameters", "ifbwHz", "powerDbm", "averages"] as const;
    const changed = sameFrequencies(setup.frequencies, plan.setup.frequencies)
      ? keys.filter((key) => `${setup[key]}` !== `${plan.setup[key]}`).map((key) => `${key} is now ${plan.setup[key]}`)
      : ["its frequencies differ"];
    const differences = changed.concat(
      correctionDifference(setup, plan.setup) ?? [],
      processingDifference(setup.processing, plan.setup.processing) ?? [],
    );
    if (differences.length === 0) return plan;
    throw new InstrumentError(this.name, finding("setup-changed", { differences }));
  }

  private async measure(
    { settings, setup, passes, repeats, referenceOhms }: Plan,
    signal?: AbortSignal,
  ): Promise<Network> {
    const { frequencies, parameters } = setup;
    const stride = 2 * settings.ports ** 2;
    const s = new Float64Array(stride * frequencies.length);
    let offset = 0;
    for (const { pass, picks } of passes) {
      for (let repeat = 0; repeat < repeats; repeat++) {
        const part = await this.timed(pass, passes.length > 1 && repeat === 0, signal);
        checkTrace(this.name, part, parameters);
        for (let point = 0, to = offset; point < picks.length; point++) {
          for (let from = stride * picks[point], end = from + stride; from < end; ) s[to++] += part.s[from++] / repeats;
        }
      }
      offset += stride * picks.length;
    }
    return renormalise({ frequencies, z0: Array<number>(settings.ports).fill(referenceOhms), s });
  }

  private async timed(pass: Pass, retune: boolean, signal?: AbortSignal): Promise<Network> {
    const kind = `${pass.frequencies[0]} ${pass.frequencies.at(-1)} ${pass.frequencies.length}`;
    const longestMs = this.longestMs.get(kind);
    const neededMs = Math.min(
      DEADLINE_FACTOR * 1000 * pass.sweepSeconds + TRANSFER_MS * pass.frequencies.length,
      longestMs === undefined ? Number.POSITIVE_INFINITY : TIMED.factor * longestMs + TIMED.marginMs,
    );
    const start = performance.now();
    const options = { timeoutMs: Math.ceil(this.slackMs + neededMs), signal };
    if (retune) await pass.retune?.(options);
    const network = await pass.measure(options);
    this.longestMs.set(kind, Math.max(longestMs ?? 0, performance.now() - start));
    return network;
  }
}
