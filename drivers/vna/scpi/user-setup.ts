import type { FoundSetup, Report } from "../../../src/bench/instruments.js";
import { finding } from "../../../src/findings/finding.js";
import { parseFlag, parseNumber, type Scpi } from "../../transport/scpi.js";
import { isNoError, type Refusal } from "../../transport/scpi-errors.js";
import type { Correction } from "../driver.js";
import { type Headers, headersOf, type ScpiVnaDescription, type VnaQueries } from "./description.js";
import { Modes } from "./modes.js";
import { knownSettings, type Queries } from "./queries.js";
import { refusalsOf } from "./sending.js";

const TYPES: readonly [RegExp, string][] = [
  [/^LIN/i, "linear"],
  [/^LOG/i, "logarithmic"],
  [/SEGM/i, "segmented"],
];
/** Changing mode loads another application. */
const MODE_CHANGE_MS = 20_000;

/** What was read before the first change. Each list of commands gives its part back. */
interface Saved {
  readonly found: FoundSetup;
  readonly correction: Correction;
  readonly leftOver: boolean;
  readonly sweepType: readonly string[];
  readonly settings: readonly string[];
  /** Settings that only some models have. */
  readonly extras: readonly string[];
  readonly panel: readonly string[];
}

/** The user's own set-up on a SCPI analyser: read before it is changed, and given back at the end. */
export class UserSetup {
  readonly modes: Modes;
  private readonly headers: Headers;
  private mode: readonly string[] | undefined;
  private saved: Saved | undefined;
  private range: readonly string[] | undefined;
  private table: readonly string[] | undefined;
  private sweepChanged = false;

  constructor(
    private readonly description: ScpiVnaDescription,
    private readonly scpi: Scpi,
    private readonly ask: Queries,
  ) {
    this.headers = headersOf(description);
    this.modes = new Modes(scpi, ask);
  }

  /** The present sweep. Changes nothing. */
  async present(): Promise<FoundSetup> {
    const { ask, headers } = this;
    const number = async (header: string): Promise<number | undefined> =>
      parseNumber((await ask.optional(`${header}?`)) ?? "");
    const word = headers.type ? await ask.optional(`${headers.type}?`) : "LIN";
    const type = TYPES.find(([pattern]) => pattern.test(word ?? ""))?.[1] ?? word;
    const levels = { type, ifbwHz: await number(headers.ifbw), powerDbm: await number(headers.powers[0]) };
    if (!hasRange(type)) return levels;
    const [startHz, stopHz] = [await number(headers.start), await number(headers.stop)];
    return { ...levels, startHz, stopHz, points: await number(headers.points) };
  }

  /** Makes the instrument a network analyser, and the first time reads all that the run will change. */
  async save(report: Report): Promise<Saved> {
    await this.selectMode();
    this.saved ??= await this.read();
    this.ask.reportUnread(report);
    return this.saved;
  }

  /** Call before the frequencies are changed. The range behind a segmented or CW sweep shows only in a linear one. */
  async saveSweep(report: Report): Promise<void> {
    this.sweepChanged = true;
    if (this.range) return;
    await this.scpi.write(this.linear());
    await this.readRange();
    this.ask.reportUnread(report);
  }

  /** True if the segment table may be overwritten. `text` selects the data format in which it is read and sent. */
  async saveTable(text: readonly string[], report: Report): Promise<boolean> {
    const { segments } = this.description;
    if (this.table) return true;
    if (!segments?.saved) report(finding("setting-unreadable", { settings: ["segment table"] }));
    const table = segments?.saved ? await segments.saved(this.ask) : [];
    this.table = table && [...text, ...table];
    return table !== undefined;
  }

  /** The commands that set the user's frequencies again. */
  sweep(): string[] {
    return [...this.linear(), ...(this.range ?? []), ...(this.saved?.sweepType ?? [])];
  }

  /** Returns what the instrument refused of it. The object is not used again. */
  async giveBack(): Promise<Refusal[]> {
    const { description, scpi, saved } = this;
    const refusals: Refusal[] = [];
    const send = async (commands: readonly string[]): Promise<number> =>
      refusals.push(...(await refusalsOf(scpi, commands)));
    if (saved) {
      await scpi.errors();
      await this.modes.giveBack();
      await scpi.attempt(saved.extras);
      if (this.table) await send(this.table);
      const sweep = this.sweepChanged ? this.sweep() : [];
      await send([...((await description.tidy?.(this.ask)) ?? []), ...sweep, ...saved.settings]);
      // Some analysers switch their correction off when the sweep leaves its span, and do not switch it on again.
      if (saved.correction === "on" && (await correctionOf(description, this.ask)) === "off") {
        await send([`${description.correction?.replace("?", "")} 1`]);
      }
      // Removing a trace that the run did not need to add is refused, and harmless.
      refusals.push(...(await refusalsOf(scpi, saved.panel)).filter(({ entries }) => !/^-114\b/.test(entries[0])));
    }
    if (this.mode?.length) await scpi.query([...this.mode, "*OPC?"], { timeoutMs: MODE_CHANGE_MS });
    return refusals;
  }

  private linear(): string[] {
    return this.saved?.sweepType.length ? [`${this.headers.type} LIN`] : [];
  }

  private async readRange(): Promise<void> {
    const { start, stop, points } = this.headers;
    this.range = await this.ask.asFound(start, stop, points);
  }

  private async selectMode(): Promise<void> {
    const { mode } = this.description;
    if (!mode) return;
    const bare = (word: string | undefined): string | undefined => word?.replace(/["']/g, "").toUpperCase();
    const present = await this.ask.optional(`${mode.header}?`);
    if (bare(present) === bare(mode.value)) return;
    const patiently = present ? { timeoutMs: MODE_CHANGE_MS } : undefined;
    const command = `${mode.header} ${mode.value}`;
    await this.scpi.errors();
    const taken = isNoError(await this.scpi.query([command, "SYST:ERR?"], patiently));
    if (present && !taken) await this.scpi.command(command, "becoming a network analyser");
    if (taken && present) await this.scpi.query("*OPC?", patiently);
    this.mode ??= taken && present ? [`${mode.header} ${present}`] : [];
  }

  private async read(): Promise<Saved> {
    const { description, ask, headers } = this;
    const { attempts = [], setUp, text = [], binary = [], averaging } = description;
    // Only an analyser answers this, so a supply at a mistaken address never gets as far as OUTP ON.
    await ask.number(`${headers.ifbw}?`);
    const found = await this.present();
    const panel = await description.panel(ask);
    const inPanel = settingsIn(panel);
    const unsaved = (commands: readonly string[]): string[] =>
      settingsIn(commands).filter((header) => !inPanel.includes(header));
    const extras = await knownSettings(ask, unsaved(attempts));
    const powers = found.powerDbm === undefined ? [] : headers.powers;
    const changed = unsaved([...setUp, ...(averaging?.set(1) ?? []), ...text, ...binary]);
    if (hasRange(found.type)) await this.readRange();
    return {
      ...{ found, panel, extras },
      settings: await ask.asFound(...changed, headers.ifbw, ...powers),
      sweepType: headers.type ? await ask.asFound(headers.type) : [],
      correction: await correctionOf(description, ask),
      leftOver: (await description.leftOver?.(ask)) ?? false,
    };
  }
}

export async function correctionOf(
  description: Pick<ScpiVnaDescription, "correction" | "hasCalibration">,
  ask: VnaQueries,
): Promise<Correction> {
  const { correction } = description;
  const on = parseFlag((correction && (await ask.optional(correction))) ?? "");
  if (on === undefined) return "unknown";
  return on && (await description.hasCalibration?.(ask)) !== false ? "on" : "off";
}

/** True for the sweep types whose start, stop and points are the settings of those names. */
export function hasRange(type: string | undefined): boolean {
  return type === undefined || type === "linear" || type === "logarithmic";
}

/** The headers of the commands that set a value. */
function settingsIn(commands: readonly string[]): string[] {
  return [...new Set(commands.filter((command) => command.includes(" ")).map((command) => command.split(" ")[0]))];
}
