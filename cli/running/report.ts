import { checkInWords, counted, resultSentences } from "../../src/analysis/history/wording.js";
import { InputError, messageOf } from "../../src/findings/errors.js";
import { describeStability } from "../../src/records/stability.js";
import type { ResumeRequest, RunRequest } from "../../src/run/control.js";
import type { Outcome } from "../../src/run/runner.js";
import { execute } from "../../station/running/execute.js";
import type { RunFiles } from "../../station/running/request.js";
import { EXIT, note } from "../output.js";
import { terminalOperator } from "./terminal.js";

const MOST_CHECKS_SHOWN = 12;

/** Starts or resumes a run with the terminal as its operator, shows how it ended, and returns the exit code. */
export async function runInTerminal(
  request: RunRequest | ResumeRequest,
  files: RunFiles,
  show: (document: unknown, text: () => string) => void,
): Promise<number> {
  const operator = terminalOperator();
  const outcome = await execute(request, files, operator).finally(operator.close);
  const { run, status, states, checks, result, error, safety, stability } = outcome;
  if (error instanceof InputError && !safety) throw new InputError(`${error.message} Nothing was changed.`);
  if (error !== null)
    note(process.env.TUNEBENCH_DEBUG && error instanceof Error ? String(error.stack) : messageOf(error));
  if (safety) note(safety.message);
  const document = {
    run,
    status,
    states,
    checks,
    result,
    error: error === null ? null : messageOf(error),
    safe: safety?.safe ?? null,
    stability,
  };
  show(document, () => summary(outcome, files));
  if (status === "failed") return error instanceof InputError ? EXIT.badInput : EXIT.failed;
  return { done: EXIT.done, missed: EXIT.missedLimit, aborted: EXIT.interrupted }[status];
}

/** Ends the process once its output is written, whatever timers or sockets a procedure has left open. */
export function exitSoon(code: number): void {
  process.exitCode = code;
  process.stderr.write("", () => process.stdout.write("", () => process.exit()));
}

function summary(
  { procedure, run, status, states, checks, result, stability }: Outcome,
  { bench, db }: RunFiles,
): string {
  if (run === null) return "No run was started.";
  const failed = checks.filter(({ passed }) => !passed);
  const shown = (checks.length > MOST_CHECKS_SHOWN ? failed : checks).slice(0, MOST_CHECKS_SHOWN);
  const ending = { done: "is done", missed: "missed a limit", failed: "failed", aborted: "was aborted" }[status];
  const sentences = resultSentences({ procedure, result });
  const saysNoise = procedure === "recalibrate" && sentences.some((sentence) => /noise/.test(sentence));
  const resumable = (status === "failed" || status === "aborted") && states > 0 && !stability?.unsettled;
  return [
    ...shown.map(checkInWords),
    ...(checks.length > shown.length ? [`${checks.length - failed.length} of ${checks.length} checks passed.`] : []),
    ...sentences,
    ...(stability && !saysNoise ? [describeStability(stability)].filter(Boolean) : []),
    `Run ${run} ${ending}: ${counted(states, "state")} stored in ${db}.`,
    ...(resumable ? [`Go on with: tunebench resume ${run} --bench ${bench} --db ${db}`] : []),
  ].join("\n");
}
