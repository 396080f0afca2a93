import { isTransient } from "../../../src/errors.js";
import { joinCommands, parseNumber, type Scpi } from "../../transport/scpi.js";
import type { VnaQueries } from "./description.js";

const UNANSWERED_MS = 1500;

export function queriesOf(scpi: Scpi, joins: boolean): VnaQueries {
  const optional = async (query: string): Promise<string | undefined> => {
    const reply = await (joins ? afterStatus(scpi, query) : untilTimeout(scpi, query));
    if (reply === undefined) await scpi.errors();
    return reply;
  };
  return {
    text: (query) => scpi.query(query),
    number: (query) => scpi.number(query),
    optional,
    numberOr: async (query, fallback) => parseNumber((await optional(query)) ?? "") ?? fallback,
    async asFound(...headers) {
      const commands: string[] = [];
      for (const header of headers) commands.push(`${header} ${await scpi.query(`${header}?`)}`);
      return commands;
    },
  };
}

/** An unknown query gets no reply at all. Behind one that is always answered, there is no timeout to wait for. */
async function afterStatus(scpi: Scpi, query: string): Promise<string | undefined> {
  return (await scpi.replies(joinCommands(["*STB?", query])))[1]?.toString() || undefined;
}

async function untilTimeout(scpi: Scpi, query: string): Promise<string | undefined> {
  try {
    return await scpi.query(query, { timeoutMs: UNANSWERED_MS });
  } catch (error) {
    if (isTransient(error)) return undefined;
    throw error;
  }
}
