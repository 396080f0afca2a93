import { formatQuantity } from "../../../src/base/units.js";
import type { FoundSetup, Report, VnaLimits } from "../../../src/bench/instruments.js";
import type { Segment } from "../../../src/records/setup.js";
import { sameFrequencies } from "../../../src/rf/network.js";
import { outOfRange } from "../../faults.js";
import { reportedErrors, Scpi } from "../../transport/scpi.js";
import { DEFAULT_POWER_DBM, levelsFor, parametersOf } from "../defaults.js";
import type { Analyser, Before, Correction, Pass, Prepared, Settings, VnaDriver } from "../driver.js";
import { frequenciesOf } from "../passes.js";
import { type Headers, headersOf, type ScpiVnaDescription } from "./description.js";
import { type ScpiChannel, scpiPass } from "./pass.js";
import { type Queries, queriesOf } from "./queries.js";
import { correctionOf, hasRange, UserSetup } from "./user-setup.js";
import { decodeAxis } from "./values.js";

/**
 * Makes the driver for a SCPI analyser from its description. A bench file names the file that exports it as `driver`.
 * The driver throws an `InputError` for a setting that the instrument refuses, and an `InstrumentError` for a fault.
 */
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

/** SCPI's execution errors: the command was understood, but its value cannot be done. */
const REFUSAL = /^-2\d\d\b/;

type Triggering = Pick<ScpiVnaDescription, "setUp" | "trigger">;

class ScpiAnalyser implements Analyser {
  readonly maxSegments?: number;
  readonly maxAverages?: number;
  private readonly headers: Headers;
  private user: UserSetup;
  private before: Before | undefined;
  /** How this firmware is triggered, once that is known. */
  private triggering: Triggering | undefined;

  constructor(
    private readonly description: ScpiVnaDescription,
    private readonly scpi: Scpi,
    private readonly ask: Queries,
    readonly identity: string,
    readonly limits: VnaLimits,
  ) {
    this.maxSegments = description.segments?.max;
    this.maxAverages = description.averaging?.max;
    this.headers = headersOf(description);
    this.user = new UserSetup(description, scpi, ask);
  }

  correction(): Promise<Correction> {
    return correctionOf(this.description, this.ask);
  }

  found(): Promise<FoundSetup> {
    return this.user.present();
  }

  async prepare(settings: Settings, report: Report): Promise<Prepared> {
    const { description, scpi, ask, headers, user } = this;
    const { averaging } = description;
    const { found, correction, leftOver, extras } = await user.save(report);
    const { ifbwHz, powerDbm } = levelsFor(settings, found);
    // Some handheld and USB models have only a high and a low power.
    const powers = found.powerDbm === undefined ? [] : headers.powers.map((header) => `${header} ${powerDbm}`);
    const setPower = (): Promise<void> => this.request(powers, `power = ${formatQuantity(powerDbm, "dBm")}`);
    await this.accepts(["*CLS"]);
    // The source must not come on at whatever power it was left at.
    await setPower();
    await this.accepts(description.attempts ?? []);
    const triggering = await this.awaitTriggers();
    const parameters = await this.defineTraces(settings.ports);
    // A preset changes this answer. It is compared again once the set-up has been read back, to catch a preset in between.
    const marker = await ask.text(description.watch(parameters)[0]);
    await setPower();
    await this.request([`${headers.ifbw} ${ifbwHz}`], `ifbw = ${formatQuantity(ifbwHz, "Hz")}`);
    const needs = averaging?.needs;
    const lacking = needs !== undefined && !extras.some((command) => command.startsWith(`${needs} `));
    const averages = lacking ? 1 : settings.averages;
    await this.request(averaging?.set(averages) ?? [], `averages = ${averages}`);
    const readBack = {
      text: await this.accepts(description.text ?? []),
      binary: await this.accepts(description.binary ?? []),
      ifbwHz: await ask.number(`${headers.ifbw}?`),
      powerDbm: powers.length > 0 ? await ask.number(`${headers.powers[0]}?`) : null,
      averages: averaging && averages > 1 ? await ask.number(averaging.query) : 1,
    };
    const trigger = triggering.trigger(readBack.averages);
    const channel: ScpiChannel = { ...readBack, description, scpi, ask, report, parameters, trigger, marker };
    const overFrequency = hasRange(found.type) || found.type === "segmented";
    this.before ??= { correction, leftOver, frequencies: overFrequency ? await this.axis(found) : undefined };
    return {
      ...readBack,
      parameters,
      before: this.before,
      mayUseSegments: async () => {
        await scpi.write(channel.text);
        return user.saveTable(channel.text, report).finally(() => scpi.write(channel.binary));
      },
      tune: (segments) => this.tune(channel, segments),
      keep: () => this.keep(channel, found),
    };
  }

  async release(): Promise<void> {
    const refusals = await this.user.giveBack();
    this.user = new UserSetup(this.description, this.scpi, this.ask);
    if (refusals.length > 0) throw reportedErrors(this.scpi.link.name, refusals, "taking its settings back");
    this.before = undefined;
  }

  /** The present frequencies. At zero span some analysers list times instead, and then the range has to serve. */
  private async axis({ startHz, stopHz = 0, points = 0 }: FoundSetup): Promise<Float64Array | undefined> {
    const [reply] = await this.scpi.replies(this.description.axis);
    try {
      return decodeAxis(this.scpi.link.name, reply, startHz ?? this.limits.minHz).axis;
    } catch {
      return startHz && stopHz >= startHz && points > 0 ? frequenciesOf([{ startHz, stopHz, points }]) : undefined;
    }
  }

  /** Where there are two ways to trigger, the first is tried once: a trigger that is refused shows in the error queue. */
  private async awaitTriggers(): Promise<Triggering> {
    const { description, scpi } = this;
    if (!this.triggering && description.otherwise) {
      const taken = await this.accepts([...description.setUp, ...description.trigger(1)]);
      await this.accepts(["ABOR"]);
      this.triggering = taken.length > 0 ? description : description.otherwise;
    }
    this.triggering ??= description;
    await scpi.write(this.triggering.setUp);
    await scpi.check("being set up");
    return this.triggering;
  }

  /** A model that drives only port 1 shows it by refusing the reverse parameters. */
  private async defineTraces(ports: 1 | 2, onePath = this.limits.onePath): Promise<string[]> {
    const parameters = parametersOf(ports, onePath);
    const errors = await this.scpi.attempt(await this.description.traces(parameters, this.ask));
    if (errors.length === 0) return parameters;
    if (parameters.includes("S22") && errors.every((entry) => REFUSAL.test(entry)))
      return this.defineTraces(ports, true);
    throw reportedErrors(this.scpi.link.name, errors, `defining ${parameters.join(", ")}`);
  }

  private async tune(channel: ScpiChannel, segments: readonly Segment[]): Promise<Pass> {
    const stimulus = this.stimulusFor(channel, segments);
    const [from, to] = [segments[0].startHz, segments[segments.length - 1].stopHz];
    await this.user.saveSweep(channel.report);
    await this.request(stimulus, `the sweep from ${formatQuantity(from, "Hz")} to ${formatQuantity(to, "Hz")}`);
    const pass = await scpiPass(channel, from, segments.length > 1);
    return { ...pass, retune: (options) => this.scpi.write(stimulus, options) };
  }

  /** The user's sweep is sent only if something has changed it: a preset, or an earlier set-up of this run. */
  private async keep(channel: ScpiChannel, found: FoundSetup): Promise<Pass> {
    const frequencies = this.before?.frequencies ?? new Float64Array();
    if (!sameFrequencies((await this.axis(found)) ?? frequencies, frequencies)) {
      await this.user.saveSweep(channel.report);
      await this.request(this.user.sweep(), "the sweep that it was found in");
    }
    return scpiPass(channel, frequencies[0], found.type === "segmented");
  }

  private stimulusFor(channel: ScpiChannel, segments: readonly Segment[]): readonly string[] {
    const { linear, segments: table } = this.description;
    if (segments.length === 1 || !table) return linear?.(segments[0]) ?? linearSweep(this.headers, segments[0]);
    const levels = { ifbwHz: channel.ifbwHz, powerDbm: channel.powerDbm ?? DEFAULT_POWER_DBM };
    // A segment table is read in the format of the trace data.
    return [...channel.text, ...table.set(segments, levels), ...channel.binary];
  }

  /** Sends what the user chose, which the instrument may find out of range. */
  private async request(commands: readonly string[], what: string): Promise<void> {
    const { name } = this.scpi.link;
    const errors = await this.scpi.attempt(commands);
    const refusal = errors.find((entry) => REFUSAL.test(entry));
    if (refusal) throw outOfRange(name, `refused ${what}: ${refusal}.`, "Choose a value within its limits.");
    if (errors.length > 0) throw reportedErrors(name, errors, `setting ${what}`);
  }

  /** Sends commands that it may not know, and gives them back if it took them all. */
  private async accepts(commands: readonly string[]): Promise<readonly string[]> {
    return (await this.scpi.attempt(commands)).length === 0 ? commands : [];
  }
}

function linearSweep({ type, start, stop, points }: Headers, segment: Segment): string[] {
  const range = [`${start} ${segment.startHz}`, `${stop} ${segment.stopHz}`, `${points} ${segment.points}`];
  return type ? [`${type} LIN`, ...range] : range;
}
