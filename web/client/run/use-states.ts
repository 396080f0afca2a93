import { useMemo, useRef } from "preact/hooks";
import { type Coordinates, coordinatesOf } from "../../../src/analysis/views/axes.js";
import type { Bias } from "../../../src/base/bias.js";
import type { RunDetail, StateList } from "../../server/api/runs.js";
import { useApi } from "../state/api.js";

export interface States extends Coordinates {
  readonly count: number;
}

/** The voltages of a run's states. While it is measured, only the new ones are fetched. */
export function useStates({ run, states, board }: RunDetail): States {
  const known = useRef<readonly Bias[]>([]);
  const from = useMemo(() => known.current.length, [states]);
  const { data } = useApi<StateList>(from < states ? `/runs/${run}/states?from=${from}` : null);
  if (data && data.from + data.biases.length > known.current.length) {
    known.current = known.current.slice(0, data.from).concat(data.biases);
  }
  const biases = known.current;
  return useMemo(() => ({ ...coordinatesOf(board, biases), count: biases.length }), [biases]);
}

export function biasAt({ controls }: States, state: number): Bias {
  return Object.fromEntries(controls.map(({ name, volts }) => [name, volts[state]]));
}
