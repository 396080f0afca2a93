import { conditionsKey } from "../base/conditions.js";
import { groupBy } from "../base/group-by.js";
import { type Finding, finding } from "../findings/finding.js";
import { MEASURES, type Measure } from "../formats/text/measures.js";
import { SCATTER } from "./bias/measures.js";
import type { PendingState } from "./family.js";

// A file's temperature is either one that was set, or one that was read, such as the room's. Each set of conditions gets
// a model of its own, so 24.9 and 25.1 °C must not count as two.

/** Tells apart the states that are not the same measurement made again. */
export function settingOf({ bias, conditions }: PendingState): string {
  return Object.values(bias).join() + conditionsKey(conditions);
}

/** The state with one more condition or reading. */
export function withValue(
  state: PendingState,
  kind: "conditions" | "readings",
  { name, value, unit }: { name: string; value: number; unit: string },
): PendingState {
  return {
    ...state,
    [kind]: { ...state[kind], [name]: value },
    units: { ...state.units, ...(unit && { [name]: unit }) },
  };
}

/** Makes conditions of the states' temperatures and powers. Where they scatter, each state's own value is a reading. */
export function withMeasures(all: readonly PendingState[], warn: (found: Finding) => void): readonly PendingState[] {
  return MEASURES.reduce((states, name) => {
    const stated = states.map(({ measures, conditions = {} }) =>
      name in conditions ? undefined : measures.find((each) => each.name === name),
    );
    const values = [...new Set(stated.flatMap((measure) => measure?.value ?? []))].sort((a, b) => a - b);
    // One value says little if only some files state it, or only a header, where an analyser lists its own temperature.
    const isDoubtful = stated.includes(undefined) || stated.every((measure) => measure?.isRemark);
    if (values.length === 0 || (values.length === 1 && isDoubtful)) return states;
    const clusters = scattered(states, stated, values, name);
    const reading = clusters?.length === 1 ? name : `measured_${name}`;
    if (clusters) {
      const spread = Number(Math.max(...clusters.map(widthOf)).toPrecision(2));
      warn(finding("condition-scatters", { name, reading, spread, unit: name === "power" ? "dB" : "K" }));
    }
    return states.map((state, at) => {
      const measure = stated[at];
      if (!measure) return state;
      const cluster = clusters?.find((each) => each.includes(measure.value));
      if (!cluster) return withValue(state, "conditions", measure);
      const read = withValue(state, "readings", { ...measure, name: reading });
      const value = Math.round((cluster[0] + cluster[cluster.length - 1]) / 2) + 0;
      return reading === name ? read : withValue(read, "conditions", { ...measure, value });
    });
  }, all);
}

const widthOf = (rising: readonly number[]): number => rising[rising.length - 1] - rising[0];

/** The rising `values` in clusters that are one setting each. Undefined where each value is a setting of its own. */
function scattered(
  states: readonly PendingState[],
  stated: readonly (Measure | undefined)[],
  values: readonly number[],
  name: Measure["name"],
): number[][] | undefined {
  let cluster = 0;
  const clusterOf = new Map<number | undefined, number>(
    values.map((value, at) => [value, value - values[at - 1] >= SCATTER[name] ? ++cluster : cluster]),
  );
  const clusters = [...groupBy(values, (value) => clusterOf.get(value)).values()];
  if (clusters.length === values.length || clusters.some((each) => widthOf(each) > 2 * SCATTER[name])) return undefined;
  const count = (key: (value: number | undefined) => unknown): number =>
    new Set(
      states.map(({ bias, measures }, at) =>
        JSON.stringify([bias, measures.map((each) => each.name !== name && each.value), key(stated[at]?.value)]),
      ),
    ).size;
  // Small steps were set on purpose if nothing else changes, or if the biases come again at each. One that comes again
  // is the usual check for drift.
  const explained = count((value) => value) - count((value) => clusterOf.get(value));
  return count(() => 0) === 1 || (explained > 1 && 2 * values.length <= states.length + 1) ? undefined : clusters;
}
