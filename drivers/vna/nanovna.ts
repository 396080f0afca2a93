import type { Segment, SweepSettings, SweepSetup, VnaLimits } from "../../src/bench/instruments.js";
import { InstrumentError } from "../../src/errors.js";
import { blankNetwork, type Network, setTrace, Z0 } from "../../src/rf/network.js";
import { formatQuantity } from "../../src/units.js";
import type { ExchangeOptions } from "../transport/link.js";
import { type Analyser, type Pass, type Prepared, parametersOf, type VnaDriver } from "./driver.js";
import { badTrace, changedSetting, lostSetUp } from "./faults.js";
import { NanoShell } from "./nanovna-shell.js";
import { estimateSweepSeconds } from "./sweep-time.js";

const DEFAULT_IFBW_HZ = 1000;
const ORIGINAL_BANDWIDTHS = [10, 30, 100, 300, 1000];
/** DiSlord's firmware takes a divider n of this rate, for 4000/(n + 1) Hz. */
const UNDIVIDED_HZ = 4000;
const RETUNE_SECONDS = 0.5e-3;
const ANSWER_MS = 2000;
/** The firmware goes on to 2.7 GHz, on ever higher harmonics. */
const DEPENDABLE_HZ = 1.5e9;

interface Firmware {
  /** What `bandwidth` takes: DiSlord's divider, the original's hertz, or there is no such command. */
  readonly bandwidth: "divider" | "hertz" | "none";
  /** Whether `scan` takes a mask and prints its own results. */
  readonly masks: boolean;
}

/** NanoVNA, -H and -H4, with the original firmware or DiSlord's. */
export const nanovna: VnaDriver = {
  async attach(link) {
    const shell = new NanoShell(link);
    await shell.clearLine();
    const info = (await shell.run("info")).join("\n");
    if (!/NanoVNA/i.test(info) || /tinySA/i.test(info)) {
      throw new InstrumentError(link.name, `is not a NanoVNA: it calls itself "${info.split("\n")[0].slice(0, 80)}".`);
    }
    const [version = "unknown"] = await shell.run("version");
    const [bandwidth = ""] = await shell.run("bandwidth");
    const dialect = /^bandwidth \d+ \(/.test(bandwidth) ? "divider" : /^usage/i.test(bandwidth) ? "hertz" : "none";
    const masks = dialect === "divider" || !/^v?0\.([0-6]\.|7\.0)/.test(version);
    const identity = `${/Board: *(.+)/.exec(info)?.[1] ?? "NanoVNA"}, firmware ${version}`;
    const maxPoints = Number(/\bp:(\d+)/.exec(info)?.[1] ?? 101);
    const limits = { minHz: dialect === "divider" ? 600 : 50e3, maxHz: 2.7e9, maxPoints, onePath: true };
    return new NanoVna(shell, { bandwidth: dialect, masks }, identity, limits);
  },
};

class NanoVna implements Analyser {
  readonly maxSegments = 1;
  readonly maxAverages = 1;
  private panel: readonly string[] | undefined;
  /** What `sweep` last gave. Each scan carries its own frequencies, so only this shows that the device restarted. */
  private ownSweep = "";
  /** A scan cannot be called off: until this deadline, one that was abandoned may still keep the shell busy. */
  private scanDeadline = 0;

  constructor(
    private readonly shell: NanoShell,
    private readonly firmware: Firmware,
    readonly identity: string,
    readonly limits: VnaLimits,
  ) {}

  async correction(): Promise<SweepSetup["correction"]> {
    return (await this.ask("cal")).includes("cal'ed") ? "on" : "off";
  }

  async prepare({ ifbwHz = DEFAULT_IFBW_HZ, ports }: Omit<SweepSettings, "segments">): Promise<Prepared> {
    await this.shell.clearLine();
    const busyMs = Math.ceil(this.scanDeadline - performance.now());
    if (busyMs > 0) await this.ask("version", { timeoutMs: busyMs + ANSWER_MS });
    this.panel ??= [
      `sweep ${await this.ask("sweep")}`,
      ...(/^bandwidth \d+/.exec(await this.ask("bandwidth")) ?? []),
      "resume",
    ];
    const set = await this.setBandwidth(ifbwHz);
    const parameters = parametersOf(ports, true);
    return {
      parameters,
      ifbwHz: set,
      powerDbm: null,
      averages: 1,
      tune: ([segment]) => this.tune(segment, parameters, set),
    };
  }

  async release(): Promise<void> {
    for (const command of this.panel ?? []) await this.shell.run(command);
  }

  private async ask(command: string, options?: ExchangeOptions): Promise<string> {
    return (await this.shell.run(command, options)).join(" ");
  }

  private async setBandwidth(hz: number): Promise<number | null> {
    if (this.firmware.bandwidth === "none") return null;
    if (this.firmware.bandwidth === "hertz") {
      const offered = ORIGINAL_BANDWIDTHS.find((each) => each >= hz) ?? DEFAULT_IFBW_HZ;
      await this.shell.set(`bandwidth ${offered}`);
      return offered;
    }
    const divider = Math.min(511, Math.max(0, Math.round(UNDIVIDED_HZ / hz) - 1));
    await this.shell.run(`bandwidth ${divider}`);
    return Number(/\((\d+) ?Hz\)/.exec(await this.ask("bandwidth"))?.[1] ?? UNDIVIDED_HZ / (divider + 1));
  }

  private async tune(segment: Segment, parameters: readonly string[], ifbwHz: number | null): Promise<Pass> {
    const { name } = this.shell.link;
    // The shell reads whole numbers only: "1e6" would be 1.
    const [start, stop, points] = [segment.startHz, segment.stopHz, segment.points].map(Math.round);
    const range = `${start} ${stop} ${points}`;
    const frequencies = Float64Array.from(
      { length: points },
      (_, point) => start + Math.floor(((stop - start) * point + ((points - 1) >> 1)) / (points - 1)),
    );
    await this.shell.set(`sweep ${range}`);
    this.ownSweep = await this.ask("sweep");
    const watched = { bandwidth: await this.ask("bandwidth"), cal: await this.ask("cal") };
    const beyond = `${name}: above ${formatQuantity(DEPENDABLE_HZ, "Hz")} a NanoVNA has little dynamic range.`;
    return {
      frequencies,
      sweepSeconds: parameters.length * estimateSweepSeconds(points, ifbwHz ?? DEFAULT_IFBW_HZ, RETUNE_SECONDS),
      correction: await this.correction(),
      warnings: stop > DEPENDABLE_HZ ? [beyond] : [],
      measure: async (options) => {
        const found = await this.ask("sweep", options);
        if (found !== this.ownSweep) throw changedSetting(name, "sweep", this.ownSweep, found);
        this.scanDeadline = performance.now() + (options.timeoutMs ?? 0);
        const rows = await this.scan(range, parameters.length, options);
        this.scanDeadline = 0;
        this.ownSweep = await this.ask("sweep", options);
        // Some firmware takes a scan's frequencies as its own.
        if (this.ownSweep !== found && !this.ownSweep.startsWith(`${start} ${stop} `))
          throw lostSetUp(name, "its sweep changed during the scan");
        for (const [command, was] of Object.entries(watched)) {
          const now = await this.ask(command, options);
          if (now !== was) throw changedSetting(name, command, was, now);
        }
        return networkFrom(name, rows, frequencies, parameters);
      },
    };
  }

  /** Rows of the frequency, then re and im of each parameter. */
  private async scan(range: string, parameters: number, options: ExchangeOptions): Promise<Float64Array[]> {
    const { shell, firmware } = this;
    const mask = parameters === 1 ? 3 : 7;
    if (firmware.bandwidth === "divider") return shell.scan(range, mask, options);
    if (firmware.masks) return shell.table(`scan ${range} ${mask}`, options);
    await shell.set(`scan ${range}`, options);
    const tables: Float64Array[][] = [];
    for (const command of ["frequencies", "data 0", "data 1"].slice(0, 1 + parameters)) {
      tables.push(await shell.table(command, options));
    }
    return tables[0].map((_, point) => Float64Array.from(tables.flatMap((table) => [...(table[point] ?? [])])));
  }
}

function networkFrom(
  name: string,
  rows: Float64Array[],
  frequencies: Float64Array,
  parameters: readonly string[],
): Network {
  if (rows.length !== frequencies.length)
    throw badTrace(name, `it has ${rows.length} points instead of ${frequencies.length}`);
  // Firmware versions round the axis differently, the oldest in single precision.
  const odd = rows.findIndex(
    (row, point) =>
      row.length !== 1 + 2 * parameters.length || !(Math.abs(row[0] - frequencies[point]) <= 2 + 1e-6 * row[0]),
  );
  if (odd >= 0) throw badTrace(name, `point ${odd + 1} reads "${rows[odd].join(" ").slice(0, 120)}"`);
  const network = blankNetwork(frequencies, Array<number>(parameters.length).fill(Z0));
  for (const [index, parameter] of parameters.entries()) {
    setTrace(
      network,
      parameter,
      rows.flatMap((row) => [row[1 + 2 * index], row[2 + 2 * index]]),
    );
  }
  return network;
}
