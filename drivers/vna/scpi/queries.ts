import type { Report } from "../../../src/bench/instruments.js";
import { isTransient } from "../../../src/findings/errors.js";
import { finding } from "../../../src/findings/finding.js";
import { type Commands, joinCommands, parseNumber, type Scpi } from "../../transport/scpi.js";
import type { VnaQueries } from "./description.js";

/** The wait for the answer to an optional query. The second applies if the instrument reports no error after the first. */
const UNANSWERED_MS = [400, 2000];
/** SCPI's query errors, which come of a reply that we did not wait for and say nothing about the query. */
const INTERRUPTED = /^-4\d\d\b/;

export interface Queries extends VnaQueries {
  /** Tells the user which settings `asFound` could not read since the last call. */
  reportUnread(report: Report): void;
}

export function queriesOf(scpi: Scpi, joins: boolean): Queries {
  const unread = new Set<string>();
  /** Queries that met silence with no error. Asking again would cost both waits each time. */
  const ignored = new Set<string>();

  async function optional(query: Commands): Promise<string | undefined> {
    const step = typeof query === "string" ? [query] : query;
    if (scpi.leavesOut(step) || ignored.has(`${step}`)) return undefined;
    for (const timeoutMs of UNANSWERED_MS) {
      try {
        // An unknown query gets no reply at all. Joined to `*STB?`, which is always answered, it costs no timeout.
        const reply = joins
          ? (await scpi.replies(joinCommands(["*STB?", ...step]), { timeoutMs: 2 * timeoutMs }))[1]?.toString()
          : await scpi.query(step, { timeoutMs });
        if (reply && reply !== "ERROR") return reply;
        // An empty text is an answer, unless an error comes with it.
        return (await scpi.errors()).length === 0 && reply === "" ? reply : undefined;
      } catch (error) {
        if (!isTransient(error)) throw error;
        if ((await scpi.errors()).some((entry) => !INTERRUPTED.test(entry))) return undefined;
      }
    }
    ignored.add(`${step}`);
    return undefined;
  }

  return {
    text: (query) => scpi.query(query),
    number: (query) => scpi.number(query),
    optional,
    numberOr: async (query, fallback) => parseNumber((await optional(query)) ?? "") ?? fallback,
    async asFound(...headers) {
      const commands: string[] = [];
      for (const header of headers) {
        const value = await optional(`${header}?`);
        if (value) commands.push(`${header} ${value.replace(/(^|,)\+/g, "$1")}`);
        else if (!scpi.leavesOut(header)) unread.add(header);
      }
      return commands;
    },
    reportUnread(report) {
      if (unread.size > 0) report(finding("setting-unreadable", { settings: [...unread] }));
      unread.clear();
    },
  };
}

/** As `asFound`, for settings that only some models have: nobody is told of one that is not answered. */
export async function knownSettings(ask: VnaQueries, headers: readonly string[]): Promise<string[]> {
  const commands: string[] = [];
  for (const header of headers) {
    const value = await ask.optional(`${header}?`);
    if (value) commands.push(`${header} ${value}`);
  }
  return commands;
}
