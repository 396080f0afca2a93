import { resultSentences } from "../analysis/history/wording.js";
import type { Conditions } from "../base/conditions.js";
import { finding, objects } from "../findings/finding.js";
import type { RunContext } from "./procedure.js";
import type { Rejoin } from "./rejoin.js";
import type { Session } from "./session.js";

type Result = Record<string, unknown> | null;

/**
 * Runs the procedure. One that does not go through the user's conditions by itself is run once under each set, and its
 * results are listed. A set that is left out all the same is a finding.
 */
export async function runUnderConditions(session: Session, rejoin: Rejoin, context: RunContext): Promise<Result> {
  const { conditions, journal, inTurn } = session;
  const { procedure } = session.prepared;
  const results = [await procedure.run(context)];
  while (conditions.repeatsLeft > 0) {
    const index = results.length;
    await inTurn(() => rejoin.changeConditions({ ...conditions.wanted, ...conditions.asked[index] }));
    conditions.pass = { index, start: journal.position };
    results.push(await procedure.run(context));
  }
  const { ignored } = conditions;
  if (ignored && !journal.provenance.findings.some(objects)) {
    const values = { procedure: procedure.name, conditions: conditions.describe(ignored) };
    session.report(finding("conditions-ignored", values));
  }
  return listedResults(results, conditions.asked, (set) => conditions.describe(set));
}

/** One result from those of several `sets` of conditions. That of a single set stays as it is. */
export function listedResults(
  results: readonly Result[],
  sets: readonly Conditions[],
  describe: (set: Conditions) => string,
): Result {
  if (results.length === 1 || results.every((result) => result === null)) return results[0];
  const lines = results.flatMap((result, at) => [
    `At ${describe(sets[at])}:`,
    ...resultSentences({ result }).map((line) => `  ${line}`),
  ]);
  return { results: results.map((result, at) => ({ ...result, conditions: sets[at] })), summary: lines.join("\n") };
}
