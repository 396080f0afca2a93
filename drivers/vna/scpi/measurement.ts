import { findingOf } from "../../../src/findings/errors.js";
import type { ExchangeOptions } from "../../transport/link.js";
import { joinCommands, type Scpi } from "../../transport/scpi.js";
import { isNoError, reportedErrors } from "../../transport/scpi-errors.js";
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
  readonly joins?: boolean;
  /** Triggers, and waits for the end. */
  readonly sweep: Step;
  readonly reads: readonly Step[];
  /** A preset changes the answer to the first. */
  readonly watched: readonly Watched[];
}

/** Sweeps once and gives one reply per read, having made sure that the set-up held and no error was queued. */
type Measurement = (options: ExchangeOptions) => Promise<ScpiReply[]>;

export function scpiMeasurement(scpi: Scpi, script: Script): Measurement {
  const steps = [...script.sweep, ...script.reads.flat()];
  scpi.insistOn(steps);
  const measurement = (script.joins ? joinedMeasurement : steppedMeasurement)(scpi, script);
  return namingFaults(scpi, steps, measurement, (options) => confirm(scpi, script.watched.slice(0, 1), options));
}

/**
 * Until a measurement has once succeeded, an error or a missing answer may be due to one of its `steps`. They are then
 * tried one by one, unless `stands` throws because the set-up has been lost.
 */
export function namingFaults<T>(
  scpi: Scpi,
  steps: readonly string[],
  measure: (options: ExchangeOptions) => Promise<T>,
  stands: (options: ExchangeOptions) => Promise<void>,
): (options: ExchangeOptions) => Promise<T> {
  let proven = false;
  return async (options) => {
    try {
      const result = await measure(options);
      proven = true;
      return result;
    } catch (error) {
      if (proven || !["error-queue", "bad-trace"].includes(findingOf(error).code)) throw error;
      await stands(options);
      await scpi.findFault(steps, "measuring", options);
      throw error;
    }
  };
}

/** `Scpi.replies` with a deadline of its own, which names a query that the instrument has never answered. */
export async function repliesWithin(scpi: Scpi, messages: Step, options: ExchangeOptions): Promise<ScpiReply[]> {
  try {
    return await scpi.replies(messages, options);
  } catch (error) {
    await scpi.explainSilence(error, messages, options);
    throw error;
  }
}

/** The trigger, the wait, the traces and the checks in one message, and so in one round trip. */
function joinedMeasurement(scpi: Scpi, { sweep, reads, watched }: Script): Measurement {
  const message = joinCommands([...sweep, ...reads.flat(), ...watched.flatMap(({ step }) => step), "SYST:ERR?"]);
  const firstWatched = 1 + reads.length;
  return async (options) => {
    const replies = await repliesWithin(scpi, [message], options);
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
function steppedMeasurement(scpi: Scpi, { sweep, reads, watched }: Script): Measurement {
  return async (options) => {
    await repliesWithin(scpi, sweep, options);
    // After a preset the traces are gone, and asking for one would end in a timeout.
    await confirm(scpi, watched.slice(0, 1), options);
    const traces: ScpiReply[] = [];
    for (const read of reads) traces.push((await repliesWithin(scpi, read, options))[0]);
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
