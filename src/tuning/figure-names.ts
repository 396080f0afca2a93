import type { Performance } from "./table.js";

const FIGURES = [
  ["gainDb", "Gain"],
  ["totalEfficiencyDb", "Total efficiency"],
  ["efficiencyDb", "Efficiency"],
  ["reflectionDb", "Reflection"],
  ["couplingDb", "Coupling"],
] as const;

/** The key and the name of each figure that any of `samples` has. */
export function figuresOf(samples: readonly Performance[]): (typeof FIGURES)[number][] {
  return FIGURES.filter(([key]) => samples.some((sample) => typeof sample[key] === "number"));
}
