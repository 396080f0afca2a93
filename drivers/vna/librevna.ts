import type { FoundSetup, Report, VnaLimits } from "../../src/bench/instruments.js";
import { finding } from "../../src/findings/finding.js";
import type { Segment } from "../../src/records/setup.js";
import type { Network } from "../../src/rf/network.js";
import { lastingFault } from "../faults.js";
import type { ExchangeOptions } from "../transport/link.js";
import { Scpi } from "../transport/scpi.js";
import { type Levels, levelsFor, parametersOf } from "./defaults.js";
import type { Analyser, Before, Channel, Correction, Pass, Prepared, Settings, VnaDriver } from "./driver.js";
import { badTrace, changedSetting, lostSetUp } from "./faults.js";
import { axisOf, covers, decodeTuples } from "./librevna-replies.js";
import { traceName } from "./named-traces.js";
import { namingFaults, repliesWithin } from "./scpi/measurement.js";
import { type Queries, queriesOf } from "./scpi/queries.js";
import { refusalsOf } from "./scpi/sending.js";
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
/** Leaving single mode does not restart it. */
const RESUME = ["VNA:ACQ:SINGLE FALSE", "VNA:ACQ:RUN"];
/** SINGLE TRUE does not restart a single sweep that is still running. */
const SWEEP = ["VNA:ACQ:STOP", "VNA:ACQ:SINGLE TRUE", "*OPC?"];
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
    // The event register is all that it has for an error queue.
    const register = new Scpi(link, {}, "*ESR?");
    const scpi = new Scpi(link, {}, async () => {
      const events = (await register.number("*ESR?")) & ERROR_EVENTS;
      return events ? [`an error (*ESR? gave ${events})`] : [];
    });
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
    this.ask = queriesOf(scpi, false);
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
    const parameters = parametersOf(settings.ports, settings.onePath);
    // The user's traces may be paused, imported, or have maths applied, so the run measures with new ones.
    const present = await this.removeTraces();
    const commands = [
      ...["DEV:MODE VNA", "VNA:ACQ:STOP", "VNA:SWEEP FREQUENCY"],
      ...[Math.ceil(ifbwHz), powerDbm, settings.averages].map((value, at) => `${LEVELS[at]} ${value}`),
      ...parameters.flatMap((parameter) => [
        ...(present.includes(traceName(parameter)) ? [] : [`VNA:TRAC:NEW ${traceName(parameter)}`]),
        `VNA:TRAC:PARAM ${traceName(parameter)} ${parameter}`,
      ]),
    ];
    scpi.insistOn([...SWEEP, "VNA:TRAC:PARAM"]);
    await scpi.command(commands, "being set up");
    await this.leaveDeembeddingOut(parameters, report);
    const channel = {
      parameters,
      ifbwHz: await scpi.number("VNA:ACQ:IFBW?"),
      powerDbm: await scpi.number("VNA:STIM:LVL?"),
      averages: await scpi.number("VNA:ACQ:AVG?"),
    };
    return {
      ...channel,
      before: saved,
      tune: ([segment]) => this.tune(channel, stimulusFor(segment)),
      keep: () => this.tune(channel, saved.stimulus),
    };
  }

  async release(): Promise<void> {
    const { scpi, saved } = this;
    if (!saved) return;
    // Our traces mark a sweep that is not the user's, so they stay for as long as that does.
    const left = saved.leftOver ? [] : await this.removeTraces();
    await scpi.errors();
    const [refusal] = await refusalsOf(scpi, ["VNA:ACQ:STOP", ...saved.stimulus, ...saved.rest]);
    this.saved = undefined;
    if (refusal) throw scpi.rejected(refusal, "taking its settings back");
    if (left.length > 0)
      throw lastingFault(scpi.link.name, "command-refused", `it did not take VNA:TRAC:DEL for ${left.join(", ")}.`);
  }

  async recover(sweep: Segment | undefined): Promise<void> {
    await this.scpi.command([...(sweep ? stimulusFor(sweep) : []), ...RESUME], "being set back");
  }

  /** Its de-embedding, which includes port extension and renormalising, is switched trace by trace. */
  private async leaveDeembeddingOut(parameters: readonly string[], report: Report): Promise<void> {
    if ((await this.ask.numberOr("VNA:DEEMB:NUM?", 0)) === 0) return;
    for (const name of parameters.map(traceName)) {
      const isActive = (await this.ask.optional(`VNA:TRAC:DEEMB:ACT? ${name}`)) !== "FALSE";
      if (isActive) await this.scpi.command(`VNA:TRAC:DEEMB:ACT ${name} FALSE`, "being set up");
    }
    report(finding("modes-overridden", { settings: ["de-embedding"] }));
  }

  private async save(): Promise<Saved> {
    const { ask } = this;
    const found = await this.found();
    const [single, running] = [await ask.optional("VNA:ACQ:SINGLE?"), await ask.optional("VNA:ACQ:RUN?")];
    const leftOver = (await this.ourTraces()).length > 0 && single === "TRUE";
    const continuous = running === "FALSE" ? [RESUME[0], "VNA:ACQ:STOP"] : RESUME;
    const trigger = single === "TRUE" ? ["VNA:ACQ:SINGLE TRUE"] : continuous;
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
    await this.scpi.errors();
    return this.ourTraces();
  }

  private async tune(channel: Channel & Levels, stimulus: readonly string[]): Promise<Pass> {
    const { scpi } = this;
    const { parameters } = channel;
    await scpi.command(stimulus, "setting the frequencies");
    const settings = new Map<string, string>();
    const traceQueries = parameters.map((parameter) => `VNA:TRAC:PARAM? ${traceName(parameter)}`);
    for (const query of [...WATCHED.map((header) => `${header}?`), ...traceQueries]) {
      settings.set(query, await scpi.query(query));
    }
    const [type, ...range] = STIMULUS.map((header) => settings.get(`${header}?`));
    const [startHz, stopHz, points] = range.map(Number);
    const frequencies = axisOf({ type: type === "LOG" ? "logarithmic" : "linear", startHz, stopHz, points });
    const calibration = settings.get("VNA:CAL:ACTIVE?") ?? "";
    const measure = async (options: ExchangeOptions): Promise<Network> => {
      await repliesWithin(scpi, SWEEP, options);
      await this.confirm(settings, options);
      // With no sweep there may be no data, so the error is asked for first.
      await scpi.check("measuring");
      const traces: Float64Array[] = [];
      for (const parameter of parameters) {
        const [reply] = await repliesWithin(scpi, [`VNA:TRAC:DATA? ${traceName(parameter)}`], options);
        traces.push(decodeTuples(scpi.link.name, `${reply}`, frequencies, parameter));
      }
      return measuredNetwork(frequencies, parameters, traces);
    };
    return {
      frequencies,
      sweepSeconds: 2 * channel.averages * estimateSweepSeconds(points, channel.ifbwHz, RETUNE_SECONDS),
      correction: await this.correction(),
      corrections: Object.fromEntries(parameters.map((each) => [each, covers(calibration, each) ? "applied" : "off"])),
      retune: (options) => scpi.write(stimulus, options),
      measure: namingFaults(scpi, SWEEP, measure, (options) => this.confirm(settings, options)),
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
      if (await this.scpi.flag(query, { signal: options.signal })) throw badTrace(name, flaw);
  }
}

function stimulusFor({ startHz, stopHz, points }: Segment): string[] {
  const values = ["LIN", Math.round(startHz), Math.round(stopHz), points];
  return STIMULUS.map((header, at) => `${header} ${values[at]}`);
}
