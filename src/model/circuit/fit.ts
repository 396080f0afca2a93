import { dot } from "../../dot.js";
import { InputError } from "../../errors.js";
import { powerDb } from "../../rf/complex.js";
import { type Board, varactorsOf } from "../board.js";
import { type FitData, type FitRange, fitData, spread, subset } from "../fit-data.js";
import { type FittedModel, type Sample, tabulated } from "../fitted.js";
import { stateFolds } from "../folds.js";
import { isOutlying, medianOf, outlierWarnings, stateErrors } from "../outliers.js";
import { scattered, stateKey } from "../state-space.js";
import { searchDelays } from "./delays.js";
import { type Estimate, heldOutExcess, minimise } from "./least-squares.js";
import { coefficientsOf, response } from "./response.js";
import { type BuiltCircuit, buildCircuit, curveNodes, type Unknown, valueAt } from "./unknowns.js";
import { fittedValues } from "./values.js";

/** What a circuit leaves out limits the fit long before noise does, so part of a large run is enough. */
const MOST_STATES = 48;
const MOST_TRACE_POINTS = 600;
const MOST_UNKNOWNS = 250;
const POOR_FIT_DB = -30;

/** Fits the board's own netlist: part values, parasitics and feed lines. */
export function fitCircuit(board: Board, samples: readonly Sample[], range: FitRange = {}): FittedModel {
  return circuitOf(fitData(board, samples, samples.length, range));
}

export function circuitOf(data: FitData): FittedModel {
  const { board, frequencies, z0, parameters } = data;
  const { unknowns, build } = pose(data);
  const count = data.biases.length;
  const fitTo = (states: readonly number[], start: readonly number[]): Fit => {
    const some = scattered(
      states.map((state) => data.across[state]),
      MOST_STATES,
    ).map((at) => states[at]);
    const part = subset(data, spread(frequencies.length, Math.ceil(MOST_TRACE_POINTS / some.length)), some);
    const estimate = minimise(
      (x) => differences(response(build(x), part), part.values),
      start,
      (errors) => effectiveVariance(errors, part.values[0].length, unknowns.length),
    );
    return { part, estimate, errors: stateErrors(data.values, response(build(estimate.x), data), count) };
  };
  const all = [...data.biases.keys()];
  let fit = fitTo(
    all,
    unknowns.map(() => 0),
  );
  const typical = medianOf(fit.errors);
  const outliers = all.filter((state) => isOutlying(fit.errors[state], typical));
  const sound = all.filter((state) => !outliers.includes(state));
  if (outliers.length > 0) fit = fitTo(sound, fit.estimate.x);

  const built = build(fit.estimate.x);
  const meanError = sound.reduce((sum, state) => sum + fit.errors[state], 0) / sound.length;
  const [residualDb, crossValidatedDb] = [meanError, meanError + Math.max(0, crossValidate(fit))].map(powerDb);
  const warnings = outlierWarnings(data, outliers, fit.errors);
  if (residualDb > POOR_FIT_DB) {
    warnings.push(
      `The circuit describes the data poorly (${residualDb.toFixed(0)} dB), so its values may be far off. ` +
        "Check the board file and the calibration, or fit a narrower range with --from and --to.",
    );
  }
  return {
    ...{ kind: "circuit", board, frequencies, z0, parameters },
    curves: varactorsOf(board).map(({ name }, v) => tabulated(name, data.ranges[v], built.curves[v])),
    coefficients: coefficientsOf(built, data),
    report: {
      states: count,
      residualDb,
      crossValidatedDb,
      outliers,
      warnings,
      values: fittedValues(unknowns, fit.estimate),
    },
  };
}

interface Fit {
  readonly part: FitData;
  readonly estimate: Estimate;
  /** Of every state, at every frequency. */
  readonly errors: Float64Array;
}

function pose(data: FitData): { unknowns: Unknown[]; build: (x: readonly number[]) => BuiltCircuit } {
  const { board, z0, frequencies, parameters, across } = data;
  if (z0.length < board.ports.length) {
    throw new InputError(
      `A circuit fit needs all ${board.ports.length} ports of board ${board.name}, and these data were measured with ` +
        "the antenna on. Use --kind embedding.",
    );
  }
  const nodes = curveNodes(data);
  const probe = subset(data, spread(frequencies.length, 201), scattered(across, 16));
  const bare = buildCircuit(
    data,
    nodes,
    z0.map(() => 0),
    ({ expected }) => expected,
  );
  const delays = searchDelays(probe, response(bare, probe));
  const unknowns: Unknown[] = [];
  buildCircuit(data, nodes, delays, (unknown) => unknowns.push(unknown));
  const known = 2 * new Set(across.map(stateKey)).size * frequencies.length * parameters.length;
  if (known < 2 * unknowns.length) {
    throw new InputError(
      `${known} measured numbers cannot determine the circuit's ${unknowns.length} values; ` +
        `that takes at least ${2 * unknowns.length}. Add states at other voltages, or frequencies.`,
    );
  }
  if (unknowns.length > MOST_UNKNOWNS) {
    throw new InputError(
      `The circuit has ${unknowns.length} values, more than the limit of ${MOST_UNKNOWNS} in a fit.`,
    );
  }
  const build = (x: readonly number[]): BuiltCircuit => {
    let at = 0;
    return buildCircuit(data, nodes, delays, (unknown) => valueAt(unknown, x[at++]));
  };
  return { unknowns, build };
}

function differences(a: FitData["values"], b: FitData["values"]): Float64Array {
  const size = a[0].length;
  const all = new Float64Array(a.length * size);
  for (const [point, values] of a.entries()) {
    for (let at = 0; at < size; at++) all[point * size + at] = values[at] - b[point][at];
  }
  return all;
}

/**
 * The part of the error that carries over from one frequency to the next is something that the circuit lacks. More
 * points do not average it away, so it counts as if there were only one point per unknown.
 */
function effectiveVariance(errors: Float64Array, perPoint: number, unknowns: number): number {
  const later = errors.subarray(perPoint);
  const systematic = later.length > 0 ? Math.max(0, dot(later, errors) / later.length) : 0;
  return Math.max(1e-10, dot(errors, errors) / errors.length + (systematic * errors.length) / unknowns);
}

/** What holding data out adds to the error. It holds out states; or frequencies, where no state can be spared. */
function crossValidate({ part, estimate }: Fit): number {
  const count = part.biases.length;
  const rows = [...estimate.errors.keys()];
  const byState = stateFolds(part, [...part.biases.keys()]).map((fold) =>
    rows.filter((row) => fold.includes((row >> 1) % count)),
  );
  const byPoint = [0, 1, 2, 3].map((fold) =>
    rows.filter((row) => Math.floor(row / part.values[0].length) % 4 === fold),
  );
  return 2 * heldOutExcess(estimate, byState.length > 0 ? byState : byPoint);
}
