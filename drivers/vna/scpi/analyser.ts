import type { Segment, SweepSettings, VnaLimits } from "../../../src/bench/instruments.js";
import { InputError } from "../../../src/errors.js";
import { blankNetwork, Z0 } from "../../../src/rf/network.js";
import { formatQuantity } from "../../../src/units.js";
import { parseFlag, reportedErrors, Scpi } from "../../transport/scpi.js";
import {
  type Analyser,
  DEFAULT_IFBW_HZ,
  DEFAULT_POWER_DBM,
  type Pass,
  type Prepared,
  parametersOf,
  type VnaDriver,
} from "../driver.js";
import { lostSetUp } from "../faults.js";
import { estimateSweepSeconds } from "../sweep-time.js";
import type { Correction, ScpiVnaDescription, VnaQueries } from "./description.js";
import { joinedMeasurement, steppedMeasurement, type Watched } from "./measurement.js";
import { queriesOf } from "./queries.js";
import { decodeAxis, decodeTrace } from "./values.js";

/** The driver for a SCPI analyser. */
export function scpiVna(description: ScpiVnaDescription): VnaDriver {
  return {
    identity: description.identity,
    async attach(link, identity) {
      const scpi = new Scpi(link);
      const ask = queriesOf(scpi, description.joins ?? false);
      return new ScpiAnalyser(description, scpi, ask, identity, await description.limits(ask, identity));
    },
  };
}

/** What `prepare` settled, for each pass to build on. */
interface Channel {
  readonly ports: 1 | 2;
  readonly parameters: readonly string[];
  readonly ifbwHz: number;
  readonly powerDbm: number;
  readonly averages: number;
  /** The answer to the first watched query. */
  readonly marker: string;
  /** The format commands that the instrument took. */
  readonly text: readonly string[];
  readonly binary: readonly string[];
}

/** SCPI's execution errors: the command was understood, but its value cannot be done. */
const REFUSAL = /^-2\d\d\b/;

class ScpiAnalyser implements Analyser {
  readonly maxSegments: number;
  readonly maxAverages: number;
  private readonly ifbw: string;
  private readonly power: string;
  private panel: readonly string[] | undefined;
  /** The commands that set the present frequencies. */
  private stimulus: readonly string[] | undefined;

  constructor(
    private readonly description: ScpiVnaDescription,
    private readonly scpi: Scpi,
    private readonly ask: VnaQueries,
    readonly identity: string,
    readonly limits: VnaLimits,
  ) {
    this.maxSegments = description.segments?.max ?? 1;
    this.maxAverages = description.averaging?.max ?? 1;
    this.ifbw = description.ifbw ?? "SENS1:BWID";
    this.power = description.power ?? "SOUR1:POW";
  }

  async correction(): Promise<Correction> {
    const { correction, joins } = this.description;
    const reply = correction && (await (joins ? this.ask.optional(correction) : this.ask.text(correction)));
    const on = parseFlag(reply ?? "");
    return on === undefined ? "unknown" : on ? "on" : "off";
  }

  async prepare(settings: Omit<SweepSettings, "segments">): Promise<Prepared> {
    const { description, scpi, ask } = this;
    const { ifbwHz = DEFAULT_IFBW_HZ, powerDbm = DEFAULT_POWER_DBM, averages, ports } = settings;
    // Only an analyser answers these, so a supply at a mistaken address never gets as far as OUTP ON.
    this.panel ??= await description.panel(ask);
    await this.accepts(["*CLS", ...(description.attempts ?? [])]);
    const setPower = (): Promise<void> =>
      this.request([`${this.power} ${powerDbm}`], `power = ${formatQuantity(powerDbm, "dBm")}`);
    // The source must not come on at whatever power it was left at.
    await setPower();
    await scpi.write(description.setUp);
    await scpi.check("being set up");
    const parameters = await this.defineTraces(ports);
    // Whatever is read back is set after this, so a preset in between cannot pass for the set-up.
    const marker = await ask.text(description.watch(parameters)[0]);
    await setPower();
    await this.request([`${this.ifbw} ${ifbwHz}`], `ifbw = ${formatQuantity(ifbwHz, "Hz")}`);
    await this.request(description.averaging?.set(averages) ?? [], `averages = ${averages}`);
    const channel: Channel = {
      ports,
      parameters,
      marker,
      text: await this.accepts(description.text ?? []),
      binary: await this.accepts(description.binary ?? []),
      ifbwHz: await ask.number(`${this.ifbw}?`),
      powerDbm: await ask.number(`${this.power}?`),
      averages: description.averaging && averages > 1 ? await ask.number(description.averaging.query) : 1,
    };
    return { ...channel, tune: (segments) => this.tune(channel, segments) };
  }

  async release(): Promise<void> {
    if (this.panel) await this.accepts([...((await this.description.tidy?.(this.ask)) ?? []), ...this.panel]);
  }

  /** A model that drives only port 1 shows it by refusing the reverse parameters. */
  private async defineTraces(ports: 1 | 2, onePath = this.limits.onePath): Promise<string[]> {
    const parameters = parametersOf(ports, onePath);
    await this.scpi.write(await this.description.traces(parameters, this.ask));
    const errors = await this.scpi.errors();
    if (errors.length === 0) return parameters;
    if (parameters.includes("S22") && errors.every((entry) => REFUSAL.test(entry)))
      return this.defineTraces(ports, true);
    throw reportedErrors(this.scpi.link.name, errors, `defining ${parameters.join(", ")}`);
  }

  private async tune(channel: Channel, segments: readonly Segment[]): Promise<Pass> {
    const { description, scpi } = this;
    const { name } = scpi.link;
    const stimulus = this.stimulusFor(channel, segments);
    const [from, to] = [segments[0].startHz, segments[segments.length - 1].stopHz];
    await this.request(stimulus, `the sweep from ${formatQuantity(from, "Hz")} to ${formatQuantity(to, "Hz")}`);
    this.stimulus = stimulus;
    const correction = await this.correction();
    const watched = await this.watch(channel, correction);
    const { axis, littleEndian } = decodeAxis(name, watched[watched.length - 1].answer, from);
    const measurement = (description.joins ? joinedMeasurement : steppedMeasurement)(scpi, {
      sweep: [...description.trigger(channel.averages), "*OPC?"],
      reads: channel.parameters.map((parameter, index) => description.read(parameter, index + 1)),
      watched,
    });
    const drivenPorts = channel.parameters.includes("S22") ? 2 : 1;
    const seconds = await description.sweepSeconds?.(this.ask, { drivenPorts, segmented: segments.length > 1 });
    const remark = correction === "on" ? await description.correctionWarning?.(this.ask) : undefined;
    const z0 = Array<number>(channel.ports).fill(Z0);
    return {
      frequencies: axis,
      sweepSeconds: channel.averages * (seconds ?? drivenPorts * estimateSweepSeconds(axis.length, channel.ifbwHz)),
      correction,
      warnings: remark ? [`${name}: ${remark}`] : [],
      measure: async (options) => {
        if (this.stimulus !== stimulus) await scpi.write(stimulus, options);
        this.stimulus = stimulus;
        const network = blankNetwork(axis, z0);
        for (const [index, reply] of (await measurement(options)).entries()) {
          decodeTrace(name, reply, littleEndian, network, channel.parameters[index]);
        }
        return network;
      },
    };
  }

  private stimulusFor(channel: Channel, segments: readonly Segment[]): readonly string[] {
    const { linear = linearSweep, segments: table } = this.description;
    if (segments.length === 1 || !table) return linear(segments[0]);
    // A segment table is read in the format of the trace data.
    return [...channel.text, ...table.set(segments, channel), ...channel.binary];
  }

  /** The settings that a measurement relies on, as they are now. The axis comes last. */
  private async watch({ parameters, marker }: Channel, state: Correction): Promise<Watched[]> {
    const { watch, correction, averaging, axis } = this.description;
    const queries = [
      ...watch(parameters),
      `${this.ifbw}?`,
      `${this.power}?`,
      averaging?.query,
      state !== "unknown" && correction,
    ];
    const watched: Watched[] = [];
    for (const step of [...queries.flatMap((query) => (query ? [[query]] : [])), axis]) {
      watched.push({ step, answer: (await this.scpi.replies(step))[0] });
    }
    if ((await this.ask.text(watch(parameters)[0])) !== marker)
      throw lostSetUp(this.scpi.link.name, "while it was being sent");
    return watched;
  }

  /** Sends what the user chose, which the instrument may find out of range. */
  private async request(commands: readonly string[], what: string): Promise<void> {
    const { name } = this.scpi.link;
    await this.scpi.write(commands);
    const errors = await this.scpi.errors();
    const refusal = errors.find((entry) => REFUSAL.test(entry));
    if (refusal) throw new InputError(`${name} refused ${what}: ${refusal}. Choose a value within its limits.`);
    if (errors.length > 0) throw reportedErrors(name, errors, `setting ${what}`);
  }

  /** Sends commands that it may not know, and gives them back if it took them all. */
  private async accepts(commands: readonly string[]): Promise<readonly string[]> {
    await this.scpi.write(commands);
    return (await this.scpi.errors()).length === 0 ? commands : [];
  }
}

function linearSweep({ startHz, stopHz, points }: Segment): string[] {
  return ["SENS1:SWE:TYPE LIN", `SENS1:FREQ:STAR ${startHz}`, `SENS1:FREQ:STOP ${stopHz}`, `SENS1:SWE:POIN ${points}`];
}
