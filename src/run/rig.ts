import { setTimeout as sleep } from "node:timers/promises";
import type { AppliedBias, Bench } from "../bench/bench.js";
import type { SweepSettings, SweepSetup } from "../bench/instruments.js";
import { InstrumentError, isTransient, sentencesOf } from "../errors.js";
import { type Bias, zeroBias } from "../model/board.js";
import { parameterIndex, type RawNetwork, sameFrequencies } from "../rf/network.js";
import { setupDifference } from "./differences.js";
import type { Steering } from "./steering.js";

/** The waits before each retry of one step. */
const RETRY_WAITS_MS = [20, 100, 300, 1000, 2000];
/** SCPI writes "no value" as 9.91e37 and infinity as 9.9e37. */
const LARGEST_VALUE = 1e30;

/** The bench's instruments, with passing faults retried and pauses honoured. */
export interface Rig {
  configure(settings: SweepSettings): Promise<SweepSetup>;
  move(bias: Bias): Promise<AppliedBias>;
  /** Moves, sweeps, and confirms that the bias held. Only a sound trace is returned. */
  acquire(bias: Bias): Promise<AppliedBias & { trace: RawNetwork }>;
}

export interface RigEvents {
  onRetry(message: string): void;
  onPause(paused: boolean): void;
}

export function createRig({ vna, bias: outputs, description }: Bench, steering: Steering, events: RigEvents): Rig {
  let configured: { settings: SweepSettings; setup: SweepSetup } | undefined;
  let started = false;
  const inDoubt = { vna: false, bias: false };

  async function readyAnalyser(): Promise<void> {
    if (!inDoubt.vna) return;
    await vna.reconnect();
    const difference = configured && setupDifference(configured.setup, await vna.configure(configured.settings));
    if (difference) throw new InstrumentError(vna.name, `was set up again after a fault, but ${difference}.`);
    inDoubt.vna = false;
  }

  async function moveTo(bias: Bias, signal: AbortSignal): Promise<AppliedBias> {
    if (inDoubt.bias) await outputs.recover(signal);
    inDoubt.bias = false;
    if (!started) await outputs.start(signal);
    started = true;
    return outputs.moveTo(bias, signal);
  }

  async function holdWhilePaused(): Promise<void> {
    if (started) await moveTo(zeroBias(description.board), steering.stopped);
    events.onPause(true);
    await steering.continued();
    events.onPause(false);
  }

  async function persist<T>(step: (signal: AbortSignal) => Promise<T>): Promise<T> {
    for (let faults = 0; ; ) {
      steering.stopped.throwIfAborted();
      let signal = steering.stopped;
      try {
        while (steering.paused) await holdWhilePaused();
        signal = steering.interrupted;
        return await step(signal);
      } catch (error) {
        steering.stopped.throwIfAborted();
        if (signal.aborted) {
          // A pause cut it short. The analyser may still be busy with the sweep that was dropped.
          inDoubt.vna = true;
          continue;
        }
        if (!isTransient(error)) throw error;
        if (faults === RETRY_WAITS_MS.length) {
          throw new Error(`${sentence(error.message)} Gave up after ${faults} retries.`, { cause: error });
        }
        inDoubt[error.instrument === vna.name ? "vna" : "bias"] = true;
        // Any advice after the first sentence is kept for the last failure.
        events.onRetry(`${sentence(sentencesOf(error.message)[0])} Retry ${faults + 1} of ${RETRY_WAITS_MS.length}.`);
        await sleep(RETRY_WAITS_MS[faults++], undefined, { signal: steering.interrupted }).catch(() => {});
      }
    }
  }

  return {
    configure: (settings) =>
      persist(async () => {
        await readyAnalyser();
        configured = { settings, setup: await vna.configure(settings) };
        return configured.setup;
      }),
    move: (bias) => persist((signal) => moveTo(bias, signal)),
    acquire: (bias) =>
      persist(async (signal) => {
        await readyAnalyser();
        const applied = await moveTo(bias, signal);
        const trace = await vna.sweep(signal);
        const flaw = configured && flawOf(trace, configured.setup);
        if (flaw) throw new InstrumentError(vna.name, flaw, { transient: true });
        await outputs.confirm();
        return { ...applied, trace };
      }),
  };
}

/** Drivers check their traces too, but a user's own driver might not. */
function flawOf({ raw }: RawNetwork, setup: SweepSetup): string | undefined {
  const stride = 2 * raw.z0.length ** 2;
  if (raw.s.length !== stride * setup.frequencies.length || !sameFrequencies(raw.frequencies, setup.frequencies)) {
    return `gave a trace on other frequencies than the ${setup.frequencies.length} that were set.`;
  }
  for (const parameter of setup.parameters) {
    for (let at = 2 * parameterIndex(parameter, raw.z0.length); at < raw.s.length; at += stride) {
      if (!(Math.abs(raw.s[at]) < LARGEST_VALUE && Math.abs(raw.s[at + 1]) < LARGEST_VALUE)) {
        return `gave no valid ${parameter} at point ${Math.floor(at / stride) + 1}.`;
      }
    }
  }
  return undefined;
}

function sentence(text: string): string {
  return /[.?!]$/.test(text) ? text : `${text}.`;
}
