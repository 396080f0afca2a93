import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { axisMaker, type Range } from "./axis.js";
import { type ShellCommands, type ShellOutput, shellNumber, shellSession } from "./shell.js";
import { Sweeper } from "./sweeper.js";

interface Firmware {
  readonly board: string;
  readonly version: string;
  /** DiSlord's, as against the original. */
  readonly divider: boolean;
  readonly minHz: number;
  readonly maxPoints: number;
  readonly masks: boolean;
  readonly binary: boolean;
  /** Whether a scan's frequencies become those of its own sweep. */
  readonly adoptsScan: boolean;
}

const [FREQUENCY, S11, S21, UNCALIBRATED, BINARY] = [1, 2, 4, 8, 128];
const MAX_HZ = 2.7e9;
const REFERENCE_IFBW_HZ = 1000;
const RETUNE_SECONDS = 0.5e-3;
const ORIGINAL_BANDWIDTHS = [1000, 300, 100, 30, 10];
/** What the firmware prints for a value that is not a number. */
const GARBAGE = "2147483647.147483647";

/** A NanoVNA-H4 with DiSlord's firmware. The alternate one is built without binary output. */
export function simNanoVna(options: SimAnalyserOptions): SimDevice {
  const { alternate = false } = options;
  const firmware = { board: "NanoVNA-H 4", version: "1.2.52", divider: true, minHz: 600, maxPoints: 401, masks: true };
  return new NanoVna(options, { ...firmware, binary: !alternate, adoptsScan: alternate });
}

/** A NanoVNA with the original firmware. The alternate one is so old that its scan prints nothing. */
export function simNanoVnaOriginal(options: SimAnalyserOptions): SimDevice {
  const { alternate = false } = options;
  const firmware = { board: "NanoVNA", divider: false, minHz: 50e3, maxPoints: 101, binary: false };
  return new NanoVna(options, {
    ...firmware,
    version: alternate ? "0.4.5" : "0.8.0",
    masks: !alternate,
    adoptsScan: alternate,
  });
}

function powerOnState(): { sweep: Range; ifbwHz: number; corrected: boolean } {
  return { sweep: { startHz: 50e3, stopHz: 900e6, points: 101 }, ifbwHz: 1000, corrected: true };
}

class NanoVna implements SimDevice {
  private state = { ...powerOnState(), ifbwHz: 100 };
  private readonly sweeper: Sweeper;
  private readonly axisOf = axisMaker();
  /** Those of the data in memory. */
  private frequencies = this.axisOf([this.state.sweep]);

  constructor(
    options: SimAnalyserOptions,
    private readonly firmware: Firmware,
  ) {
    this.sweeper = new Sweeper(options);
  }

  connect: SimDevice["connect"] = (send) => shellSession(this.commands(), send);

  reset = (): void => {
    this.state = powerOnState();
    this.sweeper.abort();
  };

  private commands(): ShellCommands {
    const { board, version, divider, maxPoints } = this.firmware;
    const commands: ShellCommands = {
      help: () => [`Commands: ${Object.keys(commands).join(" ")}`],
      version: () => [version],
      info: () => [`Board: ${board}`, `Version: ${version}${divider ? ` [p:${maxPoints}, IF:12k]` : ""}`, "Simulated"],
      pause: () => [],
      resume: () => [],
      power: () => [],
      sweep: (args) => this.setSweep(args),
      bandwidth: ([value]) => this.setBandwidth(value),
      cal: ([action]) => {
        if (action === undefined) return [`Es Er Et ${this.state.corrected ? "cal'ed " : ""}`];
        if (action !== "on" && action !== "off") return ["usage: cal [on|off]"];
        this.state.corrected = action === "on";
        return [];
      },
      scan: (args) => this.scan(args),
      frequencies: () => Array.from(this.frequencies, String),
      data: ([array = "0"]) => this.print(shellNumber(array) === 0 ? S11 : S21),
    };
    return commands;
  }

  private setSweep(args: readonly string[]): ShellOutput {
    const { sweep } = this.state;
    if (args.length === 0) return [`${sweep.startHz} ${sweep.stopHz} ${sweep.points}`];
    const [start, stop = sweep.stopHz, points = sweep.points] = args.map(shellNumber);
    const [startHz, stopHz] = [start, stop].map((hz) => Math.min(Math.max(hz, this.firmware.minHz), MAX_HZ));
    const count = this.firmware.divider ? Math.min(Math.max(points, 2), this.firmware.maxPoints) : sweep.points;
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
    if (startHz < firmware.minHz || stopHz > MAX_HZ || startHz > stopHz) return ["frequency range is invalid"];
    if (points < 2 || points > firmware.maxPoints) return [`sweep points exceeds range ${firmware.maxPoints}`];
    if (firmware.adoptsScan) this.setSweep(args.slice(0, 3));
    this.frequencies = this.axisOf([{ startHz, stopHz, points }]);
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
    const s = this.sweeper.trace(this.frequencies.length);
    const columns = [...(mask & S11 ? [0, 1] : []), ...(mask & S21 ? [4, 5] : [])];
    return Array.from(this.frequencies, (_, point) => columns.map((column) => s?.[8 * point + column] ?? 0));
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
