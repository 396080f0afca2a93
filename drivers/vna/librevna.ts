import type { FoundSetup, Report, VnaLimits } from "../../src/bench/instruments.js";
import { lastingFault, passingFault } from "../faults.js";
import type { ExchangeOptions } from "../transport/link.js";
import { Scpi } from "../transport/scpi.js";
import { type Levels, levelsFor, parametersOf } from "./defaults.js";
import type { Analyser, Before, Channel, Correction, Pass, Prepared, Settings, VnaDriver } from "./driver.js";
import { badTrace, changedSetting, lostSetUp } from "./faults.js";
import { axisOf, covers, decodeTuples } from "./librevna-replies.js";
import { traceName } from "./named-traces.js";
import { type Queries, queriesOf } from "./scpi/queries.js";
import { measuredNetwork } from "./scpi/values.js";
import { estimateSweepSeconds } from "./sweep-time.js";

const STIMULUS = ["VNA:SWEEPTYPE", "VNA:FREQ:START", "VNA:FREQ:STOP", "VNA:ACQ:POINTS"];
const LEVELS = ["VNA:ACQ:IFBW", "VNA:STIM:LVL", "VNA:ACQ:AVG"];
const WATCHED = [...STIMULUS, ...LEVELS, "VNA:CAL:ACTIVE", "DEV:CONN"];
const OUR_TRACES = parametersOf(2, false).map(traceName);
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
      const text = `LibreVNA-GUI ${major}.${minor} cannot wait for a sweep.`;
      throw lastingFault(link.name, "instrument-not-ready", text, "Update it to 1.6 or later.");
    }
    const scpi = new Scpi(link);
    if (/not connected/i.test(await scpi.query("DEV:CONN?"))) {
      const advice = "Plug it in and choose Device > Connect to.";
      throw lastingFault(link.name, "instrument-not-ready", "LibreVNA-GUI has no device.", advice);
    }
    return new LibreVna(scpi, identity, {
      minHz: Math.max(LOWEST_HZ, await scpi.number("DEV:INF:LIM:MINF?")),
      maxHz: await scpi.number("DEV:INF:LIM:MAXF?"),
      maxPoints: await scpi.number("DEV:INF:LIM:MAXP?"),
      onePath: false,
    });
  },
};

/** The user's set-up, and the commands that give it back. */
interface Saved extends Before {
  readonly found: FoundSetup;
  readonly stimulus: readonly string[];
  readonly rest: readonly string[];
}

class LibreVna implements Analyser {
  readonly maxAverages = 99;
  private readonly ask: Queries;
  private saved: Saved | undefined;

  constructor(
    private readonly scpi: Scpi,
    readonly identity: string,
    readonly limits: VnaLimits,
  ) {
    this.ask = queriesOf(scpi, false, async () => ((await this.events()) ? ["error"] : []));
  }

  async correction(): Promise<Correction> {
    return /^(none)?$/i.test(await this.scpi.query("VNA:CAL:ACTIVE?")) ? "off" : "on";
  }

  async found(): Promise<FoundSetup> {
    const values: number[] = [];
    for (const header of [...STIMULUS.slice(1), ...LEVELS]) values.push(await this.scpi.number(`${header}?`));
    const [startHz, stopHz, points, ifbwHz, powerDbm] = values;
    const spacing = (await this.scpi.query("VNA:SWEEPTYPE?")) === "LOG" ? "logarithmic" : "linear";
    const type = (await this.ask.optional("VNA:SWEEP?")) === "POWER" ? "power" : spacing;
    return { type, startHz, stopHz, points, ifbwHz, powerDbm };
  }

  async prepare(settings: Settings, report: Report): Promise<Prepared> {
    const { scpi } = this;
    const saved = this.saved ?? (await this.save());
    this.saved = saved;
    this.ask.reportUnread(report);
    const { ifbwHz, powerDbm } = levelsFor(settings, saved.found);
    const parameters = parametersOf(settings.ports, false);
    // The user's traces may be paused, imported, or have maths applied, so the run measures with new ones.
    const present = await this.removeTraces();
    await scpi.write([
      ...["DEV:MODE VNA", "VNA:ACQ:STOP", "VNA:SWEEP FREQUENCY"],
      ...[Math.ceil(ifbwHz), powerDbm, settings.averages].map((value, at) => `${LEVELS[at]} ${value}`),
      ...parameters.flatMap((parameter) => [
        ...(present.includes(traceName(parameter)) ? [] : [`VNA:TRAC:NEW ${traceName(parameter)}`]),
        `VNA:TRAC:PARAM ${traceName(parameter)} ${parameter}`,
      ]),
    ]);
    const channel = {
      parameters,
      ifbwHz: await scpi.number("VNA:ACQ:IFBW?"),
      powerDbm: await scpi.number("VNA:STIM:LVL?"),
      averages: await scpi.number("VNA:ACQ:AVG?"),
    };
    await this.checkEvents("being set up");
    return {
      ...channel,
      before: saved,
      tune: ([{ startHz, stopHz, points }]) => {
        const values = ["LIN", Math.round(startHz), Math.round(stopHz), points];
        const stimulus = STIMULUS.map((header, at) => `${header} ${values[at]}`);
        return this.tune(channel, stimulus);
      },
      keep: () => this.tune(channel, saved.stimulus),
    };
  }

  async release(): Promise<void> {
    const { scpi, saved } = this;
    if (!saved) return;
    const left = await this.removeTraces();
    await scpi.write(["VNA:ACQ:STOP", ...saved.stimulus, ...saved.rest]);
    this.saved = undefined;
    await this.checkEvents("taking its settings back");
    if (left.length > 0) throw lastingFault(scpi.link.name, "command-refused", `it did not delete ${left.join(", ")}.`);
  }

  private async save(): Promise<Saved> {
    const { ask } = this;
    const found = await this.found();
    const leftOver = (await this.ourTraces()).length > 0;
    const [single, running] = [await ask.optional("VNA:ACQ:SINGLE?"), await ask.optional("VNA:ACQ:RUN?")];
    // Leaving single mode does not restart it.
    const continuous = ["VNA:ACQ:SINGLE FALSE", running === "FALSE" && !leftOver ? "VNA:ACQ:STOP" : "VNA:ACQ:RUN"];
    const trigger = single === "TRUE" && !leftOver ? ["VNA:ACQ:SINGLE TRUE"] : continuous;
    return {
      ...{ found, leftOver, correction: await this.correction() },
      frequencies: found.type === "power" ? undefined : axisOf(found),
      stimulus: await ask.asFound(...STIMULUS),
      rest: [...(await ask.asFound(...LEVELS, "VNA:SWEEP")), ...trigger, ...(await ask.asFound("DEV:MODE"))],
    };
  }

  private async ourTraces(): Promise<string[]> {
    return (await this.scpi.query("VNA:TRAC:LIST?")).split(",").filter((name) => OUR_TRACES.includes(name));
  }

  /** Deletes our traces, and returns those that stay because this release cannot delete any. */
  private async removeTraces(): Promise<string[]> {
    await this.scpi.write((await this.ourTraces()).map((name) => `VNA:TRAC:DEL ${name}`));
    await this.events();
    return this.ourTraces();
  }

  private async tune(channel: Channel & Levels, stimulus: readonly string[]): Promise<Pass> {
    const { scpi } = this;
    const { parameters } = channel;
    await scpi.write(stimulus);
    await this.checkEvents("setting the frequencies");
    const settings = new Map<string, string>();
    const traceQueries = parameters.map((parameter) => `VNA:TRAC:PARAM? ${traceName(parameter)}`);
    for (const query of [...WATCHED.map((header) => `${header}?`), ...traceQueries]) {
      settings.set(query, await scpi.query(query));
    }
    const [type, ...range] = STIMULUS.map((header) => settings.get(`${header}?`));
    const [startHz, stopHz, points] = range.map(Number);
    const frequencies = axisOf({ type: type === "LOG" ? "logarithmic" : "linear", startHz, stopHz, points });
    const calibration = settings.get("VNA:CAL:ACTIVE?") ?? "";
    return {
      frequencies,
      sweepSeconds: 2 * channel.averages * estimateSweepSeconds(points, channel.ifbwHz, RETUNE_SECONDS),
      correction: await this.correction(),
      corrections: Object.fromEntries(parameters.map((each) => [each, covers(calibration, each) ? "applied" : "off"])),
      retune: (options) => scpi.write(stimulus, options),
      measure: async (options) => {
        // SINGLE TRUE does not restart a single sweep that is still running.
        await scpi.query(["VNA:ACQ:STOP", "VNA:ACQ:SINGLE TRUE", "*OPC?"], options);
        await this.confirm(settings, options);
        const traces: Float64Array[] = [];
        for (const parameter of parameters) {
          const reply = await scpi.query(`VNA:TRAC:DATA? ${traceName(parameter)}`, options);
          traces.push(decodeTuples(scpi.link.name, reply, frequencies, parameter));
        }
        await this.checkEvents("measuring", options);
        return measuredNetwork(frequencies, parameters, traces);
      },
    };
  }

  private async confirm(settings: ReadonlyMap<string, string>, options: ExchangeOptions): Promise<void> {
    const { name } = this.scpi.link;
    // After a preset our traces are gone, and asking about one would end in a timeout.
    if (!(await this.ourTraces()).includes(traceName("S11"))) throw lostSetUp(name, "its traces have gone");
    for (const [query, was] of settings) {
      const now = await this.scpi.query(query, options);
      if (now !== was) throw changedSetting(name, query, was, now);
    }
    for (const [query, flaw] of Object.entries(HEALTH))
      if (await this.scpi.flag(query, options)) throw badTrace(name, flaw);
  }

  /** Reads and clears the error bits of the event register, which is all that it has for an error queue. */
  private async events(options?: ExchangeOptions): Promise<number> {
    return (await this.scpi.number("*ESR?", options)) & ERROR_EVENTS;
  }

  private async checkEvents(doing: string, options?: ExchangeOptions): Promise<void> {
    const events = await this.events(options);
    if (!events) return;
    const text = `reported an error (*ESR? gave ${events}) while ${doing}.`;
    throw passingFault(this.scpi.link.name, "command-refused", text, "LibreVNA-GUI's log says more.");
  }
}
