import type { Conditions } from "../base/conditions.js";
import type { Bench } from "../bench/bench.js";
import { hasCode } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import { isWithin } from "./soak.js";

// What a run reads of the board's surroundings before its first state.

/** A mistyped command should show before the first soak. An overload may well be right at zero bias. */
export async function tryMeters({ description, surroundings }: Bench): Promise<void> {
  for (const { name } of description.readings ?? []) {
    await surroundings.read(name).catch((error) => hasCode(error, "bad-reply") || Promise.reject(error));
  }
}

/** The conditions that are not `wanted` and not at their rest, such as a chamber that is still hot from the run before. */
export async function strayConditions({ description, surroundings }: Bench, wanted: Conditions): Promise<Finding[]> {
  const found: Finding[] = [];
  for (const condition of description.conditions ?? []) {
    const { name, unit, rest, tolerance } = condition;
    if (rest === undefined || tolerance === undefined || Object.hasOwn(wanted, name)) continue;
    // An instrument that the run does not need may be switched off.
    const read = await surroundings.read(name).catch(() => rest);
    if (!isWithin(condition, rest, read))
      found.push(finding("condition-astray", { name, unit, value: rest, read, tolerance }));
  }
  return found;
}
