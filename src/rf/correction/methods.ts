import type { Calibration } from "../../records/network.js";
import { incompatible, sameFrequencies } from "../network.js";
import type { Choices, Method, Solution, Sweeps } from "./method.js";
import { onePath } from "./methods/one-path.js";
import { onePort } from "./methods/one-port.js";
import { solt } from "./methods/solt.js";
import { trl } from "./methods/trl.js";
import { twoXThru } from "./methods/two-x-thru.js";

export type MethodName = Calibration["method"];

/** Every method of correction. The compiler holds it to the names that can be stored. */
export const METHODS: Readonly<Record<MethodName, Method>> = {
  "one-port": onePort,
  "one-path": onePath,
  solt,
  "2x-thru": twoXThru,
  trl,
};

/** Whether a calibration has the terms for a sweep of these parameters. */
export function corrects(method: MethodName, parameters: readonly string[]): boolean {
  return parameters.every((name) => METHODS[method].parameters.includes(name));
}

/** The method that finds the errors of an analyser that measures these parameters. */
export function methodFor(parameters: readonly string[]): MethodName {
  const names = Object.keys(METHODS) as MethodName[];
  return names.find((name) => METHODS[name].finds === "errors" && corrects(name, parameters)) as MethodName;
}

export function solveBy(
  method: MethodName,
  sweeps: Sweeps,
  choices: Choices = {},
): Solution & { calibration: Calibration } {
  const [first, ...others] = Object.values(sweeps);
  if (others.some(({ frequencies }) => !sameFrequencies(frequencies, first.frequencies))) {
    throw incompatible("The standards of a calibration must all be measured at the same frequencies.");
  }
  const solution = METHODS[method].solve(sweeps, choices);
  return { ...solution, calibration: { method, ...solution.calibration } };
}
