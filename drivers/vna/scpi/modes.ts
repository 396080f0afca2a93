import type { Report } from "../../../src/bench/instruments.js";
import { finding } from "../../../src/findings/finding.js";
import { parseFlag, parseNumber, type Scpi } from "../../transport/scpi.js";
import { lostSetUp } from "../faults.js";
import type { ScpiVnaDescription, VnaQueries } from "./description.js";

/**
 * Settings that an earlier user may have left so that the data is not the board's. Only some models have each, so it is
 * asked for first. One that is there and is set otherwise must be changed, or the run ends.
 */
export class Modes {
  /** The commands that give back what was changed, by the trace and the header. */
  private readonly undo = new Map<string, string[]>();
  /** Those that it neither tells nor takes. Asking again would cost a timeout each. */
  private readonly lacking = new Set<string>();
  private readonly changed = new Set<string>();
  private readonly unread = new Set<string>();

  constructor(
    private readonly scpi: Scpi,
    private readonly ask: VnaQueries,
  ) {}

  /** `select` holds the command that chooses the trace, for settings that belong to one. */
  async enforce(commands: readonly string[], select: readonly string[] = []): Promise<void> {
    const { scpi } = this;
    const refusal = await scpi.refusal(select);
    if (refusal?.kind === "value") throw lostSetUp(scpi.link.name, `"${refusal.command}" finds no such trace`);
    if (refusal) throw scpi.rejected(refusal, "being set up");
    for (const command of commands.filter((each) => !this.lacking.has(each) && !scpi.leavesOut(each))) {
      const [header, wanted] = command.split(" ");
      const present = await this.ask.optional(`${header}?`);
      if (!present) {
        if ((await scpi.attempt(command)).length > 0) this.lacking.add(command);
        else this.unread.add(header);
      } else if (!isSameValue(present, wanted)) {
        const key = `${select} ${header}`;
        if (!this.undo.has(key)) this.undo.set(key, [...select, `${header} ${present}`]);
        await scpi.command(command, "being set up");
        this.changed.add(`${header} ${present}`);
      }
    }
  }

  async enforceOnTraces({ traceModes }: ScpiVnaDescription, parameters: readonly string[]): Promise<void> {
    if (!traceModes) return;
    for (const [index, parameter] of parameters.entries()) {
      await this.enforce(traceModes.set, [traceModes.select(parameter, index + 1)]);
    }
  }

  report(report: Report): void {
    if (this.changed.size > 0) report(finding("modes-overridden", { settings: [...this.changed] }));
    if (this.unread.size > 0) report(finding("setting-unreadable", { settings: [...this.unread] }));
  }

  /** A trace may have gone since, and its settings with it, so a refusal is no fault. */
  async giveBack(): Promise<void> {
    await this.scpi.attempt([...this.undo.values()].reverse().flat());
  }
}

/** A switch reads back as 0 or 1, a number in any notation, and a keyword in its short form. */
function isSameValue(reply: string, wanted: string): boolean {
  const fields = reply.split(/\s*,\s*/);
  return wanted.split(",").every((field, at) => {
    const given = fields[at] ?? "";
    if (/^(ON|OFF)$/.test(field)) return parseFlag(given) === parseFlag(field);
    const number = parseNumber(field);
    return number === undefined ? given.toUpperCase().startsWith(field) : parseNumber(given) === number;
  });
}
