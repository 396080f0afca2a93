import pLimit from "p-limit";
import type { Bias } from "../base/bias.js";
import { type Board, zeroBias } from "../board/board.js";
import { legalBias, limitsOf } from "../board/limits.js";
import { roundBias } from "../board/scale.js";
import { errorFor, InstrumentError, isTransient } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import { attempts, everyOne } from "./attempts.js";
import type { AppliedBias, BiasControl, Level, ProveRelay, SafeReport } from "./bench.js";
import { type BiasHardware, scalesOf } from "./channel.js";
import { Codes } from "./codes.js";
import type { Drive } from "./drive.js";
import { walk } from "./move.js";
import { Output } from "./output.js";
import { RampDown } from "./ramp-down.js";
import { realWaits } from "./settling.js";
import { switchOff } from "./switch-off.js";

const ATTEMPTS = 3;
/** A move first reads the outputs again if they were last read longer ago than this. */
const FRESH_MS = 50;

export class SafeBias implements BiasControl {
  private readonly drive: Drive;
  private readonly codes: Codes;
  /** "lost": a fault has left the outputs in doubt. */
  private phase: "off" | "ready" | "lost" = "off";
  private listener: ((level: Level) => void) | undefined;
  private seenAt = 0;
  private stopsWaiting = 0;
  private readonly inTurn = pLimit(1);

  constructor(
    board: Board,
    private readonly hardware: BiasHardware,
    waits = realWaits(),
  ) {
    const tell = (level: Level): void => this.listener?.(level);
    const outputs = hardware.channels.map((channel) => new Output(channel, tell));
    this.drive = { board, limits: limitsOf(board), outputs, waits };
    this.codes = new Codes(hardware.codes, zeroBias(board), waits, tell);
  }

  watch(listener: (level: Level) => void): void {
    this.listener = listener;
  }

  addSettling(ms: number): void {
    this.drive.waits.addedMs = ms;
  }

  start(signal?: AbortSignal): Promise<void> {
    return this.inTurn(() => this.restart(ATTEMPTS, signal));
  }

  /** Makes only one slow attempt, because the caller repeats it. */
  recover(signal?: AbortSignal): Promise<void> {
    return this.inTurn(() => this.restart(1, signal));
  }

  moveTo(bias: Bias, signal?: AbortSignal, prove?: ProveRelay): Promise<AppliedBias> {
    return this.inTurn(async () => {
      const { board, outputs } = this.drive;
      const scales = scalesOf(this.hardware);
      const target = roundBias(board, scales, legalBias(board, bias));
      this.checkpoint(signal);
      if (this.phase === "off") throw errorFor(finding("switched-off", {}));
      if (this.phase === "lost") await this.restart(1, signal);
      await this.watching(async () => {
        if (performance.now() - this.seenAt > FRESH_MS) await this.verify(false);
        await this.codes.set(target);
        await walk({ ...this.drive, scales, prove, checkpoint: () => this.checkpoint(signal) }, target);
      });
      const set = { ...target, ...Object.fromEntries(outputs.map(({ control, volts }) => [control, volts])) };
      const read = outputs.flatMap(({ control, measured }) => (measured === undefined ? [] : [[control, measured]]));
      return { set, measured: Object.fromEntries(read) };
    });
  }

  confirm(): Promise<void> {
    return this.inTurn(async () => {
      if (this.phase === "off") throw errorFor(finding("switched-off", {}));
      await this.watching(() => this.verify(true));
    });
  }

  makeSafe(): Promise<SafeReport> {
    this.stopsWaiting++;
    return this.inTurn(async () => {
      this.stopsWaiting--;
      this.phase = "off";
      return switchOff(this.drive, this.hardware, this.codes);
    });
  }

  read(): Promise<Bias> {
    return this.inTurn(async () => {
      this.hardware.retry();
      const levels = this.hardware.channels.map(async (channel) => {
        const { control, relay, measure } = channel;
        const { volts: set, on } = await channel.setting();
        const volts = on ? (measure ? (await measure()).volts : set) : 0;
        if (volts === undefined) return [];
        return [[control, on && relay && !relay.sensed && (await relay.isReversed()) ? 0 - volts : volts]];
      });
      return Object.fromEntries((await Promise.all(levels)).flat());
    });
  }

  private checkpoint(signal: AbortSignal | undefined): void {
    signal?.throwIfAborted();
    if (this.stopsWaiting > 0) throw errorFor(finding("switched-off", {}));
  }

  private async watching(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (error instanceof InstrumentError) {
        this.phase = "lost";
        for (const output of this.drive.outputs) output.doubt();
      }
      throw error;
    }
  }

  private async verify(exactly: boolean): Promise<void> {
    const checks = [...this.drive.outputs.map((output) => output.verify(exactly)), this.codes.verify()];
    await everyOne(checks, (check) => check);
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
        await this.codes.toRest();
        this.phase = "ready";
        this.seenAt = performance.now();
      } catch (error) {
        if (!(isTransient(error) && another())) throw error;
      }
    }
  }

  private async reachZero(): Promise<RampDown> {
    const ramp = await new RampDown(this.drive).run();
    const live = this.drive.outputs.filter((output) => !ramp.hasZeroed(output));
    const [failure] = ramp.failures.values();
    if (failure && live.length > 0) throw failure;
    const cause = live.find(({ volts }) => volts === 0) ?? live[0];
    if (cause) throw await cause.explainReading();
    return ramp;
  }
}
