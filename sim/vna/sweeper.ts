import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { SimAnalyserOptions } from "../device.js";
import { Receiver } from "./receiver.js";

export interface SweepJob {
  readonly frequencies: Float64Array;
  readonly sweeps: number;
  /** The length of the running average; 1 for none. */
  readonly averages: number;
  /** The noise of one sweep, relative to that at the default IF bandwidth. */
  readonly noise: number;
  /** Each sweep, in real time. */
  readonly seconds: number;
  readonly corrected: boolean;
  readonly sourceOn: boolean;
  /** Left out where the signal is too small for a diode to rectify. */
  readonly powerDbm?: number;
}

/** In real time a sweep looks at the device this often, so a bias that is still moving bends the trace. */
const SLICE_SECONDS = 0.01;
const MOST_SLICES = 32;
/** Timers can be this late, so the end of a sweep is waited for turn by turn. */
const TIMER_SLACK_MS = 1.5;

/** An analyser's sweeps and its trace memory, which keeps the old data until a sweep overwrites it. */
export class Sweeper {
  /** Resolves when the sweeps under way end or are aborted. */
  pending: Promise<void> | undefined;
  /** Sweeps since the average was restarted. */
  averaged = 0;
  private memory = new Float64Array(0);
  private finish: (() => void) | undefined;
  private readonly receiver: Receiver;

  constructor(private readonly options: SimAnalyserOptions) {
    this.receiver = new Receiver(options);
  }

  /** A two-port's `s`, unless nothing of this length has been swept. */
  trace(points: number): Float64Array | undefined {
    return this.memory.length === 8 * points ? this.memory : undefined;
  }

  start(job: SweepJob): void {
    this.abort();
    if (this.options.realtime) void this.sweepInTime(job, this.awaitTrigger());
    else this.sweepAtOnce(job);
  }

  /** Stays busy until aborted. */
  awaitTrigger(): Promise<void> {
    this.pending ??= new Promise((resolve) => {
      this.finish = resolve;
    });
    return this.pending;
  }

  abort(): void {
    this.pending = undefined;
    this.finish?.();
  }

  sweepAtOnce(job: SweepJob): void {
    this.allocate(job);
    this.blend(job, job.sweeps, 0, job.frequencies.length);
    this.averaged += job.sweeps;
  }

  private async sweepInTime(job: SweepJob, turn: Promise<void>): Promise<void> {
    const began = performance.now();
    const points = job.frequencies.length;
    const slices = Math.min(Math.ceil(job.seconds / SLICE_SECONDS), MOST_SLICES, points);
    const timeAt = (sweeps: number): number => began + 1000 * job.seconds * sweeps;
    this.allocate(job);
    for (let sweep = 0; sweep < job.sweeps; sweep++, this.averaged++) {
      for (let slice = 0; slice < slices; slice++) {
        this.blend(job, 1, Math.floor((slice * points) / slices), Math.floor(((slice + 1) * points) / slices));
        const waitMs = timeAt(sweep + (slice + 1) / slices) - performance.now() - TIMER_SLACK_MS;
        if (waitMs >= 1) await sleep(Math.floor(waitMs), undefined, { ref: false });
        if (this.pending !== turn) return;
      }
    }
    while (performance.now() < timeAt(job.sweeps)) await nextTurn();
    if (this.pending === turn) this.abort();
  }

  private allocate({ frequencies }: SweepJob): void {
    if (this.trace(frequencies.length)) return;
    this.memory = new Float64Array(8 * frequencies.length);
    this.averaged = 0;
  }

  /** Folds sweeps into the points from `first` to `end`. The nth sweep of an average weighs 1/n, up to its length. */
  private blend(job: SweepJob, sweeps: number, first: number, end: number): void {
    let [kept, variance] = [1, 0];
    for (let sweep = 1; sweep <= sweeps; sweep++) {
      const weight = 1 / Math.min(this.averaged + sweep, job.averages);
      kept *= 1 - weight;
      variance = variance * (1 - weight) ** 2 + weight ** 2;
    }
    const values = this.memory.subarray(8 * first, 8 * end);
    const seen = job.sourceOn
      ? this.receiver.look(job.frequencies, job.corrected, job.powerDbm)
      : new Float64Array(8 * end);
    if (kept === 0) values.set(seen.subarray(8 * first, 8 * end));
    else values.set(values.map((old, at) => kept * old + (1 - kept) * seen[8 * first + at]));
    this.receiver.addNoise(values, job.noise * Math.sqrt(variance));
  }
}
