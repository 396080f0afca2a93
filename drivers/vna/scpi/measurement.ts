import type { ExchangeOptions } from "../../transport/link.js";
import { isNoError, joinCommands, reportedErrors, type Scpi } from "../../transport/scpi.js";
import type { ScpiReply } from "../../transport/scpi-reply.js";
import { badTrace, changedSetting, lostSetUp } from "../faults.js";

/** Commands that end in one query. */
type Step = readonly string[];

/** A query, and the answer that it gave once the set-up was complete. */
export interface Watched {
  readonly step: Step;
  readonly answer: ScpiReply;
}

interface Script {
  /** Triggers, and waits for the end. */
  readonly sweep: Step;
  readonly reads: readonly Step[];
  /** A preset changes the answer to the first. */
  readonly watched: readonly Watched[];
}

/** Sweeps once and gives one reply per read, having made sure that the set-up held and no error was queued. */
export type Measurement = (options: ExchangeOptions) => Promise<ScpiReply[]>;

/** The trigger, the wait, the traces and the checks in one message, and so in one round trip. */
export function joinedMeasurement(scpi: Scpi, { sweep, reads, watched }: Script): Measurement {
  const message = joinCommands([...sweep, ...reads.flat(), ...watched.flatMap(({ step }) => step), "SYST:ERR?"]);
  const firstWatched = 1 + reads.length;
  return async (options) => {
    const replies = await scpi.replies(message, options);
    const last = replies[replies.length - 1].toString();
    if (replies.length !== firstWatched + watched.length + 1) {
      // A query failed, so the answers cannot be told apart.
      await confirm(scpi, watched.slice(0, 1), options);
      await checkQueue(scpi, /^[+-]?\d+, ?"/.test(last) ? last : "0");
      await scpi.check("measuring");
      throw badTrace(scpi.link.name, "some of the queries went unanswered");
    }
    for (const [index, each] of watched.entries()) compare(scpi, each, replies[firstWatched + index]);
    await checkQueue(scpi, last);
    return replies.slice(1, firstWatched);
  };
}

/** One command per message. */
export function steppedMeasurement(scpi: Scpi, { sweep, reads, watched }: Script): Measurement {
  return async (options) => {
    await scpi.replies(sweep, options);
    // After a preset the traces are gone, and asking for one would end in a timeout.
    await confirm(scpi, watched.slice(0, 1), options);
    const traces: ScpiReply[] = [];
    for (const read of reads) traces.push((await scpi.replies(read, options))[0]);
    await confirm(scpi, watched, options);
    await checkQueue(scpi, await scpi.query("SYST:ERR?", options));
    return traces;
  };
}

async function confirm(scpi: Scpi, watched: readonly Watched[], options: ExchangeOptions): Promise<void> {
  for (const each of watched) compare(scpi, each, (await scpi.replies(each.step, options))[0]);
}

function compare({ link }: Scpi, { step, answer }: Watched, now: ScpiReply): void {
  const query = step[step.length - 1];
  if (typeof answer === "string" && typeof now === "string") {
    if (answer !== now) throw changedSetting(link.name, query, answer, now);
  } else if (typeof answer === "string" || typeof now === "string" || !answer.equals(now)) {
    throw lostSetUp(link.name, `${query} gives other frequencies, or another format`);
  }
}

async function checkQueue(scpi: Scpi, first: string): Promise<void> {
  if (!isNoError(first)) throw reportedErrors(scpi.link.name, [first, ...(await scpi.errors())], "measuring");
}
