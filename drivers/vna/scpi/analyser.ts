import { formatQuantity } from "../../../src/base/units.js";
import type { FoundSetup, Report, VnaLimits } from "../../../src/bench/instruments.js";
import { isTransient } from "../../../src/findings/errors.js";
import type { Segment } from "../../../src/records/setup.js";
import { sameFrequencies } from "../../../src/rf/network.js";
import { lastingFault } from "../../faults.js";
import { Scpi } from "../../transport/scpi.js";
import { DEFAULT_POWER_DBM, levelsFor } from "../defaults.js";
import type { Analyser, Before, Correction, Pass, Prepared, Settings, VnaDriver } from "../driver.js";
import { lostSetUp } from "../faults.js";
import { frequenciesOf } from "../passes.js";
import { ChannelSetup } from "./channel-setup.js";
import { type Headers, headersOf, type ScpiVnaDescription } from "./description.js";
import { type ScpiChannel, scpiPass } from "./pass.js";
import { readProcessing } from "./processing.js";
import { type Queries, queriesOf } from "./queries.js";
import { accepted, request } from "./sending.js";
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
      // Every optional query is joined to this one, so without it they would all seem unknown.
      if (description.joins) await scpi.query("*STB?");
      const ask = queriesOf(scpi, description.joins ?? false);
      const { essential } = description;
      if (essential && !(await ask.optional(essential.query))) {
        throw lastingFault(
          link.name,
          "instrument-not-ready",
          `does not answer "${essential.query}".`,
          essential.advice,
        );
      }
      return new ScpiAnalyser(description, scpi, ask, identity, await description.limits(ask, identity));
    },
  };
}

class ScpiAnalyser implements Analyser {
  readonly maxSegments?: number;
  readonly maxAverages?: number;
  private readonly headers: Headers;
  private user: UserSetup;
  private before: Before | undefined;
  private readonly setup: ChannelSetup;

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
    this.setup = new ChannelSetup(description, scpi, ask);
    this.user = new UserSetup(description, scpi, ask);
  }

  correction(): Promise<Correction> {
    return correctionOf(this.description, this.ask);
  }

  found(): Promise<FoundSetup> {
    return this.user.present();
  }

  async prepare(settings: Settings, report: Report): Promise<Prepared> {
    const { description, scpi, user, setup } = this;
    const { found, correction, leftOver } = await user.save(report);
    const levels = levelsFor(settings, found);
    await accepted(scpi, ["*CLS"]);
    // The source must not come on at whatever power it was left at.
    await setup.power(levels.powerDbm, found);
    await user.modes.enforce(description.modes ?? []);
    await accepted(scpi, description.attempts ?? []);
    const triggering = await setup.awaitTriggers();
    const parameters = await setup.traces(settings.ports, settings.onePath);
    // A preset changes this answer. It is compared again once the set-up has been read back, to catch a preset in between.
    const marker = await this.ask.text(description.watch(parameters)[0]);
    return this.unlessPreset({ parameters, marker }, async () => {
      await user.modes.enforceOnTraces(description, parameters);
      user.modes.report(report);
      const { watched, processing } = await readProcessing(this.ask, report, description.processing);
      const readBack = { parameters, processing, ...(await setup.levels(levels, settings.averages, found)) };
      const transfer = await setup.transfer();
      const trigger = triggering.trigger(readBack.averages);
      const channel = { ...readBack, ...transfer, description, scpi, ask: this.ask, report, trigger, marker, watched };
      const overFrequency = hasRange(found.type) || found.type === "segmented";
      this.before ??= {
        correction,
        leftOver,
        frequencies: overFrequency ? await this.axis(channel, found) : undefined,
      };
      return {
        ...readBack,
        before: this.before,
        mayUseSegments: async () => {
          await scpi.write(channel.text);
          return user.saveTable(channel.text, report).finally(() => scpi.write(channel.binary));
        },
        tune: (segments) => this.unlessPreset(channel, () => this.tune(channel, segments)),
        keep: () => this.unlessPreset(channel, () => this.keep(channel, found)),
      };
    });
  }

  async release(): Promise<void> {
    const refusals = await this.user.giveBack();
    this.user = new UserSetup(this.description, this.scpi, this.ask);
    this.before = undefined;
    if (refusals.length > 0) throw this.scpi.rejected(refusals[0], "taking its settings back");
  }

  async recover(sweep: Segment | undefined): Promise<void> {
    if (sweep) await request(this.scpi, this.linear(sweep), "the span that it had before an interrupted run");
    await accepted(this.scpi, this.description.resume ?? []);
  }

  /** A preset takes the traces away, and what is then refused is the fault of neither the command nor the user. */
  private async unlessPreset<T>(set: Pick<ScpiChannel, "parameters" | "marker">, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (isTransient(error) || (await this.ask.text(this.description.watch(set.parameters)[0])) === set.marker)
        throw error;
      throw lostSetUp(this.scpi.link.name, "while it was being sent");
    }
  }

  /** The present frequencies. At zero span some analysers list times instead, and then the range has to serve. */
  private async axis(
    channel: ScpiChannel,
    { startHz, stopHz = 0, points = 0 }: FoundSetup,
  ): Promise<Float64Array | undefined> {
    const [reply] = await this.scpi.replies(channel.axis);
    try {
      return decodeAxis(this.scpi.link.name, reply, startHz ?? this.limits.minHz).axis;
    } catch {
      return startHz && stopHz >= startHz && points > 0 ? frequenciesOf([{ startHz, stopHz, points }]) : undefined;
    }
  }

  private async tune(channel: ScpiChannel, segments: readonly Segment[]): Promise<Pass> {
    const stimulus = this.stimulusFor(channel, segments);
    const [from, to] = [segments[0].startHz, segments[segments.length - 1].stopHz];
    await this.user.saveSweep(channel.report);
    await request(this.scpi, stimulus, `the sweep from ${formatQuantity(from, "Hz")} to ${formatQuantity(to, "Hz")}`);
    const pass = await scpiPass(channel, from, segments.length > 1);
    return { ...pass, retune: (options) => this.scpi.write(stimulus, options) };
  }

  /** The user's sweep is sent only if something has changed it: a preset, or an earlier set-up of this run. */
  private async keep(channel: ScpiChannel, found: FoundSetup): Promise<Pass> {
    const frequencies = this.before?.frequencies ?? new Float64Array();
    if (!sameFrequencies((await this.axis(channel, found)) ?? frequencies, frequencies)) {
      await this.user.saveSweep(channel.report);
      await request(this.scpi, this.user.sweep(), "the sweep that it was found in");
    }
    return scpiPass(channel, frequencies[0], found.type === "segmented");
  }

  private stimulusFor(channel: ScpiChannel, segments: readonly Segment[]): readonly string[] {
    const { segments: table } = this.description;
    if (segments.length === 1 || !table) return this.linear(segments[0]);
    const levels = { ifbwHz: channel.ifbwHz, powerDbm: channel.powerDbm ?? DEFAULT_POWER_DBM };
    // A segment table is read in the format of the trace data.
    return [...channel.text, ...table.set(segments, levels), ...channel.binary];
  }

  private linear(segment: Segment): readonly string[] {
    const { type, start, stop, points } = this.headers;
    const range = [`${start} ${segment.startHz}`, `${stop} ${segment.stopHz}`, `${points} ${segment.points}`];
    return this.description.linear?.(segment) ?? (type ? [`${type} LIN`, ...range] : range);
  }
}
