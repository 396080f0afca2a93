import { checkFigures } from "../../base/limited.js";
import type { Check, Run } from "../../records/records.js";

// The command line, the dashboard and the report all describe a run in these words. This file also runs in a browser.

/** A check on one line: "PASS  insertion loss: 1.2 dB (at most 3 dB)". */
export function checkInWords(check: Check): string {
  const { value, limits } = checkFigures(check);
  return `${check.passed ? "PASS" : "FAIL"}  ${check.name}: ${value} (${limits})`;
}

/** What a procedure returned, as lines for people: its `summary` if it has one, and otherwise each key with its value. */
export function resultSentences({ result }: Pick<Run, "result">): string[] {
  if (!result) return [];
  const summary = [result.summary].flat();
  if (summary.every((line) => typeof line === "string")) return summary.flatMap((text) => text.split("\n"));
  return Object.entries(result).map(([key, value]) => `${key}: ${valueInWords(value)}`);
}

function valueInWords(value: unknown): string {
  if (typeof value === "string") return value;
  return JSON.stringify(value, (_, item) =>
    typeof item === "number" && !Number.isInteger(item) ? Number(item.toPrecision(5)) : item,
  );
}
