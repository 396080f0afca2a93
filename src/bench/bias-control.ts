import { InstrumentError, isTransient, messageOf, sentencesOf } from "../errors.js";
import type { Bias, Board } from "../model/board.js";
import { attempts } from "./attempts.js";
import type { AppliedBias, BiasControl, SafeReport } from "./bench.js";
import { type BiasHardware, scalesOf } from "./channel.js";
import { legalBias } from "./limits.js";
import { walk } from "./move.js";
import { Output } from "./output.js";
import { RampDown } from "./ramp-down.js";
import { roundBias } from "./scale.js";

const ATTEMPTS = 3;
/** What was seen of the outputs longer ago than this is checked again before a move relies on it. */
const FRESH_MS = 50;

export function createBiasControl(board: Board, hardware: BiasHardware): BiasControl {
  return new SafeBias(board, hardware);
}

class SafeBias implements BiasControl {
  private readonly board: Board;
  private readonly hardware: BiasHardware;
  private readonly outputs: readonly Output[];
  /** "lost": a fault has left the outputs in doubt. */
  private phase: "off" | "ready" | "lost" = "off";
  private seenAt = 0;
  private stopsWaiting = 0;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(board: Board, hardware: BiasHardware) {
    this.board = board;
    this.hardware = hardware;
    this.outputs = hardware.channels.map((channel) => new Output(channel));
  }

  start(signal?: AbortSignal): Promise<void> {
    return this.inTurn(() => this.restart(ATTEMPTS, signal));
  }

  /** The caller retries too, so a silent instrument is not waited for again here. */
  recover(signal?: AbortSignal): Promise<void> {
    return this.inTurn(() => this.restart(1, signal));
  }

  moveTo(bias: Bias, signal?: AbortSignal): Promise<AppliedBias> {
    return this.inTurn(async () => {
      const { board, outputs } = this;
      const set = roundBias(board, scalesOf(this.hardware.channels), legalBias(board, bias));
      this.checkpoint(signal);
      if (this.phase === "off") throw new Error("The bias outputs are switched off.");
      if (this.phase === "lost") await this.restart(1, signal);
      await this.watching(async () => {
        if (performance.now() - this.seenAt > FRESH_MS) await this.verify(false);
        await walk({ board, outputs, checkpoint: () => this.checkpoint(signal) }, set);
      });
      const read = outputs.flatMap(({ control, measured }) => (measured === undefined ? [] : [[control, measured]]));
      return { set, measured: Object.fromEntries(read) };
    });
  }

  confirm(): Promise<void> {
    return this.inTurn(async () => {
      if (this.phase === "off") throw new Error("The bias outputs were switched off during the measurement.");
      await this.watching(() => this.verify(true));
    });
  }

  makeSafe(): Promise<SafeReport> {
    this.stopsWaiting++;
    return this.inTurn(async () => {
      this.stopsWaiting--;
      this.phase = "off";
      const another = attempts(ATTEMPTS);
      let report = await this.tryMakingSafe();
      while (!report.safe && another()) report = await this.tryMakingSafe();
      return report;
    });
  }

  read(): Promise<Bias> {
    return this.inTurn(async () => {
      this.hardware.retry();
      const levels = this.hardware.channels.map(async (channel) => {
        const { control, relay, measure } = channel;
        const { volts: set, on } = await channel.setting();
        if (!on) return [control, 0];
        const volts = measure ? (await measure()).volts : set;
        return [control, relay && !relay.sensed && (await relay.isReversed()) ? 0 - volts : volts];
      });
      return Object.fromEntries(await Promise.all(levels));
    });
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }

  private checkpoint(signal: AbortSignal | undefined): void {
    signal?.throwIfAborted();
    if (this.stopsWaiting > 0) throw new Error("The bias outputs are being switched off.");
  }

  private async watching(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (error instanceof InstrumentError) this.phase = "lost";
      throw error;
    }
  }

  private async verify(exactly: boolean): Promise<void> {
    const results = await Promise.allSettled(this.outputs.map((output) => output.verify(exactly)));
    const errors = results.flatMap((result) => (result.status === "rejected" ? [result.reason] : []));
    if (errors.length > 0) throw errors.find((error) => !isTransient(error)) ?? errors[0];
    this.seenAt = performance.now();
  }

  private async restart(leastAttempts: number, signal: AbortSignal | undefined): Promise<void> {
    this.phase = "lost";
    for (const another = attempts(leastAttempts); this.phase !== "ready"; ) {
      this.checkpoint(signal);
      this.hardware.retry();
      try {
        await this.reachZero();
        await this.hardware.switchOn();
        // A board may come up with the setpoints that it had.
        const { failures, faults } = await this.reachZero();
        const [fault] = [...failures.values(), ...faults.values()];
        if (fault) throw fault;
        this.phase = "ready";
        this.seenAt = performance.now();
      } catch (error) {
        if (!(isTransient(error) && another())) throw error;
      }
    }
  }

  private async reachZero(): Promise<RampDown> {
    const ramp = await new RampDown(this.board, this.outputs).run();
    const live = this.outputs.filter((output) => !ramp.hasZeroed(output));
    const [failure] = ramp.failures.values();
    if (failure && live.length > 0) throw failure;
    const cause = live.find(({ volts }) => volts === 0) ?? live[0];
    if (cause) throw await cause.explainReading();
    return ramp;
  }

  private async tryMakingSafe(): Promise<SafeReport> {
    this.hardware.retry();
    const ramp = await new RampDown(this.board, this.outputs).run();
    const live = this.outputs.filter((output) => !ramp.hasZeroed(output));
    const reasons = new Set(ramp.reasons);
    try {
      await this.hardware.switchOff(this.outputs.filter((out) => !live.includes(out)).map(({ control }) => control));
    } catch (error) {
      reasons.add(messageOf(error));
    }
    // Instruments that fail alike come with the same advice, which is given once.
    const sentences = new Set([...reasons].flatMap(sentencesOf));
    const why = [...sentences].map((sentence) => ` ${sentence}`).join("");
    if (live.length > 0) {
      const names = live.map((output) => ramp.describe(output)).join(", ");
      return {
        safe: false,
        message: `May still be live: ${names}.${why} Turn them down by hand before touching the board.`,
      };
    }
    if (why)
      return { safe: false, message: `Every control voltage is set to 0 V, but an output may still be on.${why}` };
    return { safe: true, message: "Every control voltage is at 0 V, and every output is in its safe state." };
  }
}
