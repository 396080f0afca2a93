import { setTimeout as sleep } from "node:timers/promises";
import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { axisOf, type Range } from "./axis.js";
import { NO_TRACE_FUNCTIONS, shown } from "./processing.js";
import { type ShellCommands, type ShellOutput, shellNumber, shellSession } from "./shell.js";
import { Sweeper } from "./sweeper.js";

interface Firmware {
  /** Absent where there is no `info`. */
  readonly board?: string;
  readonly version: string;
  /** DiSlord's, as against the original. */
  readonly divider: boolean;
  readonly minHz: number;
  readonly maxPoints: number;
  /** Only the NanoVNA-F's firmware, whose `info` has another form, and which has no `bandwidth`. */
  readonly f?: { readonly model: string; readonly range: string; readonly maxHz: number };
  readonly masks: boolean;
  readonly binary: boolean;
  /** Whether a scan's frequencies become those of its own sweep. */
  readonly adoptsScan: boolean;
}

const [FREQUENCY, S11, S21, UNCALIBRATED, NO_OFFSET, BINARY] = [1, 2, 4, 8, 32, 128];
const MAX_HZ = 2.7e9;
const REFERENCE_IFBW_HZ = 1000;
const RETUNE_SECONDS = 0.5e-3;
const ORIGINAL_BANDWIDTHS = [1000, 300, 100, 30, 10];
/** What the firmware prints for a value that is not a number. */
const GARBAGE = "2147483647.147483647";

/** A NanoVNA-H4 with DiSlord's firmware. The alternate one is a NanoVNA-H, built without binary output. */
export function simNanoVna(options: SimAnalyserOptions): SimDevice {
  const { alternate = false } = options;
  const model = alternate ? { board: "NanoVNA-H", maxPoints: 101 } : { board: "NanoVNA-H 4", maxPoints: 401 };
  const firmware = { version: "1.2.52", divider: true, minHz: 600, masks: true, adoptsScan: false };
  return new NanoVna(options, { ...model, ...firmware, binary: !alternate });
}

/** A NanoVNA with the original firmware. The alternate one has 0.7.0, with no `info` and a scan that prints nothing. */
export function simNanoVnaOriginal(options: SimAnalyserOptions): SimDevice {
  const { alternate = false } = options;
  const firmware = { divider: false, minHz: 50e3, maxPoints: 101, binary: false, adoptsScan: alternate };
  const model = alternate ? { version: "0.7.0", masks: false } : { board: "NanoVNA", version: "0.8.0", masks: true };
  return new NanoVna(options, { ...firmware, ...model });
}

/** A NanoVNA-F V2, which scans no fewer than 11 points. The alternate one is a V3. */
export function simNanoVnaF(options: SimAnalyserOptions): SimDevice {
  const v2 = { minHz: 50e3, maxPoints: 201, f: { model: "NanoVNA-F_V2", range: "50k ~ 3GHz", maxHz: 3e9 } };
  const v3 = { minHz: 1e6, maxPoints: 801, f: { model: "NanoVNA-F_V3", range: "1M ~ 6GHz", maxHz: 6e9 } };
  const firmware = { version: "0.3.0", divider: false, masks: true, binary: false, adoptsScan: true };
  return new NanoVna(options, { ...firmware, ...(options.alternate ? v3 : v2) });
}

interface State {
  sweep: Range;
  ifbwHz: number;
  corrected: boolean;
  /** False for a calibration that has been made and not yet stored in a slot. */
  saved: boolean;
  /** When its free-running sweeps began; undefined while it is paused. */
  runningSince: number | undefined;
  /** The electrical delay of both parameters, and the offset of S21, which only DiSlord's firmware has. */
  delayPs: number;
  offsetDb: number;
}

function powerOnState([startHz, stopHz]: readonly number[]): State {
  const sweep = { startHz, stopHz, points: 101 };
  return {
    sweep,
    ifbwHz: 1000,
    corrected: true,
    saved: true,
    runningSince: performance.now(),
    delayPs: 0,
    offsetDb: 0,
  };
}

class NanoVna implements SimDevice {
  private state: State;
  private readonly sweeper: Sweeper;
  /** Those of the data in memory. */
  private frequencies: Float64Array;
  private readonly maxHz: number;

  constructor(
    private readonly options: SimAnalyserOptions,
    private readonly firmware: Firmware,
  ) {
    this.sweeper = new Sweeper(options);
    this.maxHz = firmware.f?.maxHz ?? MAX_HZ;
    const span = options.calibratedHz ?? [Math.max(100e3, 2 * firmware.minHz), this.maxHz];
    this.state = { ...powerOnState(span), ifbwHz: firmware.f ? REFERENCE_IFBW_HZ : 100 };
    this.frequencies = axisOf([this.state.sweep]);
  }

  connect: SimDevice["connect"] = (send) => shellSession(this.commands(), send);

  reset = (): void => {
    this.state = powerOnState(this.options.calibratedHz ?? [Math.max(50e3, this.firmware.minHz), this.maxHz]);
    this.sweeper.abort();
  };

  private commands(): ShellCommands {
    const { board, version, divider, maxPoints, f } = this.firmware;
    const commands: ShellCommands = {
      help: () => [`Commands: ${Object.keys(commands).join(" ")}`],
      version: () => [version],
      ...(board && {
        info: () => [
          `Board: ${board}`,
          `Version: ${version}${divider ? ` [p:${maxPoints}, IF:12k]` : ""}`,
          "Simulated",
        ],
      }),
      ...(f && { info: () => [`Model:        ${f.model}`, `Frequency:    ${f.range}`, "Build time:   Simulated"] }),
      ...(!f && { bandwidth: ([value]) => this.setBandwidth(value) }),
      ...(divider && { s21offset: ([db]) => this.setting("offsetDb", db) }),
      edelay: ([ps]) => this.setting("delayPs", ps),
      pause: () => this.change({ runningSince: undefined }),
      resume: () => {
        this.frequencies = axisOf([this.state.sweep]);
        return this.change({ runningSince: performance.now() });
      },
      save: () => this.change({ saved: true }),
      power: () => [],
      sweep: (args) => this.setSweep(args),
      cal: ([action]) => this.cal(action),
      scan: (args) => this.scan(args),
      frequencies: () => Array.from(this.frequencies, String),
      data: ([array = "0"]) =>
        // From 2 on, these are the error terms.
        shellNumber(array) < 2
          ? this.print(shellNumber(array) === 0 ? S11 : S21)
          : Array.from(this.frequencies, () => (this.state.saved ? "0.031 -0.012" : "0.027 -0.018")),
    };
    return commands;
  }

  private change(changes: Partial<State>): ShellOutput {
    Object.assign(this.state, changes);
    return [];
  }

  private setting(key: "delayPs" | "offsetDb", value: string | undefined): ShellOutput {
    return value === undefined ? [this.state[key].toFixed(6)] : this.change({ [key]: Number(value) });
  }

  /** It is run between two of the device's own sweeps, and does not cut one short. */
  private async cal(action: string | undefined): Promise<ShellOutput> {
    const { runningSince, sweep, ifbwHz, corrected } = this.state;
    if (this.options.realtime && runningSince !== undefined) {
      const sweepMs = 2000 * sweep.points * (1 / ifbwHz + RETUNE_SECONDS);
      await sleep(sweepMs - ((performance.now() - runningSince) % sweepMs), undefined, { ref: false });
    }
    if (action === "done") return this.change({ corrected: true, saved: false });
    if (action === "on" || action === "off") return this.change({ corrected: action === "on" });
    if (action !== undefined) return ["usage: cal [done|on|off]"];
    const { calibrated = ["S11", "S21"] } = this.options;
    const terms = [calibrated.includes("S11") && "Es Er ", calibrated.includes("S21") && "Et ", corrected && "cal'ed "];
    return [terms.filter(Boolean).join("")];
  }

  private setSweep(args: readonly string[]): ShellOutput {
    const { sweep } = this.state;
    if (args.length === 0) return [`${sweep.startHz} ${sweep.stopHz} ${sweep.points}`];
    const [start, stop = sweep.stopHz, points = sweep.points] = args.map(shellNumber);
    const [startHz, stopHz] = [start, stop].map((hz) => Math.min(Math.max(hz, this.firmware.minHz), this.maxHz));
    const count =
      this.firmware.divider || this.firmware.f ? Math.min(Math.max(points, 2), this.firmware.maxPoints) : sweep.points;
    this.state.sweep = { startHz, stopHz, points: count };
    return [];
  }

  private setBandwidth(value: string | undefined): ShellOutput {
    const { state } = this;
    if (this.firmware.divider) {
      if (value !== undefined) state.ifbwHz = 4000 / (Math.min(shellNumber(value), 511) + 1);
      return [`bandwidth ${Math.round(4000 / state.ifbwHz) - 1} (${Math.floor(state.ifbwHz)}Hz)`];
    }
    if (!ORIGINAL_BANDWIDTHS.includes(Number(value))) return [`usage: bandwidth {${ORIGINAL_BANDWIDTHS.join("|")}}`];
    state.ifbwHz = Number(value);
    return [];
  }

  private async scan(args: readonly string[]): Promise<ShellOutput> {
    const { firmware, state } = this;
    if (args.length < 2 || args.length > (firmware.masks ? 4 : 3))
      return ["usage: scan {start(Hz)} {stop(Hz)} [points]"];
    const [startHz, stopHz, points = state.sweep.points, mask = 0] = args.map(shellNumber);
    if (startHz < firmware.minHz || stopHz > this.maxHz || startHz > stopHz) return ["frequency range is invalid"];
    if (points < (firmware.f ? 11 : 2) || points > firmware.maxPoints)
      return [`sweep points exceeds range ${firmware.f ? "11 -" : ""}${firmware.maxPoints}`];
    if (firmware.adoptsScan) this.setSweep(args.slice(0, 3));
    // DiSlord's firmware keeps the points as its own. The original loads the saved calibration to interpolate it.
    if (firmware.divider) state.sweep = { ...state.sweep, points };
    else if (state.corrected) state.saved = true;
    state.runningSince = undefined;
    this.frequencies = axisOf([{ startHz, stopHz, points }]);
    const channels = (mask & (S11 | S21)) === S11 ? 1 : 2;
    this.sweeper.start({
      ...{ frequencies: this.frequencies, sweeps: 1, averages: 1, sourceOn: true },
      noise: Math.sqrt(state.ifbwHz / REFERENCE_IFBW_HZ),
      seconds: channels * points * (1 / state.ifbwHz + RETUNE_SECONDS),
      corrected: state.corrected && !(firmware.divider && mask & UNCALIBRATED),
    });
    await this.sweeper.pending;
    if (firmware.binary && mask & BINARY) return this.pack(mask);
    return mask & (FREQUENCY | S11 | S21) ? this.print(mask) : [];
  }

  /** The values of each point that the mask asks for, without the frequency. */
  private rows(mask: number): number[][] {
    const { frequencies, state } = this;
    const s = this.sweeper.trace(frequencies.length);
    const functions = { ...NO_TRACE_FUNCTIONS, delaySeconds: 1e-12 * state.delayPs };
    const trace = (column: number, gain = 1): Float64Array => {
      const value = (_: unknown, at: number): number => gain * (s?.[8 * (at >> 1) + column + (at & 1)] ?? 0);
      return shown(frequencies, Float64Array.from({ length: 2 * frequencies.length }, value), functions);
    };
    const gain = mask & NO_OFFSET ? 1 : 10 ** (state.offsetDb / 20);
    const traces = [...(mask & S11 ? [trace(0)] : []), ...(mask & S21 ? [trace(4, gain)] : [])];
    return Array.from(frequencies, (_, at) => traces.flatMap((values) => [values[2 * at], values[2 * at + 1]]));
  }

  private print(mask: number): string[] {
    return this.rows(mask).map((row, point) => {
      const values = row.map((value) => (Number.isNaN(value) ? GARBAGE : Math.fround(value).toFixed(9)));
      return `${[...(mask & FREQUENCY ? [this.frequencies[point]] : []), ...values].join(" ")} `;
    });
  }

  private pack(mask: number): Buffer {
    const points = this.rows(mask).flatMap((row, point) => [
      Uint32Array.from(mask & FREQUENCY ? [this.frequencies[point]] : []),
      Float32Array.from(row),
    ]);
    const parts = [Uint16Array.of(mask, this.frequencies.length), ...points];
    return Buffer.concat(parts.map(({ buffer }) => Buffer.from(buffer)));
  }
}
