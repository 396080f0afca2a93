import { linear } from "../../src/base/spacing.js";
import type { FoundSetup, Report, VnaLimits } from "../../src/bench/instruments.js";
import { finding } from "../../src/findings/finding.js";
import type { Segment } from "../../src/records/setup.js";
import { sameFrequencies } from "../../src/rf/network.js";
import type { ExchangeOptions, Wire } from "../transport/link.js";
import { Scpi } from "../transport/scpi.js";
import { levelsFor, parametersOf } from "./defaults.js";
import type {
  Analyser,
  Before,
  Correction,
  Pass,
  Prepared,
  ReportedCorrection,
  Settings,
  VnaDriver,
} from "./driver.js";
import { badTrace, changedSetting } from "./faults.js";
import { enforceModes, reverses, send, switchCommand, switchesOf } from "./hp8753-panel.js";
import { repliesWithin } from "./scpi/measurement.js";
import { readProcessing } from "./scpi/processing.js";
import { type Queries, queriesOf } from "./scpi/queries.js";
import { measuredNetwork, numbersIn, wholeTrace } from "./scpi/values.js";
import { estimateSweepSeconds } from "./sweep-time.js";

/** The widest that every model has. */
const HP_IFBW_HZ = 3000;
/** An allowance, for firmware that does not tell its sweep time. */
const RETUNE_SECONDS = 2e-3;
/** Each choice is a command of its own, and its query answers 1 while it is chosen. */
const SWEEP_TYPES: Record<string, string> = {
  LINFREQ: "linear",
  LOGFREQ: "logarithmic",
  LISFREQ: "segmented",
  POWS: "power",
  CWTIME: "CW",
};
const WATCHED = ["HOLD?;", "STAR?;", "STOP?;", "POIN?;", "IFBW?;", "POWE?;", "AVERO?;"];

/** HP 8753, and the 8719, 8720 and 8722. They predate SCPI: commands are mnemonics that end in a semicolon. */
export const hp8753: VnaDriver = {
  identity: /^(HEWLETT.PACKARD|Agilent)[^,]*,\s*87(53|19|20|22)/i,
  async attach(link, identity) {
    // The range depends on the model and its options. A clamped sweep shows in what is read back.
    const [minHz, maxHz] = /8753/.test(identity) ? [30e3, 6e9] : [50e6, 40.05e9];
    const scpi = new Scpi(link, {}, "OUTPERRO;");
    const ask = queriesOf(scpi, false);
    return new Hp8753(scpi, ask, identity, {
      minHz,
      maxHz,
      maxPoints: 1601,
      onePath: !(await reverses(ask, identity)),
    });
  },
};

/** The user's set-up, and the commands that give it back. */
interface Saved extends Before {
  readonly found: FoundSetup;
  readonly switches: ReadonlyMap<string, boolean>;
  readonly rest: readonly string[];
}

class Hp8753 implements Analyser {
  readonly pointCounts = [3, 11, 51, 101, 201, 401, 801, 1601];
  readonly minPoints = 3;
  private saved: Saved | undefined;
  /** The commands that set the user's linear range again. */
  private range: readonly string[] | undefined;

  constructor(
    private readonly scpi: Scpi,
    private readonly ask: Queries,
    readonly identity: string,
    readonly limits: VnaLimits,
  ) {}

  async correction(): Promise<Correction> {
    return (await this.scpi.number("CORR?;")) === 1 ? "on" : "off";
  }

  async found(): Promise<FoundSetup> {
    const values: number[] = [];
    for (const query of WATCHED.slice(1, 6)) values.push(await this.scpi.number(query));
    const [startHz, stopHz, points, ifbwHz, powerDbm] = values;
    const type = SWEEP_TYPES[(await this.chosen(Object.keys(SWEEP_TYPES))) ?? "LINFREQ"];
    return type === "power" || type === "CW" ? { type, ifbwHz } : { type, startHz, stopHz, points, ifbwHz, powerDbm };
  }

  async prepare(settings: Settings, report: Report): Promise<Prepared> {
    const { scpi } = this;
    if (!this.saved) report(finding("setting-unreadable", { settings: ["data format"] }));
    const saved = this.saved ?? (await this.save());
    this.saved = saved;
    const { ifbwHz, powerDbm } = levelsFor(settings, saved.found, HP_IFBW_HZ);
    // Without interpolation, any change of the sweep switches correction off. The oldest firmware lacks it.
    await scpi.attempt(["HOLD;", "CORION;"]);
    const parameters = parametersOf(settings.ports, settings.onePath);
    scpi.insistOn(["SING;", "FORM3;", "OUTPDATA;", ...parameters]);
    await scpi.command(["AVEROOFF;", `POWE ${powerDbm};`, `IFBW ${ifbwHz};`, "FORM3;"], "being set up");
    await enforceModes(scpi, saved.switches, report);
    const { processing } = await readProcessing(this.ask, report, { impedance: "SETZ?;" });
    return {
      ...{ parameters, processing, averages: 1, before: saved },
      ifbwHz: await scpi.number("IFBW?;"),
      powerDbm: await scpi.number("POWE?;"),
      tune: async ([segment]) => {
        // The range behind a list or CW sweep shows only in a linear one.
        if (!this.range) await scpi.write("LINFREQ;");
        this.range ??= rangeCommands(await this.found());
        return this.tune(parameters, rangeCommands(segment));
      },
      keep: async () => {
        const stands = sameFrequencies(await this.axis(), saved.frequencies ?? new Float64Array());
        return this.tune(parameters, stands ? [] : this.usersSweep(saved));
      },
    };
  }

  async release(): Promise<void> {
    const { scpi, saved } = this;
    if (!saved) return;
    await scpi.errors();
    await send(scpi, [...this.usersSweep(saved), ...saved.rest], "taking its settings back");
    if (saved.correction === "on" && (await this.correction()) === "off") await scpi.write("CORRON;");
    [this.saved, this.range] = [undefined, undefined];
    await scpi.check("taking its settings back");
  }

  async recover(sweep: Segment | undefined): Promise<void> {
    await send(this.scpi, [...(sweep ? rangeCommands(sweep) : []), "CONT;"], "being set back");
  }

  private async save(): Promise<Saved> {
    const { ask, scpi } = this;
    await scpi.errors();
    const found = await this.found();
    if (found.type === "linear" || found.type === "logarithmic") this.range = rangeCommands(found);
    const rest = [`IFBW ${found.ifbwHz};`, `POWE ${await scpi.number("POWE?;")};`];
    const switches = await switchesOf(ask);
    for (const [name, on] of switches) rest.push(switchCommand(name, on));
    const parameter = await this.chosen(["S11", "S21", "S12", "S22", "AR", "BR", "AB"]);
    const held = (await this.chosen(["HOLD"])) !== undefined;
    return {
      // It is never taken as left over: outside the calibrated span it switches its correction off by itself.
      ...{ found, switches, correction: await this.correction() },
      frequencies: found.startHz === undefined ? undefined : await this.axis(),
      rest: [...rest, ...(parameter ? [`${parameter};`] : []), held ? "HOLD;" : "CONT;"],
    };
  }

  private usersSweep({ found }: Saved): string[] {
    return [...(this.range ?? []), `${Object.keys(SWEEP_TYPES).find((key) => SWEEP_TYPES[key] === found.type)};`];
  }

  private async chosen(choices: readonly string[]): Promise<string | undefined> {
    for (const choice of choices) if ((await this.ask.numberOr(`${choice}?;`, 0)) === 1) return choice;
    return undefined;
  }

  /** Only the limit test's results list the frequencies, as the first of four values on each point's line. */
  private async axis(): Promise<Float64Array> {
    const { type, startHz = 0, stopHz = 0, points = 0 } = await this.found();
    if (type === "linear") return Float64Array.from(linear(startHz, stopHz, points));
    const work = async (wire: Wire): Promise<Float64Array> => {
      await wire.write(`${this.scpi.spell("OUTPLIML;")}\n`);
      const frequencies = new Float64Array(points);
      for (const point of frequencies.keys()) frequencies[point] = Number.parseFloat(`${await wire.readUntil("\n")}`);
      return frequencies;
    };
    return this.scpi.link.exchange(work, { timeoutMs: 5000 + 20 * points });
  }

  private async tune(parameters: readonly string[], stimulus: readonly string[]): Promise<Pass> {
    const { scpi } = this;
    const { name } = scpi.link;
    await send(scpi, [...stimulus, ...parameters.map((parameter) => `${parameter};`)], "setting the sweep");
    // Correction goes off, with a caution in the error queue, for a parameter or a span that it does not cover.
    const corrections: Record<string, ReportedCorrection> = {};
    for (const parameter of parameters) corrections[parameter] = await this.select(parameter);
    await scpi.errors();
    const watched = new Map<string, string>();
    for (const query of WATCHED) {
      const answer = await this.ask.optional(query);
      if (answer !== undefined) watched.set(query, answer);
    }
    const frequencies = await this.axis();
    const estimate = estimateSweepSeconds(frequencies.length, await scpi.number("IFBW?;"), RETUNE_SECONDS);
    return {
      frequencies,
      corrections,
      correction: Object.values(corrections).includes("applied") ? "on" : "off",
      // With a two-port calibration, each parameter's sweep goes both ways.
      sweepSeconds: (parameters.length === 4 ? 8 : parameters.length) * (await this.ask.numberOr("SWET?;", estimate)),
      retune: (options) => scpi.write(stimulus, options),
      measure: async (options) => {
        const traces: Float64Array[] = [];
        for (const parameter of parameters) {
          const state = await this.select(parameter, options);
          if (state !== corrections[parameter]) throw changedSetting(name, "CORR?", corrections[parameter], state);
          // OPC? comes before the command that it waits for.
          await repliesWithin(scpi, ["OPC?;SING;"], options);
          for (const [query, was] of watched) {
            const now = await scpi.query(query, options);
            if (now !== was) throw changedSetting(name, query, was, now);
          }
          const data = await scpi.link.exchange((wire) => readData(scpi, wire), options);
          traces.push(wholeTrace(name, parameter, numbersIn(data, false), frequencies.length));
        }
        // Choosing a parameter that is not calibrated queues a caution each time.
        if (new Set(Object.values(corrections)).size > 1) await scpi.errors();
        else await scpi.check("measuring");
        return measuredNetwork(frequencies, parameters, traces);
      },
    };
  }

  private async select(parameter: string, options?: ExchangeOptions): Promise<ReportedCorrection> {
    return (await this.scpi.number([`${parameter};`, "CORR?;"], options)) === 1 ? "applied" : "off";
  }
}

function rangeCommands({ startHz, stopHz, points }: FoundSetup): string[] {
  return ["LINFREQ;", `STAR ${startHz};`, `STOP ${stopHz};`, `POIN ${points};`];
}

/** FORM3 is "#A", a 16-bit count of bytes, and big-endian doubles. On GPIB no newline follows. */
async function readData(scpi: Scpi, wire: Wire): Promise<Buffer> {
  await wire.write(`${scpi.spell("FORM3;OUTPDATA;")}\n`);
  const header = await wire.read(4);
  if (header.toString("latin1", 0, 2) !== "#A") throw badTrace(scpi.link.name, "it does not begin with #A");
  const data = await wire.read(header.readUInt16BE(2));
  // Some gateways add a newline, which would pass for the next answer. It is skipped on the way to this one.
  await wire.write(`${scpi.spell("POIN?;")}\n`);
  while (`${await wire.readUntil("\n")}`.trim() === "");
  return data;
}
