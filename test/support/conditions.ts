import { piBoard } from "./history.js";

/** A sweep of U_DC1 at three temperatures, whose S21 and leakage give both away. Its last state lacks the reading. */
export function storeWarmSweep(
  store,
  { temperatures = [-30, 25, 70], names = ["temperature", "leakage"], units = ["°C", "A"], ...fields } = {},
) {
  const provenance = { units: Object.fromEntries(names.map((name, at) => [name, units[at]])) };
  const run = store.createRun({ procedure: "sweep", status: "done", board: piBoard, provenance, ...fields });
  const states = temperatures.flatMap((T) => [0, 2, 4].map((U) => [T, U]));
  for (const [index, [T, U]] of states.entries()) {
    const point = [0.1, 0, U / 10, T / 1000, U / 10, T / 1000, 0.1, 0];
    store.addState(run, {
      index,
      bias: { U_DC1: U, U_DC2: 0, U_DC3: 0 },
      conditions: { [names[0]]: T },
      readings: index === states.length - 1 ? {} : { [names[1]]: (U * 100 + T) * 1e-9 },
      network: { frequencies: Float64Array.of(9e8, 1e9), z0: [50, 50], s: Float64Array.from([...point, ...point]) },
    });
  }
  return run;
}
