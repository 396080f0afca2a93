import { InputError, messageOf } from "../../src/errors.js";
import type { Outcome } from "../../src/run/job.js";
import type { Check } from "../../src/run/records.js";
import { EXIT, note } from "../output.js";
import { execute } from "./execute.js";
import type { Order } from "./order.js";
import { terminalOperator } from "./terminal.js";

const MOST_CHECKS_SHOWN = 12;

/** Carries out an order at the terminal, and says how it ended. Gives the exit code. */
export async function runAtTerminal(
  order: Order,
  show: (document: unknown, text: () => string) => void,
): Promise<number> {
  const operator = terminalOperator();
  const outcome = await execute(order, operator).finally(operator.close);
  const { run, status, states, checks, result, error, safety } = outcome;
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
  };
  show(document, () => summary(outcome, order));
  if (status === "failed") return error instanceof InputError ? EXIT.badInput : EXIT.failed;
  return { done: EXIT.done, missed: EXIT.missedLimit, aborted: EXIT.interrupted }[status];
}

/** Ends the process once its output is written, whatever timers or sockets a procedure has left open. */
export function exitSoon(code: number): void {
  process.exitCode = code;
  process.stderr.write("", () => process.stdout.write("", () => process.exit()));
}

function summary({ run, status, states, checks, result }: Outcome, { bench, db }: Order): string {
  if (run === null) return "No run was started.";
  const failed = checks.filter(({ passed }) => !passed);
  const shown = (checks.length > MOST_CHECKS_SHOWN ? failed : checks).slice(0, MOST_CHECKS_SHOWN);
  const ending = { done: "is done", missed: "missed a limit", failed: "failed", aborted: "was aborted" }[status];
  const resumable = (status === "failed" || status === "aborted") && states > 0;
  return [
    ...shown.map(describeCheck),
    ...(checks.length > shown.length ? [`${checks.length - failed.length} of ${checks.length} checks passed.`] : []),
    ...Object.entries(result ?? {}).map(([key, value]) => `${key}: ${describeValue(value)}`),
    `Run ${run} ${ending}: ${states} state${states === 1 ? "" : "s"} stored in ${db}.`,
    ...(resumable ? [`Go on with: tunebench resume ${run} --bench ${bench} --db ${db}`] : []),
  ].join("\n");
}

function describeCheck({ name, value, min, max, unit, passed }: Check): string {
  const show = (number: number | null): string =>
    `${number === null ? "no value" : Number(number.toPrecision(4))} ${unit}`.trim();
  const limits = [min === null ? [] : `at least ${show(min)}`, max === null ? [] : `at most ${show(max)}`].flat();
  return `${passed ? "PASS" : "FAIL"}  ${name}: ${show(value)} (${limits.join(", ")})`;
}

function describeValue(value: unknown): string {
  if (typeof value === "string") return value;
  return JSON.stringify(value, (_, item) =>
    typeof item === "number" && !Number.isInteger(item) ? Number(item.toPrecision(5)) : item,
  );
}
