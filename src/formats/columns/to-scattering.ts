import { messageOf } from "../../findings/errors.js";
import { finding } from "../../findings/finding.js";
import { add, type Complex, conjugate, divide, multiply, scale, subtract } from "../../rf/complex.js";
import { signalsToS } from "../../rf/conversions.js";
import { entry, type Matrix, matrixOf } from "../../rf/matrix.js";
import { isComplete, matrixAt, measuredParameters, type Network, networkOf, Z0 } from "../../rf/network.js";
import { refuse, type Source, unsupported } from "../text/source.js";
import type { ParameterKind } from "./option-line.js";

/** Reference impedances that a simulator gives at each frequency. */
export interface PortImpedances {
  /** [row][port][re, im] */
  readonly ohms: Float64Array;
  /** The three differ only where an impedance is complex. Field solvers use travelling waves. */
  readonly waves: "power" | "pseudo" | "travelling";
}

interface Meaning {
  readonly kind: ParameterKind;
  readonly normalised?: boolean;
  readonly impedances?: PortImpedances;
}

/** Turns a file's matrices, held in `parsed.s`, into S-parameters at fixed real references. */
export function toScattering(source: Source, parsed: Network, meaning: Meaning, rows: readonly number[]): Network {
  const { kind, impedances } = meaning;
  const ports = parsed.z0.length;
  if (kind !== "S") {
    if (ports !== 2 && (kind === "H" || kind === "G")) refuse(source, null, `${kind}-parameters need two ports.`);
    return converted(source, parsed, parsed.z0, (matrix) => fromImmittance(matrix, meaning, parsed.z0));
  }
  if (!impedances) return parsed;
  const { ohms, waves } = impedances;
  if (ohms.every((value, at) => (at % 2 === 1 ? value === 0 : value > 0 && value === ohms[at % (2 * ports)]))) {
    return { ...parsed, z0: parsed.z0.map((_, port) => ohms[2 * port]) };
  }
  source.warn(finding("renormalised", { ohms: Z0, waves }));
  const z0 = parsed.z0.map(() => Z0);
  return converted(source, parsed, z0, (matrix, point) => {
    const at = 2 * ports * rows[point];
    const references = z0.map((_, port): Complex => [ohms[at + 2 * port], ohms[at + 2 * port + 1]]);
    return fromWaves(matrix, references, waves, z0);
  });
}

type Conversion = (matrix: Matrix, point: number) => Matrix;

function converted(source: Source, parsed: Network, z0: readonly number[], convert: Conversion): Network {
  if (!isComplete(parsed)) {
    const present = measuredParameters(parsed).join(", ").replaceAll("S", "");
    unsupported(source, null, `converting it takes the whole matrix, and it holds only elements ${present}.`);
  }
  return networkOf(parsed.frequencies, z0, (point, hz) => {
    try {
      const matrix = convert(matrixAt(parsed, point), point);
      if (!matrix.data.every(Number.isFinite)) throw new Error("the matrix is singular");
      return matrix;
    } catch (error) {
      return unsupported(source, null, `its values at ${hz} Hz have no S-parameters (${messageOf(error)}).`);
    }
  });
}

/** Each of Z, Y, H and G gives either a port's voltage or its current, for a unit of the other at each port. */
function fromImmittance(matrix: Matrix, { kind, normalised }: Meaning, z0: readonly number[]): Matrix {
  const givesVolts = (port: number): boolean => kind === "Z" || kind === (port === 0 ? "H" : "G");
  const signal = (volts: boolean): Matrix =>
    matrixOf(z0.length, z0.length, (row, column) =>
      givesVolts(row) === volts ? entry(matrix, row, column) : [row === column ? 1 : 0, 0],
    );
  return signalsToS({ volts: signal(true), amperes: signal(false) }, normalised ? z0.map(() => 1) : z0);
}

/** With a unit wave into each port in turn, V ∝ 1 + S (power waves: Z*∕Z + S) and Z·I ∝ 1 − S. */
function fromWaves(s: Matrix, from: readonly Complex[], waves: PortImpedances["waves"], z0: readonly number[]): Matrix {
  const factors = from.map(([re, im]): Complex => {
    const size = Math.hypot(re, im);
    if (waves === "power") return scale([re, im], 1 / Math.sqrt(re));
    if (waves === "pseudo") return [size / Math.sqrt(re), 0];
    return [Math.sqrt((size + re) / 2), (im < 0 ? -1 : 1) * Math.sqrt((size - re) / 2)];
  });
  const volts = matrixOf(s.rows, s.rows, (row, column) => {
    const incident: Complex = waves === "power" ? divide(conjugate(from[row]), from[row]) : [1, 0];
    return multiply(factors[row], add(row === column ? incident : [0, 0], entry(s, row, column)));
  });
  const amperes = matrixOf(s.rows, s.rows, (row, column) =>
    multiply(divide(factors[row], from[row]), subtract([row === column ? 1 : 0, 0], entry(s, row, column))),
  );
  return signalsToS({ volts, amperes }, z0);
}
