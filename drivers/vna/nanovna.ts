import type { FoundSetup, Report, VnaLimits } from "../../src/bench/instruments.js";
import { finding } from "../../src/findings/finding.js";
import type { Segment } from "../../src/records/setup.js";
import type { ExchangeOptions } from "../transport/link.js";
import { parametersOf } from "./defaults.js";
import type { Analyser, Before, Channel, Correction, Pass, Prepared, Settings, VnaDriver } from "./driver.js";
import { changedSetting, lostSetUp } from "./faults.js";
import { type Firmware, firmwareOf } from "./nanovna-firmware.js";
import { axisOf, correctionsIn, networkFrom, processingIn, sweepIn } from "./nanovna-replies.js";
import { NanoShell } from "./nanovna-shell.js";
import { checkCalibrationIsSaved } from "./nanovna-slot.js";
import { estimateSweepSeconds } from "./sweep-time.js";

const DEFAULT_IFBW_HZ = 1000;
const ORIGINAL_BANDWIDTHS = [10, 30, 100, 300, 1000];
/** DiSlord's firmware takes a divider n of this rate, for 4000/(n + 1) Hz. */
const UNDIVIDED_HZ = 4000;
const RETUNE_SECONDS = 0.5e-3;
const ANSWER_MS = 4000;
/** The bits of a scan's mask: the frequency and S11, S21, and DiSlord's for leaving out the offset of S21. */
const MASK = { reflection: 3, transmission: 4, noOffset: 32 };

/** NanoVNA, -H, -H4 and -F, with the original firmware, DiSlord's or the F's own. */
export const nanovna: VnaDriver = {
  async attach(link) {
    const shell = new NanoShell(link);
    return new NanoVna(shell, await firmwareOf(shell));
  },
};

/** The user's set-up. */
interface Saved extends Before {
  readonly sweep: Segment;
  /** The command that sets the bandwidth again. The original firmware does not tell it. */
  readonly bandwidth: string | undefined;
}

/** Each scan carries its own frequencies, so the device's own sweep is never set, and stays the user's. */
class NanoVna implements Analyser {
  readonly identity: string;
  readonly limits: VnaLimits;
  readonly minPoints: number;
  private saved: Saved | undefined;
  /** What `sweep` last gave. A change shows that the device restarted, or that someone used its screen. */
  private panelSweep = "";
  /** "start stop" of each of our scans. */
  private readonly scanned = new Set<string>();
  private calibrationChecked = false;
  /** A scan cannot be called off: until this deadline, one that was abandoned may still keep the shell busy. */
  private scanDeadline = 0;

  constructor(
    private readonly shell: NanoShell,
    private readonly firmware: Firmware,
  ) {
    ({ identity: this.identity, limits: this.limits, minPoints: this.minPoints } = firmware);
  }

  async correction(): Promise<Correction> {
    return (await this.ask("cal", await this.untilSweepEnds())).includes("cal'ed") ? "on" : "off";
  }

  async found(report: Report): Promise<FoundSetup> {
    const sweep = sweepIn(this.shell.link.name, await this.ask("sweep", await this.untilSweepEnds()));
    if (this.firmware.reloads) report(finding("calibration-reloads", {}));
    return { type: "linear", ...sweep, ifbwHz: await this.bandwidthHz() };
  }

  async prepare({ ifbwHz, ports, asFound }: Settings, report: Report): Promise<Prepared> {
    await this.awaitShell();
    const patiently = await this.untilSweepEnds();
    const first = !this.saved;
    const saved = await this.save(patiently);
    // Scans then have the device to themselves, and `cal` is answered at once.
    await this.shell.run("pause", patiently);
    const correction = await this.correction();
    if (first && this.firmware.bandwidth === "hertz" && (ifbwHz || !asFound))
      report(finding("setting-unreadable", { settings: ["IF bandwidth"] }));
    if (correction === "on" && this.firmware.bandwidth !== "divider" && !this.calibrationChecked) {
      if (this.firmware.reloads) report(finding("calibration-reloads", {}));
      await checkCalibrationIsSaved(this.shell, saved.sweep, patiently);
      this.calibrationChecked = true;
    }
    const wanted = ifbwHz ?? (asFound ? undefined : DEFAULT_IFBW_HZ);
    if (wanted === undefined && saved.bandwidth) await this.shell.run(saved.bandwidth);
    const set = wanted === undefined ? ((await this.bandwidthHz()) ?? null) : await this.setBandwidth(wanted);
    const offsetDb = this.firmware.bandwidth === "divider" ? Number(await this.ask("s21offset")) : 0;
    if (offsetDb) report(finding("modes-overridden", { settings: [`s21offset ${offsetDb}`] }));
    const processing = processingIn(await this.ask("edelay"));
    const channel = { parameters: parametersOf(ports, true), ifbwHz: set, powerDbm: null, averages: 1, processing };
    return {
      ...channel,
      before: { ...saved, correction },
      tune: ([segment]) => this.tune(segment, channel, report),
      keep: () => this.tune(saved.sweep, channel, report),
    };
  }

  async release(): Promise<void> {
    if (!this.saved) return;
    const { sweep, bandwidth } = this.saved;
    await this.awaitShell();
    const now = sweepIn(this.shell.link.name, await this.ask("sweep"));
    // DiSlord's firmware keeps a scan's points as its own, and some other firmware its span too.
    if (rangeOf(now) !== rangeOf(sweep)) await this.shell.set(`sweep ${rangeOf(sweep)}`);
    for (const command of [bandwidth ?? [], "resume"].flat()) await this.shell.run(command);
    this.saved = undefined;
  }

  async recover(sweep: Segment | undefined): Promise<void> {
    if (sweep) await this.shell.set(`sweep ${rangeOf(sweep)}`, await this.untilSweepEnds());
  }

  /** After a restart the device has another slot's sweep and calibration, and those are then the ones that count. */
  private async save(patiently: ExchangeOptions): Promise<Saved> {
    this.panelSweep = await this.ask("sweep", patiently);
    const sweep = sweepIn(this.shell.link.name, this.panelSweep);
    const isKnown = this.saved && (this.scanned.has(spanOf(sweep)) || spanOf(sweep) === spanOf(this.saved.sweep));
    if (this.saved && isKnown) return this.saved;
    const [bandwidth] = /^bandwidth \d+/.exec(await this.ask("bandwidth")) ?? [];
    this.saved = { bandwidth, ...this.saved, sweep, frequencies: axisOf(sweep), correction: "unknown" };
    return this.saved;
  }

  private async awaitShell(): Promise<void> {
    await this.shell.clearLine();
    const busyMs = Math.max(0, Math.ceil(this.scanDeadline - performance.now()));
    await this.ask("version", busyMs > 0 ? { timeoutMs: Math.max(busyMs, ANSWER_MS) } : undefined);
    this.scanDeadline = 0;
  }

  /** While the device sweeps by itself it answers `cal`, and on some firmware `sweep` and `pause`, only at a sweep's end. */
  private async untilSweepEnds(): Promise<ExchangeOptions> {
    const ifbwHz = (await this.bandwidthHz()) ?? ORIGINAL_BANDWIDTHS[0];
    const seconds = 2 * estimateSweepSeconds(this.limits.maxPoints, ifbwHz, RETUNE_SECONDS);
    return { timeoutMs: ANSWER_MS + Math.ceil(1500 * seconds) };
  }

  private async bandwidthHz(): Promise<number | undefined> {
    const hertz = /\((\d+) ?Hz\)/.exec(await this.ask("bandwidth"))?.[1];
    return hertz === undefined ? undefined : Number(hertz);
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
    return (await this.bandwidthHz()) ?? UNDIVIDED_HZ / (divider + 1);
  }

  private async tune(segment: Segment, { parameters, ifbwHz }: Channel, report: Report): Promise<Pass> {
    const { name } = this.shell.link;
    // The shell reads whole numbers only: "1e6" would be 1.
    const whole = { ...segment, startHz: Math.round(segment.startHz), stopHz: Math.round(segment.stopHz) };
    const frequencies = axisOf(whole);
    this.scanned.add(spanOf(whole));
    const watched = {
      bandwidth: await this.ask("bandwidth"),
      cal: await this.ask("cal"),
      edelay: await this.ask("edelay"),
    };
    const aboveHz = this.firmware.dependableHz;
    if (whole.stopHz > aboveHz) report(finding("low-dynamic-range", { aboveHz }));
    const slowestHz = ifbwHz ?? (this.firmware.bandwidth === "none" ? DEFAULT_IFBW_HZ : ORIGINAL_BANDWIDTHS[0]);
    return {
      frequencies,
      sweepSeconds: parameters.length * estimateSweepSeconds(whole.points, slowestHz, RETUNE_SECONDS),
      correction: watched.cal.includes("cal'ed") ? "on" : "off",
      corrections: correctionsIn(watched.cal),
      measure: async (options) => {
        const found = await this.ask("sweep", { signal: options.signal });
        if (found !== this.panelSweep) throw changedSetting(name, "sweep", this.panelSweep, found);
        this.scanDeadline = performance.now() + (options.timeoutMs ?? 0);
        const rows = await this.scan(rangeOf(whole), parameters.length, options);
        this.scanDeadline = 0;
        this.panelSweep = await this.ask("sweep", options);
        const span = spanOf(sweepIn(name, this.panelSweep));
        if (span !== spanOf(sweepIn(name, found)) && span !== spanOf(whole)) {
          throw lostSetUp(name, "its sweep changed during the scan");
        }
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
    const mask = MASK.reflection | (parameters === 1 ? 0 : MASK.transmission);
    if (firmware.bandwidth === "divider") return shell.scan(range, mask | MASK.noOffset, options);
    if (firmware.masks) return shell.table(`scan ${range} ${mask}`, options);
    await shell.set(`scan ${range}`, options);
    const tables: Float64Array[][] = [];
    for (const command of ["frequencies", "data 0", "data 1"].slice(0, 1 + parameters)) {
      tables.push(await shell.table(command, options));
    }
    return tables[0].map((_, point) => Float64Array.from(tables.flatMap((table) => [...(table[point] ?? [])])));
  }
}

function spanOf({ startHz, stopHz }: Segment): string {
  return `${startHz} ${stopHz}`;
}

function rangeOf(sweep: Segment): string {
  return `${spanOf(sweep)} ${sweep.points}`;
}
