import { checkInWords, resultSentences } from "../../src/analysis/history/wording.js";
import { counted } from "../../src/base/counted.js";
import { howToAccept } from "../../src/findings/acceptance.js";
import { InputError, InstrumentError, messageOf } from "../../src/findings/errors.js";
import { doubtsOfTraces, type Finding, objects } from "../../src/findings/finding.js";
import { TERMINAL } from "../../src/findings/kind.js";
import { describeStability } from "../../src/records/stability.js";
import type { ResumeRequest, RunRequest } from "../../src/run/control.js";
import type { Outcome } from "../../src/run/runner.js";
import { aftermathOf } from "../../src/run/runner.js";
import { execute } from "../../station/running/execute.js";
import type { RunFiles } from "../../station/running/request.js";
import { EXIT, exitCodeOf, fail, findingText, note, print } from "../output.js";
import { terminalOperator } from "./terminal.js";

const MOST_CHECKS_SHOWN = 12;

/** Starts or resumes a run with the terminal as its operator, shows how it ended, and returns the exit code. */
export async function runInTerminal(
  request: RunRequest | ResumeRequest,
  files: RunFiles & { readonly json?: boolean },
  show: (document: unknown, text: () => string) => void = print.bind(null, files),
): Promise<number> {
  const operator = terminalOperator();
  const outcome = await execute(request, files, operator).finally(operator.close);
  const { run, status, states, checks, findings, result, error, safety, stability } = outcome;
  const document = {
    ...{ run, status, states, checks, findings, result },
    ...{ error: error === null ? null : messageOf(error), safe: safety?.safe ?? null, stability },
  };
  const advice = howToAccept(
    findings.filter((found) => !isOfCheck(found)),
    TERMINAL,
  );
  const isRefused = error instanceof InputError && !safety;
  const aftermath = aftermathOf(outcome);
  if (error !== null) fail(error, isRefused ? `${advice} ${aftermath}`.trim() : "");
  if (error instanceof InstrumentError && run !== null) {
    note(`The last exchanges with ${error.instrument} are in the run's log: tunebench show ${run} --db ${files.db}`);
  }
  if (aftermath && !isRefused) note(aftermath);
  if (files.json || !isRefused) show(document, () => summary(outcome, advice, files));
  if (status === "failed") return exitCodeOf(error);
  return { done: EXIT.done, missed: EXIT.missedLimit, aborted: EXIT.interrupted }[status];
}

/** A failed check has a line of its own. */
function isOfCheck({ code }: Finding): boolean {
  return code === "check-failed" || code === "bench-check-failed";
}

/** Ends the process once its output is written, whatever timers or sockets a procedure has left open. */
export function exitSoon(code: number): void {
  process.exitCode = code;
  process.stderr.write("", () => process.stdout.write("", () => process.exit()));
}

function summary(
  { run, status, states, checks, findings, result, error, stability }: Outcome,
  advice: string,
  { bench, db }: RunFiles,
): string {
  if (run === null) return "No run was started.";
  const failed = checks.filter(({ passed }) => !passed);
  const shown = (checks.length > MOST_CHECKS_SHOWN ? failed : checks).slice(0, MOST_CHECKS_SHOWN);
  const ending = { done: "is done", missed: "did not pass", failed: "failed", aborted: "was aborted" }[status];
  const objections = error === null ? findings.filter((found) => objects(found) && !isOfCheck(found)) : [];
  const resumable =
    (status === "failed" || status === "aborted") && states > 0 && doubtsOfTraces(findings).length === 0;
  return [
    ...shown.map(checkInWords),
    ...(checks.length > shown.length ? [`${checks.length - failed.length} of ${checks.length} checks passed.`] : []),
    ...objections.map(findingText),
    ...resultSentences({ result }),
    ...[stability && describeStability(stability), advice].filter(Boolean),
    `Run ${run} ${ending}: ${counted(states, "state")} stored in ${db}.`,
    ...(result?.active === true && typeof result.table === "number"
      ? [`See the table with: tunebench lut show ${result.table} --db ${db}`]
      : []),
    ...(resumable ? [`Go on with: tunebench resume ${run} --bench ${bench} --db ${db}`] : []),
  ].join("\n");
}
