import { useMemo, useRef } from "preact/hooks";
import { axesOf, type RunAxes } from "../../../src/analysis/views/axes.js";
import type { StateValues } from "../../../src/records/records.js";
import type { RunDetail, StateList } from "../../server/api/runs.js";
import { useApi } from "../state/api.js";

export interface States extends RunAxes {
  readonly count: number;
}

/** The voltages, conditions and readings of a run's states. While it is measured, only the new ones are fetched. */
export function useStates(run: RunDetail): States {
  const known = useRef<readonly StateValues[]>([]);
  const from = useMemo(() => known.current.length, [run.states]);
  const { data } = useApi<StateList>(from < run.states ? `/runs/${run.run}/states?from=${from}` : null);
  if (data && data.from + data.biases.length > known.current.length) {
    const { biases, conditions, readings } = data;
    const added = biases.map((bias, at) => ({ bias, conditions: conditions?.[at], readings: readings?.[at] }));
    known.current = known.current.slice(0, data.from).concat(added);
  }
  const states = known.current;
  return useMemo(() => ({ ...axesOf(run, states), count: states.length }), [states]);
}
