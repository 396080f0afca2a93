import { errorInWords } from "../../base/error-size.js";
import { correctionFault } from "../../records/correction.js";
import type { Check, Provenance, Run } from "../../records/records.js";
import { driftWarning } from "../../records/stability.js";

// The command line, the dashboard and the report all describe a run in these words. This file also runs in a browser.

type Result = Readonly<Record<string, unknown>>;

/** The built-in checks whose value is an error of S-parameters. */
const ERROR_CHECKS = ["model error", "drift"];

/** Whether a check only marks a finding of `recalibrate`, which its summary explains. Its value says nothing more. */
export function isFinding({ name, passed, max }: Check): boolean {
  return !passed && max === 0 && /^(signs of|reasons against) /.test(name);
}

/** A count with its noun: "1 state", "3 states". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

/** The reasons to doubt a run's traces, with their remedies. */
export function warningsOf(provenance: Provenance): string[] {
  const { stability } = provenance;
  return [
    correctionFault(provenance),
    stability && driftWarning(stability),
    stability?.unsettled && "Some states were stored before the bias had settled. The run's log says which.",
  ].filter((warning) => typeof warning === "string");
}

/** A check's value and its limits: "-59.7 dB (0.1 %)" and "at most -50 dB". */
export function checkFigures(check: Check): { value: string; limits: string } {
  if (isFinding(check)) return { value: "found", limits: "" };
  const { name, value, min, max, unit } = check;
  const show = (number: number | null): string =>
    number === null ? "no value" : `${Number(number.toPrecision(4))} ${unit}`.trim();
  const isError = value !== null && unit === "dB" && ERROR_CHECKS.includes(name);
  const limits = [min === null ? [] : `at least ${show(min)}`, max === null ? [] : `at most ${show(max)}`].flat();
  return { value: isError ? errorInWords(value) : show(value), limits: limits.join(", ") };
}

/** A check on one line: "PASS  insertion loss: 1.2 dB (at most 3 dB)". */
export function checkInWords(check: Check): string {
  const { value, limits } = checkFigures(check);
  const tail = value.endsWith(")") ? `, limit: ${limits}` : ` (${limits})`;
  return `${check.passed ? "PASS" : "FAIL"}  ${check.name}: ${value}${limits && tail}`;
}

/**
 * What a procedure returned, as lines for people. A result's own `summary` is used if it has one. Otherwise the results
 * of built-in procedures are put into sentences, and those of other procedures are listed under their keys.
 */
export function resultSentences({ procedure, result }: Pick<Run, "procedure" | "result">): string[] {
  if (!result) return [];
  const summary = [result.summary].flat();
  if (summary.every((line) => typeof line === "string")) return summary.flatMap((text) => text.split("\n"));
  return (
    builtInSentences(procedure, result) ??
    Object.entries(result).map(([key, value]) => `${key}: ${valueInWords(value)}`)
  );
}

/** Runs of earlier releases have no summary. A user's procedure may share a built-in one's name, so keys are checked. */
function builtInSentences(procedure: string, result: Result): string[] | undefined {
  const is = (name: string, key: string): boolean => procedure === name && key in result;
  const db = (key: string): string => `${Number(result[key]).toFixed(2)} dB`;
  const error = (key: string): string => errorInWords(Number(result[key]));
  const { table, model } = result;
  if (is("recalibrate", "checkRmsDb")) {
    return [
      `Model ${model}, fitted to ${result.fitted} states, has an error of ${error("checkRmsDb")} on other states.`,
      `Table ${table} ${result.active ? "became" : "did not become"} the active one. Its entries measure within ` +
        `${db("worstDeviationDb")} of the model, and ${result.matched} of ${result.entries} reach -6 dB reflection.`,
    ];
  }
  if (is("drift", "rmsDb")) {
    return [
      `The board differs from the model of table ${table} by ${error("rmsDb")} RMS, and by ${error("maxDb")} at worst.`,
      result.due ? "A recalibration is due." : "No recalibration is needed.",
    ];
  }
  if (is("tune", "untunedGainDb")) {
    const bias = Object.entries(result.bias ?? {}).map(([name, volts]) => `${name} = ${valueInWords(volts)} V`);
    return [
      `The best state for ${result.band} is ${bias.join(", ")}.`,
      `It gives a gain of ${db("gainDb")} (${db("untunedGainDb")} untuned) and a reflection of ${db("reflectionDb")}.`,
    ];
  }
  if (is("calibrate-vna", "calibration")) return [`Stored calibration ${result.calibration} (${result.method}).`];
  const scales = Object.entries(result) as [string, { gain?: number; offset?: number; zeroCount?: number } | null][];
  if (procedure === "calibrate-bias" && scales.every(([, scale]) => scale === null || scale?.gain !== undefined)) {
    return scales.map(([control, scale]) => {
      if (!scale) return `${control} gave no figures.`;
      const zero = scale.zeroCount === undefined ? `offset: ${scale.offset}` : `zeroCount: ${scale.zeroCount}`;
      return `Under bias.${control} in the bench file, write gain: ${scale.gain} and ${zero}.`;
    });
  }
  return undefined;
}

function valueInWords(value: unknown): string {
  if (typeof value === "string") return value;
  return JSON.stringify(value, (_, item) =>
    typeof item === "number" && !Number.isInteger(item) ? Number(item.toPrecision(5)) : item,
  );
}
