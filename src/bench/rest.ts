import { findingOf, isTransient } from "../findings/errors.js";
import { finding, sentenceOf } from "../findings/finding.js";
import { attempts } from "./attempts.js";
import type { SafeReport } from "./bench.js";
import { type Condition, inUnit, type Surroundings } from "./surroundings.js";

/** Sends conditions to their rest, and adds the outcome to the report of the ramp down before it. Never throws. */
export async function withRest(
  report: SafeReport,
  conditions: readonly Condition[],
  surroundings: Surroundings,
): Promise<SafeReport> {
  const sentences: string[] = [];
  const stuck: string[] = [];
  const causes = new Set<string>();
  for (const { name, unit, rest, byHand, tolerance = 0, isBroken } of conditions) {
    if (isBroken) {
      stuck.push(name);
      causes.add(`The bench file's entry for ${name} has a mistake, which "tunebench check" names.`);
    }
    if (rest === undefined) continue;
    if (byHand) sentences.push(`Set ${name} back to ${inUnit(rest, unit)} by hand.`);
    for (const another = attempts(2); !byHand; ) {
      try {
        const now = (await surroundings.rest(name)) ?? rest;
        const lag = Math.abs(now - rest) > tolerance ? `, and still reads ${inUnit(now, unit)}` : "";
        sentences.push(`The condition ${name} was sent to its rest of ${inUnit(rest, unit)}${lag}.`);
      } catch (error) {
        if (isTransient(error) && another()) continue;
        stuck.push(name);
        causes.add(sentenceOf(findingOf(error)));
      }
      break;
    }
  }
  const message = [report.message, ...sentences].join(" ");
  if (causes.size === 0) return { ...report, message };
  const found = finding("not-at-rest", { names: stuck, causes: [...causes] });
  return { safe: false, message: `${message} ${found.message}`, finding: report.safe ? found : report.finding };
}

/** True where the voltages are off, whatever has become of the conditions. */
export function isBiasSafe(report: SafeReport): boolean {
  return report.safe || report.finding.code === "not-at-rest";
}
