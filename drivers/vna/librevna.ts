import type { Segment, SweepSettings, SweepSetup, VnaLimits } from "../../src/bench/instruments.js";
import { InstrumentError } from "../../src/errors.js";
import { blankNetwork, type Network, setTrace, Z0 } from "../../src/rf/network.js";
import type { ExchangeOptions } from "../transport/link.js";
import { Scpi } from "../transport/scpi.js";
import {
  type Analyser,
  DEFAULT_IFBW_HZ,
  DEFAULT_POWER_DBM,
  type Pass,
  type Prepared,
  parametersOf,
  type VnaDriver,
} from "./driver.js";
import { badTrace, changedSetting } from "./faults.js";
import { frequenciesOf } from "./passes.js";
import { parseList } from "./scpi/values.js";
import { estimateSweepSeconds } from "./sweep-time.js";

const STIMULUS = ["VNA:FREQ:START", "VNA:FREQ:STOP", "VNA:ACQ:POINTS"];
const WATCHED = [
  ...STIMULUS,
  "VNA:ACQ:IFBW",
  "VNA:STIM:LVL",
  "VNA:ACQ:AVG",
  "VNA:SWEEPTYPE",
  "VNA:CAL:ACTIVE",
  "DEV:CONN",
];
const HEALTH = {
  "DEV:STA:UNLO?": "a PLL was unlocked",
  "DEV:STA:ADCOVER?": "a receiver was overloaded; lower the power",
};
/** The query, device, execution and command error bits of `*ESR?`. */
const ERROR_EVENTS = 4 | 8 | 16 | 32;
/** The firmware reports 0. */
const LOWEST_HZ = 100e3;
const RETUNE_SECONDS = 100e-6;

/** LibreVNA, through the SCPI server of LibreVNA-GUI: text only, no error queue, no segments, no joined replies. */
export const librevna: VnaDriver = {
  identity: /^LibreVNA,/i,
  async attach(link, identity) {
    const [major, minor] = /(\d+)\.(\d+)[^,]*$/.exec(identity)?.slice(1).map(Number) ?? [];
    if (major < 1 || (major === 1 && minor < 6)) {
      throw new InstrumentError(
        link.name,
        `LibreVNA-GUI ${major}.${minor} cannot wait for a sweep. Update it to 1.6 or later.`,
      );
    }
    const scpi = new Scpi(link);
    if (/not connected/i.test(await scpi.query("DEV:CONN?"))) {
      throw new InstrumentError(link.name, "LibreVNA-GUI has no device. Plug it in and choose Device > Connect to.");
    }
    return new LibreVna(scpi, identity, {
      minHz: Math.max(LOWEST_HZ, await scpi.number("DEV:INF:LIM:MINF?")),
      maxHz: await scpi.number("DEV:INF:LIM:MAXF?"),
      maxPoints: await scpi.number("DEV:INF:LIM:MAXP?"),
      onePath: false,
    });
  },
};

interface Channel extends Omit<Prepared, "tune"> {
  readonly ifbwHz: number;
  /** The name of the GUI's trace for each parameter. */
  readonly traces: readonly string[];
}

class LibreVna implements Analyser {
  readonly maxSegments = 1;
  readonly maxAverages = 99;
  private stimulus: readonly string[] | undefined;

  constructor(
    private readonly scpi: Scpi,
    readonly identity: string,
    readonly limits: VnaLimits,
  ) {}

  async correction(): Promise<SweepSetup["correction"]> {
    return /^(none)?$/i.test(await this.scpi.query("VNA:CAL:ACTIVE?")) ? "off" : "on";
  }

  async prepare(settings: Omit<SweepSettings, "segments">): Promise<Prepared> {
    const { scpi } = this;
    const { ifbwHz = DEFAULT_IFBW_HZ, powerDbm = DEFAULT_POWER_DBM, averages, ports } = settings;
    await scpi.query("*ESR?");
    await scpi.write([
      "DEV:MODE VNA",
      "VNA:ACQ:STOP",
      "VNA:SWEEP FREQUENCY",
      "VNA:SWEEPTYPE LIN",
      `VNA:ACQ:IFBW ${Math.ceil(ifbwHz)}`,
      `VNA:STIM:LVL ${powerDbm}`,
      `VNA:ACQ:AVG ${averages}`,
    ]);
    const parameters = parametersOf(ports, false);
    const channel: Channel = {
      parameters,
      traces: await this.findTraces(parameters),
      ifbwHz: await scpi.number("VNA:ACQ:IFBW?"),
      powerDbm: await scpi.number("VNA:STIM:LVL?"),
      averages: await scpi.number("VNA:ACQ:AVG?"),
    };
    await this.checkEvents("being set up");
    return { ...channel, tune: ([segment]) => this.tune(channel, segment) };
  }

  async release(): Promise<void> {
    // Leaving single mode does not restart it.
    await this.scpi.query(["VNA:ACQ:STOP", "VNA:ACQ:SINGLE FALSE", "VNA:ACQ:RUN", "*ESR?"]);
  }

  /** A trace's name is only a label: one called S21 may show anything. */
  private async findTraces(parameters: readonly string[]): Promise<string[]> {
    const shown = new Map<string, string>();
    const names = (await this.scpi.query("VNA:TRAC:LIST?")).split(",");
    for (const name of names.filter((each) => /^\S+$/.test(each))) {
      shown.set(await this.scpi.query(`VNA:TRAC:PARAM? ${name}`), name);
    }
    for (const parameter of parameters.filter((wanted) => !shown.has(wanted))) {
      const name = `TB_${parameter}`;
      await this.scpi.write([
        ...(names.includes(name) ? [] : [`VNA:TRAC:NEW ${name}`]),
        `VNA:TRAC:PARAM ${name} ${parameter}`,
      ]);
    }
    return parameters.map((parameter) => shown.get(parameter) ?? `TB_${parameter}`);
  }

  private async tune(channel: Channel, segment: Segment): Promise<Pass> {
    const { scpi } = this;
    const values = [segment.startHz, segment.stopHz, segment.points];
    const stimulus = STIMULUS.map((header, index) => `${header} ${Math.round(values[index])}`);
    await scpi.write(stimulus);
    this.stimulus = stimulus;
    await this.checkEvents("setting the frequencies");
    const settings = await this.readSettings(channel);
    const [startHz, stopHz, points] = STIMULUS.map((header) => Number(settings.get(`${header}?`)));
    const frequencies = frequenciesOf([{ startHz, stopHz, points }]).map(Math.floor);
    const calibration = settings.get("VNA:CAL:ACTIVE?") ?? "";
    const ports = channel.parameters.length === 1 ? 1 : 2;
    const partial = /_\d+$/.test(calibration) && !(ports === 1 ? /_1/ : /_12/).test(calibration);
    return {
      frequencies,
      sweepSeconds: 2 * channel.averages * estimateSweepSeconds(points, channel.ifbwHz, RETUNE_SECONDS),
      correction: await this.correction(),
      warnings: partial
        ? [`${scpi.link.name}: its calibration, ${calibration}, does not cover every port in use.`]
        : [],
      measure: async (options) => {
        if (this.stimulus !== stimulus) await scpi.write(stimulus, options);
        this.stimulus = stimulus;
        // SINGLE TRUE does not restart a single sweep that is still running.
        await scpi.query(["VNA:ACQ:STOP", "VNA:ACQ:SINGLE TRUE", "*OPC?"], options);
        await this.confirm(settings, options);
        const network = blankNetwork(frequencies, Array<number>(ports).fill(Z0));
        for (const [index, trace] of channel.traces.entries()) {
          this.decode(await scpi.query(`VNA:TRAC:DATA? ${trace}`, options), network, channel.parameters[index]);
        }
        await this.checkEvents("measuring", options);
        return network;
      },
    };
  }

  /** The answers that must not change, by query. */
  private async readSettings({ traces }: Channel): Promise<Map<string, string>> {
    const queries = [...WATCHED.map((header) => `${header}?`), ...traces.map((name) => `VNA:TRAC:PARAM? ${name}`)];
    const answers = new Map<string, string>();
    for (const query of queries) answers.set(query, await this.scpi.query(query));
    return answers;
  }

  private async confirm(settings: ReadonlyMap<string, string>, options: ExchangeOptions): Promise<void> {
    const { name } = this.scpi.link;
    for (const [query, was] of settings) {
      const now = await this.scpi.query(query, options);
      if (now !== was) throw changedSetting(name, query, was, now);
    }
    for (const [query, flaw] of Object.entries(HEALTH))
      if (await this.scpi.flag(query, options)) throw badTrace(name, flaw);
  }

  /** `[f,re,im],[f,re,im],…`, where f may have as few as six digits. */
  private decode(reply: string, into: Network, parameter: string): void {
    const { frequencies } = into;
    const values = parseList(reply.replace(/[[\]]/g, ""));
    const onAxis = frequencies.every((hz, point) => Math.abs(values[3 * point] - hz) <= 2 + 1e-5 * hz);
    if (values.length !== 3 * frequencies.length || !onAxis) {
      throw badTrace(
        this.scpi.link.name,
        `${parameter} does not hold the ${frequencies.length} frequencies that were set`,
      );
    }
    setTrace(
      into,
      parameter,
      values.filter((_, at) => at % 3 !== 0),
    );
  }

  private async checkEvents(doing: string, options?: ExchangeOptions): Promise<void> {
    const events = await this.scpi.number("*ESR?", options);
    if (!(events & ERROR_EVENTS)) return;
    const problem = `reported an error (*ESR? gave ${events}) while ${doing}. LibreVNA-GUI's log says more.`;
    throw new InstrumentError(this.scpi.link.name, problem, { transient: true });
  }
}
