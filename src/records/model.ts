import { z } from "zod";
import { bits, board, voltageRange } from "./board.js";
import {
  anyNumber,
  conditions,
  floats,
  frequencies,
  list,
  number,
  numbers,
  references,
  shape,
  text,
  texts,
  units,
} from "./fields.js";
import { findings } from "./finding.js";
import { planes } from "./planes.js";

const curve = shape({
  name: text,
  volts: list(number, 1),
  farads: numbers,
  ohms: numbers,
  /** For a bank: its fixed capacitor, then each bit's. `volts` then lists the codes. */
  branches: list(shape({ farads: number, ohms: number })).optional(),
  /** The index of the tunable that it follows; by default its own index among the curves. */
  tunable: z.int().optional(),
}).refine(
  ({ volts, farads, ohms }) => farads.length === volts.length && ohms.length === volts.length,
  "its lists differ in length",
);

/** One element's learned curves, finely tabulated over the voltages that the fit saw, and valid only there. */
export interface FittedCurve extends z.infer<typeof curve> {}

const spans = list(shape({ ...voltageRange, kneeVolts: anyNumber.optional(), bits: bits.optional() }));
const interpolant = shape({
  basis: z.discriminatedUnion("kind", [
    shape({
      /** Products of B-splines, one along each tunable's scale. */
      kind: z.literal("spline"),
      spans,
      /** The knots are fractions of the span. Each end is repeated `degree` + 1 times. */
      axes: list(shape({ degree: z.int().min(0).max(3), knots: list(number, 2) })),
    }),
    shape({
      /** A radial basis function around each of some measured states, and then a constant. */
      kind: z.enum(["gaussian", "matern"]),
      spans,
      /** Along each tunable, as a fraction of its span. */
      widths: numbers,
      /** [state][tunable], as fractions. */
      centres: list(numbers),
    }),
  ]),
  /** For each function of the basis, its factors, laid out as `Network.s`. */
  weights: floats,
  /** Set if the weights give magnitudes and phases, in place of real and imaginary parts. */
  polar: z.literal(true).optional(),
});

/** A smooth function of the tunables that is added to a model's S-parameters. */
export interface Interpolant extends z.infer<typeof interpolant> {}

const fittedValue = shape({
  name: text,
  unit: text,
  nominal: anyNumber,
  fitted: anyNumber,
  /** One standard deviation. */
  uncertainty: anyNumber,
  /** The values that the data cannot tell this one from. */
  confoundedWith: texts,
});

/** One value of a circuit fit, in SI units. */
export interface FittedValue extends z.infer<typeof fittedValue> {}

const report = shape({
  states: z.int(),
  /** RMS complex error on the states that were fitted. */
  residualDb: anyNumber,
  /** The same on states held out of the fit. */
  crossValidatedDb: anyNumber,
  /** Indices of states that disagree with the rest. */
  outliers: list(z.int()),
  /** What was noticed about the fit and the traces behind it. */
  findings,
  /** Empty for an embedding fit. */
  values: list(fittedValue),
  /** Where the fit chose among several kinds of model: what it took, in words, and how well each kind predicted. */
  method: text.optional(),
  candidates: list(shape({ name: text, crossValidatedDb: anyNumber })).optional(),
});

export interface FitReport extends z.infer<typeof report> {}

export const model = shape({
  /** An embedding may have interpolants added to it. A model of kind "interpolant" has only those, and no curves. */
  kind: z.enum(["embedding", "circuit", "interpolant"]),
  board,
  frequencies,
  z0: references,
  /** The parameters that were measured, and so can be predicted. */
  parameters: texts,
  curves: list(curve),
  /** As in `BoardModel`. */
  coefficients: floats,
  interpolants: list(interpolant).optional(),
  /** Per tunable, the values that the model can speak for. Read them with `fittedRanges`. */
  ranges: list(shape(voltageRange)).optional(),
  /** [state][tunable]: the states that it was fitted to. Its error bars and the region where it holds follow from them. */
  states: list(numbers, 1).optional(),
  /**
   * What a recalibration has learned, in the form in which later boards of the lot start from it: the value of each of
   * `report.values` with the correction in place, and that correction of the fixed network's S-matrix at each frequency.
   */
  circuit: shape({ values: numbers, correction: floats }).optional(),
  /** What all of its states were measured under. A model never blends conditions. */
  conditions: conditions.optional(),
  units: units.optional(),
  /** Where its ports were measured. */
  planes: planes.optional(),
  report,
});

/** A model of one measured board. */
export interface FittedModel extends z.infer<typeof model> {}
