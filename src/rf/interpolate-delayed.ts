import { lagrangeWeights } from "../base/lagrange.js";
import { InputError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import { medianOf } from "../numerics/outliers.js";
import { add, type Complex, conjugate, magnitude, multiply, polar, scale, subtract } from "./complex.js";
import { entry, matrixOf } from "./matrix.js";
import { locate, matrixAt, type Network, networkOf, sameFrequencies } from "./network.js";

// A chord between two points of a turning phase cuts inside its circle. Without its delay, a fixture or a standard
// changes slowly, and a cubic follows it.

/** −40 dB. The most by which the cubic may differ from the parabola through one point less. */
const MOST_ERROR = 0.01;
/** Towards half a turn from one point to the next, the direction of the turn is lost. */
const MOST_TURNS = 150 / 360;
/** A delay makes the phase fall. One that rises by more than this has fallen by nearly a whole turn. */
const MOST_RISE_TURNS = 10 / 360;
/** A parameter that is smaller than this on average, such as a load's reflection, has no phase to speak of. */
const LEAST_SIZE = 0.1;

/** One parameter at each frequency. */
export function valuesOf(network: Network, row: number, column: number): Complex[] {
  return Array.from(network.frequencies, (_, point) => entry(matrixAt(network, point), row, column));
}

/** The mean group delay of some values, from their turn between neighbouring points. The gaps of a sweep are left out. */
export function delayOf(frequencies: Float64Array, values: readonly Complex[]): number {
  const steps = frequencies.subarray(1).map((hz, point) => hz - frequencies[point]);
  const widest = 1.5 * medianOf(steps);
  let [radians, hertz] = [0, 0];
  for (const [point, step] of steps.entries()) {
    if (step > widest) continue;
    const turn = multiply(values[point + 1], conjugate(values[point]));
    radians -= magnitude(turn) * Math.atan2(turn[1], turn[0]);
    hertz += magnitude(turn) * step;
  }
  return radians / (2 * Math.PI * hertz) || 0;
}

/** The delay of the way through a two-port. */
export function transitOf(network: Network): number {
  return delayOf(network.frequencies, valuesOf(network, 1, 0));
}

/** The values as they would be with `seconds` less delay. */
export function advanced(frequencies: Float64Array, values: readonly Complex[], seconds: number): Complex[] {
  return values.map((value, point) => multiply(value, polar(1, 2 * Math.PI * frequencies[point] * seconds)));
}

/**
 * A fixture or a standard on another axis, interpolated with its delay taken out. Throws an `InputError` in place of
 * extrapolating, and where the points lie too far apart to tell what happens between them.
 */
export function interpolateDelayed(network: Network, frequencies: Float64Array, mostError = MOST_ERROR): Network {
  if (sameFrequencies(network.frequencies, frequencies)) return { ...network, frequencies };
  const axis = network.frequencies;
  const ports = network.z0.length;
  const through = ports === 2 ? valuesOf(network, 1, 0) : [];
  const parameters = Array.from({ length: ports ** 2 }, (_, at) => {
    const values = valuesOf(network, Math.floor(at / ports), at % ports);
    // A two-port's echoes come back after anything from none to twice its delay, so that delay is their middle too.
    const carrier = [through, values].find(hasPhase);
    const seconds = carrier ? delayOf(axis, carrier) : 0;
    return { seconds, slow: advanced(axis, values, seconds), isAliased: carrier && isAliased(axis, carrier, seconds) };
  });
  return networkOf(frequencies, network.z0, (_, hz) => {
    const { point, fraction } = locate(axis, hz);
    if (fraction < 1e-6 || fraction > 1 - 1e-6) return matrixAt(network, point + Math.round(fraction));
    const nodes = nearestPoints(axis, point, hz);
    const [cubic, parabola] = [nodes, nodes.slice(0, Math.max(2, nodes.length - 1))].map((points) =>
      lagrangeWeights(
        points.map((each) => axis[each]),
        hz,
      ),
    );
    return matrixOf(ports, ports, (row, column) => {
      const { seconds, slow, isAliased } = parameters[row * ports + column];
      const [value, rougher] = [cubic, parabola].map((weights) =>
        weights.map((weight, at) => scale(slow[nodes[at]], weight)).reduce(add),
      );
      if (isAliased || magnitude(subtract(value, rougher)) > mostError) {
        throw new InputError(finding("too-coarse", { hz, stepHz: axis[point + 1] - axis[point] }));
      }
      return multiply(value, polar(1, -2 * Math.PI * hz * seconds));
    });
  });
}

function hasPhase(values: readonly Complex[]): boolean {
  return values.reduce((total, value) => total + magnitude(value), 0) > LEAST_SIZE * values.length;
}

/** The two points around `hz`, and then the nearest two others. */
function nearestPoints(axis: Float64Array, below: number, hz: number): number[] {
  const others = [below - 2, below - 1, below + 2, below + 3]
    .filter((point) => point >= 0 && point < axis.length)
    .sort((a, b) => Math.abs(axis[a] - hz) - Math.abs(axis[b] - hz));
  return [below, below + 1, ...others.slice(0, 2)];
}

/** Whether the phase may turn by more between two points than they show. */
function isAliased(axis: Float64Array, values: readonly Complex[], seconds: number): boolean {
  const step = medianOf(axis.subarray(1).map((hz, point) => hz - axis[point]));
  if (seconds * step > MOST_TURNS || seconds * step < -MOST_RISE_TURNS) return true;
  // Followed back to 0 Hz, a line's phase is zero. A whole turn more in each step shows if only that makes it so.
  const offBy = (delay: number): number => {
    const [re, im] = advanced(axis, values, delay).reduce(add);
    return Math.abs(Math.atan2(im, Math.abs(re)));
  };
  return step > axis[0] / 4 && offBy(seconds) > 0.5 && offBy(seconds + 1 / step) < 0.1;
}
