import { parameterIndex } from "../../src/rf/network.js";
import type { SimAnalyserOptions } from "../device.js";
import { SettingCommands } from "../scpi/settings.js";
import { ScpiFault } from "../scpi/status.js";
import { axisOf, keepOrdered, type Range } from "./axis.js";
import { type DataFormat, encodeValues, NOT_A_NUMBER } from "./data-format.js";
import { NO_PROCESSING, type Processing, processed, shown, type TraceFunctions } from "./processing.js";
import { Sweeper, type SweepJob } from "./sweeper.js";

/** What sets one bench analyser's hardware apart. */
export interface Hardware {
  readonly minHz: number;
  readonly maxHz: number;
  readonly maxPoints: number;
  readonly maxAverages: number;
  readonly ifbwHz: readonly [min: number, max: number];
  readonly powerDbm: readonly [min: number, max: number];
  /** Refuses a setting that is out of range. The others move it to the limit, and say nothing. */
  readonly strict?: boolean;
  /** Writes numbers with a sign, as Keysight does. */
  readonly signed?: boolean;
  /** The least number of digits in a block's byte count. */
  readonly countDigits?: number;
  /** `FORM:BORD NORM` is the little-endian order. */
  readonly swapsByteOrder?: boolean;
  /** What a trace holds before it is swept; 0 by default. */
  readonly unswept?: number;
  /** Switches its correction off when the sweep leaves the calibrated span, and does not switch it on again. */
  readonly dropsCorrection?: boolean;
  /** The IF bandwidth at which the noise is as stated; 10 kHz by default. */
  readonly referenceIfbwHz?: number;
  /** Between two points. */
  readonly retuneSeconds?: number;
}

export interface Trace {
  name: string;
  parameter: string;
  /** Only where they reach the data that is read. */
  functions?: TraceFunctions;
}

export interface ChannelSettings extends Range, DataFormat, Processing {
  /** "LIN", "LOG" or "SEGM". */
  type: string;
  segments: (Range & { on: boolean })[];
  ifbwHz: number;
  powerDbm: number;
  sourceOn: boolean;
  averaging: boolean;
  averages: number;
  corrected: boolean;
  traces: Trace[];
  selected: Trace | undefined;
}

const REFERENCE_IFBW_HZ = 10_000;
const RETUNE_SECONDS = 20e-6;

/** What the last user left behind. A driver that takes any of it for granted measures the wrong thing. */
const LEFT_OVER = { points: 51, ifbwHz: 300, powerDbm: -3, averaging: true, averages: 16, bits: 32 } as const;

/** The one measurement channel of a bench analyser, whatever commands drive it. */
export class Channel {
  readonly settings: ChannelSettings;
  readonly sweeper: Sweeper;
  /** Makes the commands of the settings that restart the sweep. */
  readonly stimulus: SettingCommands<ChannelSettings>;
  private readonly panels = new Map<object, object>();
  /** Undefined where the calibration suits any sweep. */
  private readonly calibratedAxis: Float64Array | undefined;

  constructor(
    readonly hardware: Hardware,
    private readonly options: SimAnalyserOptions,
    private readonly presets: Partial<ChannelSettings>,
  ) {
    const { minHz, maxHz } = hardware;
    const [startHz, stopHz] = (options.calibratedHz ?? [1e6, maxHz]).map((hz) => Math.min(maxHz, Math.max(minHz, hz)));
    const type = options.calibratedHz ? "LIN" : "LOG";
    this.settings = { ...this.presetSettings(), ...LEFT_OVER, type, startHz, stopHz };
    this.calibratedAxis = options.calibratedHz && this.frequencies;
    this.sweeper = new Sweeper(options);
    this.stimulus = new SettingCommands(this.settings, hardware.signed, (key) => this.restart(key));
  }

  /** Further settings, such as those of the trigger, which start as `preset` and go back to it at each preset. */
  panel<State extends object>(preset: State): State {
    const state = { ...preset };
    this.panels.set(state, preset);
    return state;
  }

  /** The calibration stays on, as it does where it is part of the user's preset. */
  preset(): void {
    Object.assign(this.settings, this.presetSettings());
    for (const [state, preset] of this.panels) Object.assign(state, preset);
    this.restart();
  }

  /** Any change of the stimulus ends the sweep and the average. */
  restart(changed?: keyof ChannelSettings): void {
    keepOrdered(this.settings, changed);
    this.sweeper.abort();
    this.sweeper.averaged = 0;
    const [from, to] = this.options.calibratedHz ?? [];
    if (!this.hardware.dropsCorrection || from === undefined || to === undefined) return;
    if (this.frequencies.some((hz) => hz < from || hz > to)) this.settings.corrected = false;
  }

  /** How the analyser corrects a parameter at present. */
  correctionOf(parameter: string): "off" | "exact" | "interpolated" {
    if (!this.settings.corrected || this.options.calibrated?.includes(parameter) === false) return "off";
    const { calibratedAxis } = this;
    return !calibratedAxis || `${calibratedAxis}` === `${this.frequencies}` ? "exact" : "interpolated";
  }

  get frequencies(): Float64Array {
    const { settings } = this;
    if (settings.type !== "SEGM") return axisOf([settings], settings.type === "LOG");
    const segments = settings.segments.filter(({ on }) => on);
    return axisOf(segments.length > 0 ? segments : [settings]);
  }

  /** A port is driven only if a trace needs it. */
  get drivenPorts(): number {
    return new Set(this.settings.traces.map(({ parameter }) => parameter[2])).size || 1;
  }

  /** One direction of one sweep. */
  get sweepSeconds(): number {
    const pointSeconds = 1 / this.settings.ifbwHz + (this.hardware.retuneSeconds ?? RETUNE_SECONDS);
    return this.options.realtime ? this.frequencies.length * pointSeconds : 0;
  }

  get averages(): number {
    return this.settings.averaging ? this.settings.averages : 1;
  }

  sweep(sweeps: number): void {
    this.sweeper.start(this.job(sweeps));
  }

  /** re, im per point. While `freeRunning` the data is live; else it is that of the last sweep, however old. */
  read(parameter: string, freeRunning: boolean, functions?: TraceFunctions): Float64Array {
    if (freeRunning && !this.sweeper.pending) this.sweeper.sweepAtOnce(this.job(1));
    const { frequencies, settings } = this;
    const swept = this.sweeper.trace(frequencies.length);
    const values = new Float64Array(2 * frequencies.length);
    if (!swept) return values.fill(this.hardware.unswept ?? 0);
    const s = processed(frequencies, swept, settings, this.correctionOf(parameter) !== "off");
    for (let to = 0, from = 2 * parameterIndex(parameter, 2); to < values.length; to += 2, from += 8) {
      const valid = !Number.isNaN(s[from] + s[from + 1]);
      values[to] = valid ? s[from] : NOT_A_NUMBER;
      values[to + 1] = valid ? s[from + 1] : NOT_A_NUMBER;
    }
    return functions ? shown(frequencies, values, functions) : values;
  }

  /** Values in the present data format. */
  encode(values: Float64Array): string | Uint8Array {
    return encodeValues(values, this.settings, this.hardware.countDigits);
  }

  numberedTrace(number: number): Trace {
    if (!this.settings.traces[number - 1]) throw new ScpiFault(-114);
    return this.settings.traces[number - 1];
  }

  selectedTrace(): Trace {
    const { selected, traces } = this.settings;
    if (!selected || !traces.includes(selected)) throw new ScpiFault(-221, "Settings conflict; no trace is selected");
    return selected;
  }

  private job(sweeps: number): SweepJob {
    const { ifbwHz, corrected, sourceOn, powerDbm, offsetsFrequency, portsCoupled, port2Dbm } = this.settings;
    const noise = Math.sqrt(ifbwHz / (this.hardware.referenceIfbwHz ?? REFERENCE_IFBW_HZ));
    const seconds = this.drivenPorts * this.sweepSeconds;
    return {
      frequencies: this.frequencies,
      sweeps,
      averages: this.averages,
      noise,
      seconds,
      corrected,
      sourceOn: sourceOn && !offsetsFrequency,
      powerDbm: portsCoupled || this.drivenPorts === 1 ? powerDbm : Math.max(powerDbm, port2Dbm),
    };
  }

  private presetSettings(): ChannelSettings {
    const { minHz: startHz, maxHz: stopHz } = this.hardware;
    const traces = structuredClone(this.presets.traces) ?? [{ name: "", parameter: "S11" }];
    return {
      ...{ type: "LIN", startHz, stopHz, points: 201, segments: [], ifbwHz: 10_000, powerDbm: 0, sourceOn: true },
      ...{ averaging: false, averages: 1, corrected: true, bits: 0, littleEndian: false },
      ...NO_PROCESSING,
      ...this.presets,
      traces,
      selected: traces[0],
    };
  }
}

/** "S21", from an argument that may be in either case. */
export function sParameter(text: string | undefined): string {
  if (!/^S[12][12]$/i.test(text ?? "")) throw new ScpiFault(text ? -224 : -109);
  return `${text}`.toUpperCase();
}
