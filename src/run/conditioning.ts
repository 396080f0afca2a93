import { setTimeout as sleep } from "node:timers/promises";
import type { Bias } from "../base/bias.js";
import { type Conditions, conditionsKey, describeConditions, type Units } from "../base/conditions.js";
import type { Bench } from "../bench/bench.js";
import { type Condition, conditionsOf, inUnit, POWER, unitsOf } from "../bench/surroundings.js";
import { zeroBias } from "../board/board.js";
import { CodedError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import type { SettlingCheck } from "./checks/settling.js";
import { type Clock, REAL_CLOCK } from "./clock.js";
import { badCondition, checkConditions, secondsBetween } from "./condition-sets.js";
import { tryMeters } from "./first-look.js";
import type { PreparedRun } from "./prepare.js";
import type { ProgressTracker } from "./progress.js";
import type { Rig } from "./rig.js";
import { isWithin, soak } from "./soak.js";
import type { Steering } from "./steering.js";

const PAUSED_POLL_MS = 500;

export interface ConditioningSetting {
  readonly bench: Bench;
  readonly prepared: PreparedRun;
  readonly rig: Rig;
  readonly settling: SettlingCheck;
  readonly progress: ProgressTracker;
  readonly steering: Steering;
  readonly clock?: Clock;
  readonly dryRun: boolean;
  say(message: string): void;
  waitFor(message: string, unit: null): Promise<unknown>;
}

/** A run's conditions and readings: what its procedure wants, what the bench has been brought to, and what is to come. */
export class Conditioning {
  /** Slowest first. */
  readonly known: readonly Condition[];
  /** The sets that the user asked for. */
  readonly asked: readonly Conditions[];
  /** What the next state is to be measured under. */
  wanted: Conditions;
  /** Set once the procedure has shown that it goes through the user's conditions by itself. */
  isSteered = false;
  /** Which of the user's sets the procedure was last started for, and how many states came before that. */
  pass = { index: 0, start: 0 };
  /** The conditions that this run has moved, and must send to their rest. */
  readonly moved = new Set<Condition>();
  /** The source powers that the run is known to need. */
  powers: readonly number[];
  /** The sets after `wanted`, as far as they are known. */
  private ahead: Conditions[];
  /** What has been set, and what has soaked since. The power is the analyser's business. */
  private sent: Conditions = {};
  private reached: Conditions = {};
  /** Counts the times that a soak was lost. */
  private disturbances = 0;
  /** The keys of the sets under which the bench has been used, by the user's conditions only. */
  private readonly used = new Set<string>();

  constructor(private readonly session: ConditioningSetting) {
    this.known = conditionsOf(session.bench.description.conditions);
    this.asked = session.prepared.procedure.conditions ?? [{}];
    [this.wanted, ...this.ahead] = this.asked;
    this.powers = powersIn(this.asked);
  }

  /** Of the conditions that are wanted, and of the readings. */
  get units(): Units {
    const { readings = [] } = this.session.bench.description;
    return unitsOf([...this.known.filter(({ name }) => Object.hasOwn(this.wanted, name)), ...readings]);
  }

  /** How often the run will start its procedure again, under the user's other conditions. */
  get repeatsLeft(): number {
    return this.isSteered ? 0 : this.asked.length - 1 - this.pass.index;
  }

  /** The first of the user's sets under which the bench has not been used. */
  get ignored(): Conditions | undefined {
    return this.asked.find((set) => conditionsKey(set) !== "" && !this.used.has(conditionsKey(set)));
  }

  describe(set: Conditions = this.wanted): string {
    return describeConditions(set, unitsOf(this.known));
  }

  /** Checks a procedure's own set, and fills in what it leaves as it is. */
  complete(set: Conditions, base = this.wanted): Conditions {
    checkConditions(this.known, set);
    const { power = set.power } = this.session.prepared.procedure.sweep;
    if (set.power !== undefined && set.power !== power) {
      throw badCondition(
        `The run steps the power to ${set.power} dBm, so it cannot keep the ${power} dBm that you set.`,
      );
    }
    this.isSteered ||= Object.keys(set).some((name) => Object.hasOwn(this.asked[0], name));
    const whole = { ...base, ...set };
    return Object.fromEntries(
      this.known.flatMap(({ name }) => (Object.hasOwn(whole, name) ? [[name, whole[name]]] : [])),
    );
  }

  /** Takes the sets that the procedure is going to ask for, in their order. */
  plan(sets: readonly Conditions[]): void {
    let last = this.wanted;
    const whole = sets.map((set) => (last = this.complete(set, last)));
    // A procedure that is run once for each of the user's sets has those still to come.
    if (this.repeatsLeft === 0) this.ahead = whole;
    this.powers = powersIn([...this.asked, ...whole]);
  }

  want(set: Conditions): void {
    this.wanted = set;
    if (this.ahead.length > 0 && conditionsKey(this.ahead[0]) === conditionsKey(set)) this.ahead.shift();
  }

  /** Does a step under other conditions than those that are wanted. */
  async under(set: Conditions, step: () => Promise<void>): Promise<void> {
    const { wanted } = this;
    this.wanted = set;
    await step().finally(() => (this.wanted = wanted));
  }

  noteUse(): void {
    const names = Object.keys(this.asked[0]);
    if (names.length > 0) this.used.add(conditionsKey(Object.fromEntries(names.map((at) => [at, this.wanted[at]]))));
  }

  /** The operator has been at the board, so every condition must soak again. */
  disturb(): void {
    this.reached = {};
    this.disturbances++;
  }

  /** A run is often paused to open the chamber. If a condition is seen to stray meanwhile, it soaks again afterwards. */
  async watchPause(): Promise<void> {
    const { steering } = this.session;
    const { interrupted } = steering;
    while (this.moved.size > 0 && steering.interrupted === interrupted && !steering.stopped.aborted) {
      await this.readBack().catch(() => this.disturb());
      await sleep(PAUSED_POLL_MS, undefined, { ref: false });
    }
  }

  /** Brings the bench to the wanted conditions, with the bias at zero meanwhile. Does nothing if it is there. */
  async establish(): Promise<void> {
    const { wanted, inUse, session } = this;
    const changed = inUse.filter(({ name }) => this.reached[name] !== wanted[name]);
    if (changed.length === 0) return;
    const { rig, bench, progress, steering, dryRun, clock = REAL_CLOCK } = session;
    const zero = zeroBias(bench.description.board);
    const laterSeconds = this.ahead.reduce(
      (total, set, at) => total + secondsBetween(this.known, this.ahead[at - 1] ?? wanted, set),
      0,
    );
    const expectedSeconds = secondsBetween(changed, this.reached, wanted);
    await rig.move(zero);
    if (this.moved.size === 0) await rig.use(zero, () => tryMeters(bench));
    for (const condition of changed) await this.send(condition);
    if (dryRun) await clock.sleep(1000 * expectedSeconds);
    else {
      await soak(inUse, wanted, changed, {
        now: () => clock.now() - rig.pausedMs,
        disturbances: () => this.disturbances,
        sleep: (ms) => rig.use(zero, async () => {}).then(() => clock.sleep(ms, steering.stopped)),
        read: (name) => rig.use(zero, () => bench.surroundings.read(name)),
        onWait: (text, seconds) => progress.wait(text, seconds + laterSeconds),
      });
    }
    this.reached = wanted;
    session.settling.doubt();
    progress.wait(undefined, laterSeconds);
  }

  /** Does a step once the bench is `ready`, and again if a condition strayed while the run was paused in that step. */
  async during<T>(ready: () => Promise<void>, step: () => Promise<T>): Promise<T> {
    for (;;) {
      await ready();
      const before = this.disturbances;
      const result = await step();
      if (this.disturbances === before) return result;
    }
  }

  /** Throws if a condition has left its tolerance. The bias is, and stays, at `bias`. */
  async confirm(bias: Bias): Promise<void> {
    if (this.moved.size > 0) await this.session.rig.use(bias, () => this.readBack());
  }

  private async readBack(): Promise<void> {
    for (const condition of this.known) {
      const { name, unit, tolerance } = condition;
      if (tolerance === undefined || !Object.hasOwn(this.sent, name)) continue;
      const [value, read] = [this.sent[name], await this.session.bench.surroundings.read(name)];
      if (isWithin(condition, value, read) || this.session.dryRun) continue;
      throw new CodedError(finding("condition-lost", { name, unit, value, read, tolerance }));
    }
  }

  /** Takes every reading of the bench, and then confirms the conditions. */
  async observe(bias: Bias): Promise<Record<string, number>> {
    const { rig, bench } = this.session;
    const { readings = [] } = bench.description;
    if (readings.length + this.moved.size === 0) return {};
    return rig.use(bias, async () => {
      const values: Record<string, number> = {};
      for (const { name } of readings) values[name] = await bench.surroundings.read(name);
      await this.readBack();
      return values;
    });
  }

  private get inUse(): Condition[] {
    return this.known.filter((each) => each !== POWER && Object.hasOwn(this.wanted, each.name));
  }

  private async send(condition: Condition): Promise<void> {
    const { rig, bench, say, waitFor, dryRun } = this.session;
    const { name, unit, byHand, perMinute, tolerance } = condition;
    const value = this.wanted[name];
    if (this.sent[name] === value) return;
    if (dryRun && !this.moved.has(condition) && tolerance !== undefined && perMinute === undefined) {
      say(`The time that ${name} takes to arrive is not counted, as the bench file gives no perMinute for it.`);
    }
    this.moved.add(condition);
    if (byHand) await waitFor(`Set ${name} to ${inUnit(value, unit)}.`, null);
    else {
      say(`Setting ${name} to ${inUnit(value, unit)}.`);
      await rig.use(zeroBias(bench.description.board), async () => {
        await bench.surroundings.set(name, value);
        // A setting that gets no answer is lost unseen on a broken link, so it is sent again if this fails.
        if (tolerance !== undefined) await bench.surroundings.read(name);
      });
    }
    this.sent = { ...this.sent, [name]: value };
  }
}

/** The least and the greatest, or none. */
function powersIn(sets: readonly Conditions[]): number[] {
  const all = sets.flatMap(({ power }) => power ?? []).sort((a, b) => a - b);
  return all.length > 0 ? [all[0], all[all.length - 1]] : [];
}
