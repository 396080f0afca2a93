import type { Bias } from "../base/bias.js";
import { unlessAborted } from "../base/unless-aborted.js";
import type { AppliedBias, Bench } from "../bench/bench.js";
import type { SweepChoices } from "../bench/sweep-choices.js";
import { zeroBias } from "../board/board.js";
import { InstrumentError } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import type { SweepSettings, SweepSetup } from "../records/setup.js";
import type { Network, RawNetwork } from "../rf/network.js";
import type { Prober, RelayCheck } from "./checks/relay.js";
import { despiteResets } from "./checks/resets.js";
import type { SettlingCheck } from "./checks/settling.js";
import type { Clock } from "./clock.js";
import { flawOf, freshSweeps } from "./fresh-sweeps.js";
import { createRetries } from "./retries.js";
import { RigAnalyser } from "./rig-analyser.js";
import type { Steering } from "./steering.js";

type Correct = ((trace: RawNetwork) => Network) | null;

export interface Acquired extends AppliedBias {
  /** As the analyser sent it. */
  readonly trace: RawNetwork;
  readonly network: Network;
}

/** The bench's instruments, with passing faults retried and pauses honoured. Calls take their turns in order. */
export interface Rig {
  /** True once a voltage may have been set. */
  readonly started: boolean;
  /** The time that the run has spent paused. */
  readonly pausedMs: number;
  configure(settings: SweepSettings): Promise<SweepSetup>;
  /** With `confirm`, also checks that the outputs are still as they were set. */
  move(bias: Bias, confirm?: boolean): Promise<AppliedBias>;
  /**
   * Moves, sweeps until the trace has settled, and confirms that the bias held. A trace that is cut short or holds
   * invalid numbers is retried. `earlier` is the trace of a state that is being measured again.
   */
  acquire(bias: Bias, correct: Correct, earlier?: Network): Promise<Acquired>;
  /** Moves, does `work` with another instrument, and confirms that the bias held. After a fault or a pause, all is repeated. */
  use<T>(bias: Bias, work: () => Promise<T>): Promise<T>;
  /** Moves and sweeps once for a check, with no watch on settling. It counts as an extra sweep, and is not a state. */
  probe(bias: Bias, correct: Correct): Promise<Acquired>;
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
  readonly relays: RelayCheck;
  /** What a relay is probed with, where the procedure has not set the analyser up. */
  readonly choices: SweepChoices;
  readonly dryRun: boolean;
  /** True where an earlier run may have left voltages on. */
  readonly leftLive: boolean;
  report(found: Finding, once?: boolean): void;
  beforeFirstMove(): void;
  onPause(paused: boolean): void;
}

export function createRig(setting: RigSetting): Rig {
  const { bench, steering, clock, settling, relays, choices, dryRun, leftLive, report, ...events } = setting;
  const { vna, bias: outputs } = bench;
  const zero = zeroBias(bench.description.board);
  const sweep = dryRun ? (_: Bias, signal: AbortSignal) => vna.sweep(signal) : freshSweeps(vna);
  const analyser = new RigAnalyser(bench, report);
  let correction: Correct = null;
  let started = false;
  const inDoubt = { bias: false, start: true };
  let queue: Promise<unknown> = Promise.resolve();
  /** The last bias asked for, and whether a pause has taken the outputs away from it. */
  let wanted: Bias | undefined;
  let parked = false;
  let pausedMs = 0;

  function prober(signal: AbortSignal, keepsTrace: boolean): Prober {
    return {
      keepsTrace,
      noise: () => settling.noise,
      ready: () => analyser.readyForProbe(choices, signal),
      async sweep(move, confirm) {
        const startMs = clock.now();
        const set = await move();
        settling.noteMove(set, startMs);
        settling.countExtraSweep();
        return (await settling.sweep({ sweep: () => soundTrace({ set, measured: {} }, signal, confirm), signal }))
          .network;
      },
    };
  }

  async function moveTo(bias: Bias, signal: AbortSignal, keepsTrace = false): Promise<AppliedBias> {
    if (!started) {
      relays.admit(bias);
      events.beforeFirstMove();
    }
    started = true;
    if (inDoubt.bias) {
      await outputs.recover(signal);
      settling.noteMove(zero, clock.now());
    }
    inDoubt.bias = false;
    if (inDoubt.start) await outputs.start(signal);
    inDoubt.start = false;
    const startMs = clock.now();
    const applied = await outputs.moveTo(bias, signal, (relay) => relays.prove(relay, prober(signal, keepsTrace)));
    settling.noteMove(applied.set, startMs);
    parked = false;
    return applied;
  }

  async function holdWhilePaused(): Promise<void> {
    if (started || leftLive) await moveTo(zero, steering.stopped);
    parked = true;
    events.onPause(true);
    const startMs = clock.now();
    await steering.continued();
    pausedMs += clock.now() - startMs;
    events.onPause(false);
  }

  async function persist<T>(step: (signal: AbortSignal) => Promise<T>): Promise<T> {
    for (const retries = createRetries(vna.name, clock, report); ; ) {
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
          analyser.doubt();
          continue;
        }
        const { culprit, waitMs } = retries(error);
        if (culprit === "vna") analyser.doubt();
        else inDoubt.bias = true;
        await clock.sleep(waitMs, steering.interrupted).catch(() => {});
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

  async function soundTrace(
    applied: AppliedBias,
    signal: AbortSignal,
    confirm = () => outputs.confirm(),
  ): Promise<Acquired> {
    const trace = await sweep(applied.set, signal);
    const flaw = analyser.setup && flawOf(trace, analyser.setup);
    if (flaw) throw new InstrumentError(vna.name, finding("bad-trace", { flaw }), { transient: true });
    await confirm();
    return { ...applied, trace, network: correction ? correction(trace) : trace.raw };
  }

  /** A step that sweeps a state. The probes of a relay on its way are corrected as that state is. */
  function sweeping<T>(bias: Bias, correct: Correct, step: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return inOrder(async (signal) => {
      correction = correct;
      await analyser.ready(signal);
      return step(signal);
    }, bias);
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
    get pausedMs() {
      return pausedMs;
    },
    configure: (settings) =>
      inOrder(async (signal) => {
        if (analyser.isSetForProbe) settling.noteSetup();
        correction = null;
        return analyser.configure(settings, signal);
      }),
    move: (bias, confirm = false) =>
      inOrder(async (signal) => {
        const applied = await moveTo(bias, signal);
        if (confirm) await outputs.confirm();
        return applied;
      }, bias),
    acquire: (bias, correct, earlier) =>
      sweeping(bias, correct, (signal) => {
        const move = (to: Bias): Promise<AppliedBias> => moveTo(to, signal, to === bias);
        const measure = async (before = earlier): Promise<Acquired> => {
          const applied = await move(bias);
          return settling.sweep({ sweep: () => soundTrace(applied, signal), signal, moveTo: move, earlier: before });
        };
        return despiteResets(bench.description, settling.noise, measure);
      }),
    use: (bias, work) =>
      inOrder(async (signal) => {
        await moveTo(bias, signal);
        const result = await unlessAborted(work(), signal);
        await outputs.confirm();
        return result;
      }, bias),
    probe: (bias, correct) =>
      sweeping(bias, correct, async (signal) => {
        const swept = await soundTrace(await moveTo(bias, signal, true), signal);
        settling.countExtraSweep();
        return swept;
      }),
    capture: (bias) => sweeping(bias, null, async (signal) => soundTrace(await moveTo(bias, signal), signal)),
    idle: async () => void (await queue),
    giveBack: () => analyser.giveBack(),
  };
}
