import { type Conditions, describeConditions } from "../../src/base/conditions.js";
import { withAcceptance } from "../../src/findings/acceptance.js";
import type { Limitation } from "../../src/findings/codes/recalibration.js";
import { type Finding, finding, objects } from "../../src/findings/finding.js";
import { powerDb } from "../../src/rf/complex.js";
import type { CheckLimits } from "../../src/run/procedure.js";
import type { Budget } from "../../src/tuning/error-budget.js";
import { entryName, type TableEntry } from "../../src/tuning/table.js";
import { isOff, type Judged, leastSure } from "./draft.js";
import type { Verified } from "./loop.js";
import type { Measurements } from "./measurements.js";
import type { Context, Task } from "./settings.js";

/** What came of one set of conditions. */
export interface Visit extends Verified {
  readonly conditions: Conditions;
  readonly measured: Measurements;
  /** How many earlier boards its fit started from. */
  readonly lotBoards: number;
  /** What seemed wrong with the board or its connection. */
  readonly faults: readonly Finding[];
  /** The reasons to doubt its traces, or if there is none, the checks of its entries that failed. */
  readonly failed: readonly Finding[];
}

/** Makes the closing checks of the bench, and records those of the entries. */
export async function closeVisit(
  context: Context,
  { conditions, sets }: Task,
  { faults: suspected, ...visit }: Omit<Visit, "conditions" | "failed">,
): Promise<Visit> {
  const { doubts, faults } = await reported(context, suspected);
  const isSound = doubts.length === 0;
  const where = sets.length > 1 ? ` at ${describeConditions(conditions, context.units)}` : "";
  return { ...visit, conditions, isSound, faults, failed: isSound ? checkAccuracy(context, visit, where) : doubts };
}

/**
 * Reports the `faults` that the traces seemed to show, and gives the reasons to doubt those traces. A bench that does not
 * repeat, or is not linear, makes a sound board look wrong, so then only what the user has accepted is reported.
 */
export async function reported(
  { bench, warn }: Context,
  faults: readonly Finding[],
): Promise<{ doubts: Finding[]; faults: Finding[] }> {
  const doubts = await bench.closingChecks();
  const certain = faults.filter((fault) => doubts.length === 0 || !objects(fault));
  for (const fault of certain) warn(fault);
  return { doubts, faults: certain };
}

/** Records a check of a figure in dB, and gives its finding if it fails. */
export function within(
  { check, accepted }: Context,
  limits: CheckLimits,
  name: string,
  value: number,
  otherwise: Finding,
): Finding[] {
  return check(name, value, { ...limits, unit: "dB", otherwise }) ? [] : [withAcceptance(otherwise, accepted)];
}

function checkAccuracy(context: Context, verified: Verified, where: string): Finding[] {
  const { judged, checkRmsDb: errorDb } = verified;
  const { limit: limitDb } = context.parameters;
  const { atStakeDb, maxLossDb, largest } = leastSure(judged);
  const limited = limitationOf(verified, "model");
  const unsure = finding("gain-at-stake", { atStakeDb, maxLossDb, limited: limitationOf(verified, largest) });
  const rough = limitDb !== undefined && finding("model-misses-limit", { errorDb, limitDb, limited });
  return [
    ...(rough ? within(context, { max: limitDb }, `model error${where}`, errorDb, rough) : []),
    ...within(context, { max: maxLossDb }, `gain at stake${where}`, atStakeDb, unsure),
    ...checkDeviation(context, judged, limited, where),
  ];
}

export function checkDeviation(
  context: Context,
  judged: readonly Judged[],
  limited: Limitation,
  where: string,
): Finding[] {
  const tightest = judged.reduce((a, b) => (b.deviationDb / b.toleranceDb <= a.deviationDb / a.toleranceDb ? a : b));
  const entries = judged.filter(isOff).map(({ entry }) => entryName(entry, context.units));
  const deviates = finding("entries-deviate", { entries, limited });
  return within(context, { max: tightest.toleranceDb }, `entry deviation${where}`, tightest.deviationDb, deviates);
}

/** What lies behind a line of the error budget. */
export function limitationOf({ errors: { model, change, noise } }: Verified, line: Budget["largest"]): Limitation {
  if (line === "points" || line === "unseen") return { by: line };
  if (change > Math.max(model / 2, noise)) return { by: "change", changeDb: powerDb(change ** 2) };
  return model < noise ? { by: "noise", noiseDb: powerDb(noise ** 2) } : { by: "scatter" };
}

/** The entries of the visit whose conditions lie nearest to these, each in shares of its span over all `sets`. */
export function nearestEntries(
  visits: readonly Visit[],
  conditions: Conditions,
  sets: readonly Conditions[],
): TableEntry[] | undefined {
  const distanceTo = (visit: Visit): number =>
    Object.entries(conditions).reduce((sum, [name, value]) => {
      const values = sets.map((set) => set[name]);
      return sum + (Math.abs(visit.conditions[name] - value) / (Math.max(...values) - Math.min(...values)) || 0);
    }, 0);
  const nearest = visits.toSorted((a, b) => distanceTo(a) - distanceTo(b)).at(0);
  return nearest?.judged.map(({ entry }) => entry);
}
