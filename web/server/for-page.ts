import { type Finding, worded } from "../../src/findings/finding.js";
import { PAGE } from "../../src/findings/kind.js";

/**
 * A copy of an answer in which every list of findings has the remedies that suit a page. A procedure's `result` is the
 * user's, and is left alone whatever its keys.
 */
export function forPage(answer: unknown): unknown {
  if (Array.isArray(answer)) return typeof answer[0] === "object" ? answer.map(forPage) : answer;
  if (answer?.constructor !== Object) return answer;
  const entries = Object.entries(answer).map(([key, value]) => {
    if (key === "findings" && Array.isArray(value)) return [key, value.map((found: Finding) => worded(found, PAGE))];
    return [key, key === "result" ? value : forPage(value)];
  });
  return Object.fromEntries(entries);
}
