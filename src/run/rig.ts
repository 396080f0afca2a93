import type { Bias } from "../base/bias.js";
import { unlessAborted } from "../base/unless-aborted.js";
import type { AppliedBias, Bench } from "../bench/bench.js";
import { zeroBias } from "../board/board.js";
import { InstrumentError, isTransient } from "../findings/errors.js";
import { type Finding, finding, sentenceOf } from "../findings/finding.js";
import type { SweepSettings, SweepSetup } from "../records/setup.js";
import { type Network, parameterIndex, type RawNetwork, sameFrequencies } from "../rf/network.js";
import type { Clock } from "./clock.js";
import { setupDifference } from "./differences.js";
import { freshSweeps } from "./fresh-sweeps.js";
import type { SettlingCheck } from "./settling-check.js";
import type { Steering } from "./steering.js";

/** The waits before each retry of one step. */
const RETRY_WAITS_MS = [20, 100, 300, 1000, 2000];
/** Each try on a frozen analyser costs a timeout, so after its first retry none starts later than this. */
const ANALYSER_PATIENCE_MS = 4500;
/** SCPI writes "no value" as 9.91e37 and infinity as 9.9e37. */
const LARGEST_VALUE = 1e30;

export interface Acquired extends AppliedBias {
  /** As the analyser sent it. */
  readonly trace: RawNetwork;
  readonly network: Network;
}

/** The bench's instruments, with passing faults retried and pauses honoured. Calls take their turns in order. */
export interface Rig {
  /** True once a voltage may have been set. */
  readonly started: boolean;
  configure(settings: SweepSettings): Promise<SweepSetup>;
  /** With `confirm`, also checks that the outputs are still as they were set. */
  move(bias: Bias, confirm?: boolean): Promise<AppliedBias>;
  /**
   * Moves, sweeps until the trace has settled, and confirms that the bias held. A trace that is cut short or holds
   * invalid numbers is retried. `earlier` is the trace of a state that is being measured again.
   */
  acquire(bias: Bias, correct: ((trace: RawNetwork) => Network) | null, earlier?: Network): Promise<Acquired>;
  /** Moves and sweeps once for a check, with no watch on settling. It counts as an extra sweep, and is not a state. */
  probe(bias: Bias, correct: ((trace: RawNetwork) => Network) | null): Promise<Acquired>;
  /** Moves and sweeps just once: for a calibration standard, or a live view. */
  capture(bias: Bias): Promise<{ set: Bias; trace: RawNetwork }>;
  /** Resolves when no call can move a voltage any more. After a stop, this does not wait for the analyser. */
  idle(): Promise<void>;
  /** Gives the analyser its user's set-up back, and returns a finding for each part that failed. */
  giveBack(): Promise<Finding[]>;
}

export interface RigSetting {
  readonly bench: Bench;
  readonly steering: Steering;
  readonly clock: Clock;
  readonly settling: SettlingCheck;
  readonly dryRun: boolean;
  /** True where an earlier run may have left voltages on. */
  readonly leftLive: boolean;
  report(found: Finding, once?: boolean): void;
  beforeFirstMove(): void;
  onPause(paused: boolean): void;
}

export function createRig({ bench, steering, clock, settling, dryRun, leftLive, report, ...events }: RigSetting): Rig {
  const { vna, bias: outputs } = bench;
  const zero = zeroBias(bench.description.board);
  const sweep = dryRun ? (_: Bias, signal: AbortSignal) => vna.sweep(signal) : freshSweeps(vna);
  let configured: { settings: SweepSettings; setup: SweepSetup } | undefined;
  let started = false;
  const inDoubt = { vna: false, bias: false, start: true };
  let queue: Promise<unknown> = Promise.resolve();
  let analyserFree: Promise<unknown> = Promise.resolve();
  /** The last bias asked for, and whether a pause has taken the outputs away from it. */
  let wanted: Bias | undefined;
  let parked = false;

  /** Setting up cannot be cut short, but a pause or a stop must not wait for a silent analyser. */
  function setUp(settings: SweepSettings, signal: AbortSignal): Promise<SweepSetup> {
    const setup = analyserFree.then(async () => {
      if (inDoubt.vna) await vna.reconnect();
      return vna.configure(settings, (found) => report(found, true));
    });
    analyserFree = setup.catch(() => {});
    return unlessAborted(setup, signal).then((done) => {
      inDoubt.vna = false;
      return done;
    });
  }

  async function readyAnalyser(signal: AbortSignal): Promise<void> {
    if (!inDoubt.vna || !configured) return;
    const difference = setupDifference(configured.setup, await setUp(configured.settings, signal));
    if (difference) throw new InstrumentError(vna.name, finding("setup-changed", { differences: [difference] }));
  }

  async function moveTo(bias: Bias, signal: AbortSignal): Promise<AppliedBias> {
    if (!started) events.beforeFirstMove();
    started = true;
    if (inDoubt.bias) {
      await outputs.recover(signal);
      settling.noteMove(zero, 0);
    }
    inDoubt.bias = false;
    if (inDoubt.start) await outputs.start(signal);
    inDoubt.start = false;
    const startMs = clock.now();
    const applied = await outputs.moveTo(bias, signal);
    settling.noteMove(applied.set, clock.now() - startMs);
    parked = false;
    return applied;
  }

  async function holdWhilePaused(): Promise<void> {
    if (started || leftLive) await moveTo(zero, steering.stopped);
    parked = true;
    events.onPause(true);
    await steering.continued();
    events.onPause(false);
  }

  async function persist<T>(step: (signal: AbortSignal) => Promise<T>): Promise<T> {
    for (let faults = 0, firstFaultMs = 0; ; ) {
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
        const culprit = error.instrument === vna.name ? "vna" : "bias";
        if (faults === 0) firstFaultMs = clock.now();
        if (
          faults === RETRY_WAITS_MS.length ||
          (culprit === "vna" && clock.now() - firstFaultMs > ANALYSER_PATIENCE_MS)
        ) {
          throw error;
        }
        inDoubt[culprit] = true;
        const { code, finding: cause } = error;
        report(
          finding("retried", {
            code,
            cause: sentence(sentenceOf(cause)),
            retry: faults + 1,
            most: RETRY_WAITS_MS.length,
          }),
        );
        await clock.sleep(RETRY_WAITS_MS[faults++], steering.interrupted).catch(() => {});
      }
    }
  }

  function inOrder<T>(step: (signal: AbortSignal) => Promise<T>, bias?: Bias): Promise<T> {
    const result = queue.then(() => {
      wanted = bias ?? wanted;
      return persist(step);
    });
    queue = result.catch(() => {});
    return result;
  }

  async function soundTrace(set: Bias, signal: AbortSignal): Promise<RawNetwork> {
    const trace = await sweep(set, signal);
    const flaw = configured && flawOf(trace, configured.setup);
    if (flaw) throw new InstrumentError(vna.name, finding("bad-trace", { flaw }), { transient: true });
    await outputs.confirm();
    return trace;
  }

  // The procedure may be sleeping, computing or waiting for an answer. The pause is then a step of its own, which
  // afterwards puts the bias back where the procedure left it.
  steering.onPause(() => {
    inOrder(async (signal) => parked && wanted && moveTo(wanted, signal)).catch(steering.stop);
  });

  return {
    get started() {
      return started;
    },
    configure: (settings) =>
      inOrder(async (signal) => {
        configured = { settings, setup: await setUp(settings, signal) };
        return configured.setup;
      }),
    move: (bias, confirm = false) =>
      inOrder(async (signal) => {
        const applied = await moveTo(bias, signal);
        if (confirm) await outputs.confirm();
        return applied;
      }, bias),
    acquire: (bias, correct, earlier) =>
      inOrder(async (signal) => {
        await readyAnalyser(signal);
        const applied = await moveTo(bias, signal);
        const once = async (): Promise<Acquired> => {
          const trace = await soundTrace(applied.set, signal);
          return { ...applied, trace, network: correct ? correct(trace) : trace.raw };
        };
        return settling.sweep(once, signal, earlier);
      }, bias),
    probe: (bias, correct) =>
      inOrder(async (signal) => {
        await readyAnalyser(signal);
        const applied = await moveTo(bias, signal);
        const trace = await soundTrace(applied.set, signal);
        settling.countExtraSweep();
        return { ...applied, trace, network: correct ? correct(trace) : trace.raw };
      }, bias),
    capture: (bias) =>
      inOrder(async (signal) => {
        await readyAnalyser(signal);
        const { set } = await moveTo(bias, signal);
        return { set, trace: await soundTrace(set, signal) };
      }, bias),
    idle: async () => void (await queue),
    giveBack: () => analyserFree.then(() => vna.giveBack?.() ?? []),
  };
}

/** Drivers check their traces too, but a user's own driver might not. */
function flawOf({ raw }: RawNetwork, setup: SweepSetup): string | undefined {
  const stride = 2 * raw.z0.length ** 2;
  if (raw.s.length !== stride * setup.frequencies.length || !sameFrequencies(raw.frequencies, setup.frequencies)) {
    return `it is on other frequencies than the ${setup.frequencies.length} that were set`;
  }
  for (const parameter of setup.parameters) {
    for (let at = 2 * parameterIndex(parameter, raw.z0.length); at < raw.s.length; at += stride) {
      if (!(Math.abs(raw.s[at]) < LARGEST_VALUE && Math.abs(raw.s[at + 1]) < LARGEST_VALUE)) {
        return `it has no valid ${parameter} at point ${Math.floor(at / stride) + 1}`;
      }
    }
  }
  return undefined;
}

function sentence(text: string): string {
  return /[.?!]$/.test(text) ? text : `${text}.`;
}
