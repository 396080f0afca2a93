import { InputError } from "../../findings/errors.js";
import { residual } from "../../model/residual.js";
import type { State } from "../../records/records.js";
import { conflicting } from "../../records/state-values.js";
import type { Store } from "../../records/store.js";
import { power, powerDb } from "../../rf/complex.js";
import { entry, type Matrix } from "../../rf/matrix.js";
import { acceptedPower } from "../../rf/merit.js";
import { matrixAt, parameterName, selectPoints } from "../../rf/network.js";
import { loadFor, performanceAt, worstOf } from "../../tuning/performance.js";
import { expectationOf, type ModelChoice } from "./expectation.js";
import { outcomeOf } from "./outcome.js";
import { layoutOf } from "./run-index.js";
import { loadOf } from "./trace.js";

export const METRICS = ["match", "gain", "error"] as const;

/** One figure per state, in dB: the worst over some of a run's points, or for the model's error their RMS. */
interface Metric {
  readonly label: string;
  /** Set where the figure is of all frequencies, whatever points were asked for. */
  readonly ofWholeSweep?: true;
  of(state: State): number | null;
}

export interface MetricChoice extends ModelChoice {
  readonly metric: (typeof METRICS)[number];
}

export function metricOf(store: Store, run: number, points: readonly number[], choice: MetricChoice): Metric {
  if (choice.metric === "error") return modelError(store, run, points, choice);
  const ports = layoutOf(store, run).z0.length;
  const radio = [...Array(Math.min(ports, store.run(run).board?.radioPorts ?? 1)).keys()];
  const hasAntennaPorts = ports > radio.length;
  if (hasAntennaPorts && choice.antenna) return withAntenna(store, run, points, choice.antenna, choice.metric);
  const worst = (label: string, pick: typeof Math.max, ratio: (s: Matrix, port: number) => number): Metric => ({
    label,
    of: ({ network }) =>
      powerDb(
        points.flatMap((at) => radio.map((port) => ratio(matrixAt(network, at), port))).reduce((a, b) => pick(a, b)),
      ),
  });
  const name = (row: number): string => (radio.length === 1 ? `|${parameterName(row, 0)}|` : "Worst port");
  if (choice.metric === "match") return worst(name(0), Math.max, (s, port) => power(entry(s, port, port)));
  if (!hasAntennaPorts) return worst("Accepted power", Math.min, acceptedPower);
  return worst(name(1), Math.min, (s, port) => power(entry(s, Math.min(ports - 1, radio.length + port), port)));
}

function withAntenna(store: Store, run: number, points: readonly number[], key: string, metric: string): Metric {
  const sample = selectPoints(store.state(run, 0).network, points);
  const load = loadFor(loadOf(store, run, sample, key), sample.frequencies, sample.z0);
  return {
    label: metric === "match" ? "Reflection with the antenna" : "Transducer gain",
    of({ network }) {
      const figures = worstOf(points.map((at, row) => performanceAt(matrixAt(network, at), matrixAt(load, row))));
      return metric === "match" ? figures.reflectionDb : figures.gainDb;
    },
  };
}

function modelError(store: Store, run: number, points: readonly number[], choice: ModelChoice): Metric {
  const expected = expectationOf(store, run, choice);
  if (expected.flatters && choice.model !== "nominal") {
    const { conditions } = store.model(choice.model).model;
    const of: Metric["of"] = (state) =>
      conflicting(conditions, state.conditions) ? null : (expected.errorDb?.(state.set) ?? null);
    return { label: "Error to expect", ofWholeSweep: true, of };
  }
  const wanted = new Set(points);
  const rows = [...expected.points.keys()].filter((row) => wanted.has(expected.points[row]));
  if (rows.length === 0) throw new InputError("The model does not cover this frequency.");
  const shared = rows.map((row) => expected.points[row]);
  return {
    label: "RMS error of the model",
    of(state) {
      const error = outcomeOf(() =>
        residual([[selectPoints(state.network, shared), selectPoints(expected.at(state), rows)]]),
      );
      return error.problem === null ? error.rmsDb : null;
    },
  };
}
