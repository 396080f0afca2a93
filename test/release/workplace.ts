import { expect, onTestFinished } from "vitest";
import { scratchFolder } from "../support/scratch.js";
import { openLab } from "./lab.js";

/** A lab that lasts for the current test. */
export function workplace(release = undefined) {
  const lab = openLab(scratchFolder(), release);
  onTestFinished(lab.close);
  return lab;
}

/** The same value, with room for rounding in each number. */
export function roughly(value) {
  if (typeof value === "number") return expect.closeTo(value, 9);
  if (Array.isArray(value)) return value.map(roughly);
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, roughly(inner)]));
}
