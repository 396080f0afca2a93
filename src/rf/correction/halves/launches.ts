import { Matrix as RealMatrix } from "ml-matrix";
import { dot } from "../../../numerics/dot.js";
import { covarianceOf, minimise, priorCost } from "../../../numerics/least-squares.js";
import {
  add,
  type Complex,
  conjugate,
  divide,
  multiply,
  ONE,
  polar,
  power,
  powerDb,
  scale,
  subtract,
} from "../../complex.js";
import { entry, type Matrix } from "../../matrix.js";
import { matrixAt, type Network, Z0 } from "../../network.js";
import type { Echoes } from "./gate.js";

// Where a 2x-thru cannot be gated, each half is taken as a lossless launch followed by a uniform line. The line's loss
// and dispersion need no model, since the thru's own transmission gives them at each frequency.

/** A launch is a connector of 50 Ω, then a pi of capacitance, inductance and capacitance. Each may be negative. */
const SPREADS = { seconds: 40e-12, outerFarads: 0.1e-12, henries: 0.3e-9, innerFarads: 0.1e-12 };
/** The two launches are expected to differ by this share of those spreads. */
const UNLIKE = 0.2;
/** In nepers: a line that is meant to have 50 Ω has 45 to 55 Ω. */
const OHMS_SPREAD = 0.1;
/** The fit starts from each of these connectors that the thru has room for. */
const CONNECTOR_SECONDS = [0, 40e-12, 100e-12, 200e-12];
/** Above this frequency, a real launch is less and less like three lumped parts. */
const LUMPED_HZ = 3e9;
/** −48 dB. Calibration and the line's loss leave about this much that the model lacks, even where it can mimic that. */
const LEAST_MISFIT = 0.004;
const FITTED_POINTS = 100;
const SMOOTHED_POINTS = 400;

export interface FittedEchoes extends Echoes {
  /** One standard deviation of `ohms`. */
  readonly errorOhms: number;
  /** The RMS difference between the thru's reflections and those of the fitted launches and line. */
  readonly misfitDb: number;
  /** The largest error to expect in a de-embedded device. */
  readonly errorDb: number;
}

/** The echoes of a thru of `seconds`, at 50 Ω and on any axis. */
export function fittedEchoes(thru: Network, seconds: number): FittedEchoes {
  const { frequencies } = thru;
  const lumpedHz = Math.max(LUMPED_HZ, 2 * frequencies[0]);
  const points = someOf(
    [...frequencies.keys()].filter((point) => frequencies[point] < 3 * lumpedHz),
    FITTED_POINTS,
  );
  const weights = points.map((point) => 1 / (1 + (frequencies[point] / lumpedHz) ** 4));
  // What the model lacks is smooth. However many points there are, each port gives one complex number per ripple, and one more.
  const independent =
    4 * Math.min(points.length, 1 + 2 * seconds * (frequencies[points[points.length - 1]] - frequencies[0]));
  const leastSquares = 2 * dot(weights, weights) * LEAST_MISFIT ** 2;
  const unknowns = 1 + 2 * Object.keys(SPREADS).length;
  const fits = CONNECTOR_SECONDS.filter((connector) => connector <= seconds / 3).map((connector) => {
    const at = (x: readonly number[], point: number) =>
      compare(matrixAt(thru, point), launchesAt(x, connector, seconds, frequencies[point]));
    const errorsAt = (x: readonly number[]): Float64Array =>
      Float64Array.from(
        points.flatMap((point, row) => at(x, point).left.flatMap((value) => scale(value, weights[row]))),
      );
    const varianceOf = (errors: Float64Array): number => (dot(errors, errors) + leastSquares) / independent;
    const problem = {
      prior: RealMatrix.eye(unknowns),
      varianceOf,
      at: (x: readonly number[]) => ({ errors: errorsAt(x) }),
    };
    const estimate = minimise(problem, Array(unknowns).fill(0), { steps: 40, tolerance: 1e-3, damping: 1 });
    return { at, estimate, cost: independent * Math.log(varianceOf(estimate.errors)) + priorCost(estimate) };
  });
  const { at, estimate } = fits.reduce((a, b) => (b.cost < a.cost ? b : a));
  const compared = Array.from(frequencies, (_, point) => at(estimate.x, point));
  const near = [0, 1].map((port) => {
    const early = earlyPart(
      thru,
      seconds,
      compared.map(({ left }) => left[port]),
    );
    return compared.map(({ near }, point) => add(near[port], early[point]));
  });
  const ohms = ohmsAt(estimate.x);
  const errorOhms = ohms * OHMS_SPREAD * Math.sqrt(covarianceOf(estimate).get(0, 0));
  const misfit = dot(estimate.errors, estimate.errors) / (2 * dot(weights, weights));
  // No thru shows which half is longer. A stray part adds as much phase as reflection, so launches that reflect
  // differently by some amount differ in phase by about as many radians.
  const unlike = Math.max(...points.map((point) => power(subtract(near[0][point], near[1][point]))));
  // A device shows the error in a half's reflection twice: once from each side of the plane.
  const errorDb = powerDb(4 * ((errorOhms / (2 * ohms)) ** 2 + misfit + LEAST_MISFIT ** 2) + unlike);
  return { near, outerOhms: Z0, ohms, errorOhms, misfitDb: powerDb(misfit), errorDb };
}

function someOf(points: readonly number[], most: number): number[] {
  return points.filter((_, at) => at % Math.ceil(points.length / most) === 0);
}

function ohmsAt(x: readonly number[]): number {
  return Z0 * Math.exp(OHMS_SPREAD * x[0]);
}

/** The S-parameters of a launch between 50 Ω and the line's impedance. */
interface Launch {
  readonly outer: Complex;
  readonly through: Complex;
  readonly inner: Complex;
}

/** `x` holds the line's impedance, the values that the launches share, and those by which they differ. */
function launchesAt(x: readonly number[], connector: number, thruSeconds: number, hz: number): Launch[] {
  const [omega, ohms] = [2 * Math.PI * hz, ohmsAt(x)];
  const spreads = Object.values({ ...SPREADS, seconds: Math.min(SPREADS.seconds, thruSeconds / 8) });
  return [UNLIKE, -UNLIKE].map((side) => {
    const [seconds, outer, henries, inner] = spreads.map(
      (spread, at) => spread * (x[1 + at] + side * x[1 + spreads.length + at]),
    );
    const [a, d] = [inner, outer].map((farads) => 1 - omega ** 2 * henries * farads);
    const [b, c] = [omega * henries, omega * (outer * a + inner) * Z0 * ohms];
    const total: Complex = [a * ohms + d * Z0, b + c];
    const turn = polar(1, -omega * (connector + seconds));
    return {
      outer: multiply(divide([a * ohms - d * Z0, b - c], total), multiply(turn, turn)),
      through: multiply(divide([2 * Math.sqrt(Z0 * ohms), 0], total), turn),
      inner: divide([d * Z0 - a * ohms, b - c], total),
    };
  });
}

/** Each launch's own reflection, and what is `left` of the thru's once the other launch's echo is taken off too. */
function compare(s: Matrix, launches: readonly Launch[]): Record<"near" | "left", Complex[]> {
  const [one, two] = launches;
  const through = scale(add(entry(s, 1, 0), entry(s, 0, 1)), 0.5);
  // S21 = t1·t2·line / (1 − r1·r2·line²), solved for the line by iteration.
  const direct = divide(through, multiply(one.through, two.through));
  const loop = multiply(one.inner, two.inner);
  let line = direct;
  for (let round = 0; round < 4; round++) line = multiply(direct, subtract(ONE, multiply(loop, multiply(line, line))));
  const left = launches.map(({ outer, through: own }, port) => {
    const other = launches[1 - port];
    const echo = multiply(multiply(through, line), multiply(other.inner, divide(own, other.through)));
    return subtract(entry(s, port, port), add(outer, echo));
  });
  return { near: [one.outer, two.outer], left };
}

/**
 * Of what the model leaves, the part that comes from the near launch. That changes slowly with frequency, while the far
 * launch's part turns as S21² does, so a local least-squares fit tells them apart. In a narrow sweep each gets half.
 */
function earlyPart(thru: Network, seconds: number, left: readonly Complex[]): Complex[] {
  const { frequencies } = thru;
  const samples = someOf([...frequencies.keys()], SMOOTHED_POINTS).map((point) => {
    const through = entry(matrixAt(thru, point), 1, 0);
    const turn = scale(multiply(through, through), 1 / power(through));
    return { hz: frequencies[point], turn, value: left[point], unturned: multiply(left[point], conjugate(turn)) };
  });
  const ridge = 1.05;
  return Array.from(frequencies, (hz) => {
    let [count, turn, value, unturned]: [number, Complex, Complex, Complex] = [0, [0, 0], [0, 0], [0, 0]];
    for (const sample of samples) {
      // The window's standard deviation is half a turn of the far echo.
      const weight = Math.exp(-8 * ((sample.hz - hz) * seconds) ** 2);
      if (weight < 1e-4) continue;
      count += weight;
      turn = add(turn, scale(sample.turn, weight));
      value = add(value, scale(sample.value, weight));
      unturned = add(unturned, scale(sample.unturned, weight));
    }
    const determinant = (ridge * count) ** 2 - power(turn);
    return count > 0 ? scale(subtract(scale(value, ridge * count), multiply(turn, unturned)), 1 / determinant) : [0, 0];
  });
}
