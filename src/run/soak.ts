import type { Conditions } from "../base/conditions.js";
import { type Condition, inUnit } from "../bench/surroundings.js";
import { CodedError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";

/** A read-back is looked at twenty times in a soak, or in the wait so far if that is longer, within these bounds. */
const POLL_MS = { least: 50, most: 1000 };
/** With no timeout, a condition may stand still for ten soak times, within these bounds: a compressor starts late. */
const PATIENCE_MS = { least: 20_000, most: 15 * 60_000 };

export interface SoakSetting {
  /** A clock that stands still while the run is paused. */
  now(): number;
  /** Grows whenever a condition is known to have strayed unseen by these waits. */
  disturbances(): number;
  sleep(ms: number): Promise<void>;
  read(name: string): Promise<number>;
  /** Hears what is being waited for, and about how long that will take. */
  onWait(text: string, seconds: number): void;
}

/**
 * Waits until each condition has stayed within its tolerance for its soak time, all at once. Those that have not
 * `changed` have soaked already, unless they are seen to leave. Throws if one does not arrive.
 */
export async function soak(
  conditions: readonly Condition[],
  wanted: Conditions,
  changed: readonly Condition[],
  { now, disturbances, sleep, read, onWait }: SoakSetting,
): Promise<void> {
  const waits = conditions.map((each) => new Wait(each, wanted[each.name], now(), changed.includes(each)));
  const shortestMs = Math.min(...conditions.map(({ soakSeconds }) => 1000 * soakSeconds));
  const startMs = now();
  for (let known = disturbances(); ; ) {
    for (const wait of waits) {
      const { name, tolerance } = wait.condition;
      wait.see(tolerance === undefined ? wanted[name] : await read(name), now());
    }
    if (known !== disturbances()) {
      known = disturbances();
      for (const wait of waits) wait.restart();
      continue;
    }
    const [slowest] = waits.filter(({ isDone }) => !isDone).sort((a, b) => b.leftMs - a.leftMs);
    if (!slowest) return;
    onWait(slowest.text, slowest.leftMs / 1000);
    const pollMs = Math.min(POLL_MS.most, Math.max(POLL_MS.least, shortestMs / 20, (now() - startMs) / 20));
    await sleep(slowest.isInside ? Math.min(pollMs, Math.ceil(slowest.leftMs)) : pollMs);
  }
}

/** One condition on its way to a value. */
class Wait {
  isInside = false;
  /** Until it has soaked, as far as that can be told. */
  leftMs = 0;
  text = "";
  private insideSinceMs: number | undefined;
  private hasArrived = false;
  private firstDistance: number | undefined;
  private closest: { distance: number; atMs: number };

  constructor(
    readonly condition: Condition,
    private readonly value: number,
    private readonly startMs: number,
    isChanged: boolean,
  ) {
    this.insideSinceMs = isChanged ? undefined : -Infinity;
    this.closest = { distance: Infinity, atMs: startMs };
  }

  get isDone(): boolean {
    return this.isInside && this.leftMs <= 0;
  }

  restart(): void {
    this.insideSinceMs = undefined;
  }

  see(read: number, nowMs: number): void {
    const { condition, value, startMs } = this;
    const { name, unit, tolerance = 0, soakSeconds, perMinute } = condition;
    const distance = Math.abs(read - value);
    this.firstDistance ??= distance;
    if (distance < this.closest.distance - tolerance / 10) this.closest = { distance, atMs: nowMs };
    this.isInside = isWithin(condition, value, read);
    if (this.isInside) {
      this.hasArrived = true;
      this.insideSinceMs ??= nowMs;
      this.leftMs = this.insideSinceMs + 1000 * soakSeconds - nowMs;
      this.text = `soaking at ${name} = ${inUnit(value, unit)}`;
      return;
    }
    this.insideSinceMs = undefined;
    if (nowMs > this.deadlineMs) {
      const seconds = (nowMs - startMs) / 1000;
      const { hasArrived } = this;
      throw new CodedError(
        finding("condition-not-reached", { name, unit, value, read, tolerance, seconds, hasArrived }),
      );
    }
    const covered = this.firstDistance - distance;
    const perMs = covered > tolerance ? covered / (nowMs - startMs) : (perMinute ?? Infinity) / 60_000;
    this.leftMs = (distance - tolerance) / perMs + 1000 * soakSeconds;
    this.text = `${name} reads ${inUnit(read, unit)}, on its way to ${inUnit(value, unit)}`;
  }

  /** One that has arrived and left again is given the time of the soak that it has lost, on top. */
  private get deadlineMs(): number {
    const { timeoutSeconds, soakSeconds } = this.condition;
    const lostMs = this.hasArrived ? 1000 * soakSeconds : 0;
    if (timeoutSeconds !== undefined) return this.startMs + 1000 * timeoutSeconds + lostMs;
    // With no soak time, nothing tells how slow the instrument is.
    const patienceMs = Math.min(PATIENCE_MS.most, Math.max(PATIENCE_MS.least, 10_000 * soakSeconds || Infinity));
    return this.closest.atMs + patienceMs + lostMs;
  }
}

/** The margin keeps 70.2 − 70 from exceeding a tolerance of 0.2 by a rounding error. */
export function isWithin({ tolerance = 0 }: Condition, value: number, read: number): boolean {
  return Math.abs(read - value) <= tolerance * (1 + 1e-9);
}
