import { counted } from "../../../base/counted.js";
import { formatQuantity } from "../../../base/units.js";
import { InputError } from "../../../findings/errors.js";
import { type Finding, finding } from "../../../findings/finding.js";
import { medianOf } from "../../../numerics/outliers.js";
import { add, type Complex, divide, magnitude, multiply, ONE, powerDb, scale, subtract } from "../../complex.js";
import { changeReferences, renormalise } from "../../conversions.js";
import { advanced, delayOf, valuesOf } from "../../interpolate-delayed.js";
import { entry, type Matrix } from "../../matrix.js";
import { matrixAt, type Network, networkOf, parameterNames, Z0 } from "../../network.js";
import {
  calibrationOf,
  deembedded,
  isReciprocal,
  LEAST_TRANSMISSION,
  largerReflection,
  medianTransmission,
  selfCheck,
  signAtZeroHz,
  smoothRoots,
  spansWhere,
  twoPort,
  wrongStandard,
} from "../halves/halves.js";
import { type FromLines, fromLines } from "../halves/lines.js";
import type { Choices, Method } from "../method.js";

/** sin 20°. Nearer to 0° or 180° from each other, two lines magnify every error more than three times. */
const LEAST_STRENGTH = Math.sin((20 * Math.PI) / 180);
/** Below this only rounding tells two lines apart, as at 0 Hz in a simulation. */
const NO_STRENGTH = 1e-6;
/** A reflect's phase is followed back to 0 Hz in a sweep that ends above this many times its start. Else its slope is too unsure. */
const WIDE_SWEEP = 1.3;
/** At three points in four, a line's transmission lies this close to a steady turn, and its gain this close to 1 or below. */
const MOST_WAVER = 0.15;
/** Dispersion bends it further, by up to this share of its whole turn. */
const MOST_DISPERSION = 0.01;
/** −20 dB. De-embedded, lines of one impedance between the same launches reflect less than this at most points. */
const MOST_LINE_REFLECTION = 0.1;

/** Thru, reflect and one or more lines. The planes lie in the middle of the thru, at the lines' impedance. */
export const trl: Method = {
  finds: "fixture",
  parameters: parameterNames(2),
  standards: (choices) => ({
    thru: "the fixture's thru between ports 1 and 2",
    reflect: `the fixture's ${choices.reflect} to both ports`,
    ...Object.fromEntries(lineLabels(choices).map((label) => [label, `the fixture's ${label} between ports 1 and 2`])),
  }),
  solve(sweeps, choices) {
    const labels = lineLabels(choices);
    const [reflect, thru, ...lines] = ["reflect", "thru", ...labels].map((label) => renormalise(sweeps[label]));
    const { frequencies } = thru;
    // An analyser that measured only the reflections may write 0 dB and 0° for the rest.
    const isFiller = valuesOf(reflect, 1, 0).every(([re, im]) => re === 1 && im === 0);
    const leak = isFiller ? 0 : medianTransmission(reflect);
    const most = Math.max(leak, ...[thru, ...lines].map(medianTransmission));
    for (const label of ["thru", ...labels]) {
      if (!(medianTransmission(sweeps[label]) > LEAST_TRANSMISSION * most))
        throw unusable(label, "It passes next to nothing.");
    }
    if (leak > medianTransmission(thru) / 3)
      throw unusable("reflect", "It passes a signal from one port to the other.");

    const points = Array.from(frequencies, (_, point) =>
      fromLines([thru, ...lines].map((each) => matrixAt(each, point))),
    );
    const unsound = points.map(({ strength }) => !(strength > LEAST_STRENGTH));
    if (unsound.every(Boolean))
      throw unusable(labels[0], "At no frequency does it lie 20° to 160° from the thru. Give a longer line.");
    // A point at which the lines tell nothing takes the solution of the last one at which they do.
    const tells = ({ strength }: FromLines): boolean => strength > NO_STRENGTH;
    let last = points.findIndex(tells);
    const solved = points.map((each, point) => {
      if (tells(each)) last = point;
      return { ...points[last], reflect: matrixAt(reflect, last) };
    });
    const weights = points.map(({ strength }) => Math.min(1, strength / LEAST_STRENGTH) ** 2 || 0);
    const transmissions = lines.map((_, line) => solved.map((each) => each.transmissions[line]));
    const { halves, reflection } = withReflect(frequencies, solved, weights, choices.reflect === "short" ? -1 : 1);
    const sound = [...frequencies.keys()].filter((point) => !unsound[point]);
    const reflections = lines.map((line) => sound.map((point) => largerReflection(deembedded(line, halves, point))));
    const reports = lines.map((_, at) => ({
      delaySeconds: delayOf(frequencies, transmissions[at]),
      usableHz: spansWhere(
        frequencies,
        transmissions[at].map((t) => magnitude(subtract(t, divide(ONE, t))) > 2 * LEAST_STRENGTH),
      ),
      reflectionDb: powerDb(reflections[at].reduce((a, b) => Math.max(a, b)) ** 2),
    }));
    const quality = { ...selfCheck(thru, halves, unsound), lines: reports };
    const doubts = labels.flatMap((label, at) => {
      const doubt = doubtOfLine(frequencies, transmissions[at], reflections[at]);
      return doubt ? wrongStandard(label, doubt) : [];
    });
    const isLikeCoax = isReciprocal(thru) && signAtZeroHz(frequencies, valuesOf(thru, 1, 0)) > Math.SQRT1_2;
    const findings = doubts.length > 0 ? doubts : doubtsOfReflect(reflection, halves, weights, isLikeCoax, choices);
    if (quality.unsoundHz.length > 0) findings.push(finding("line-out-of-range", { spansHz: quality.unsoundHz }));

    const { lineOhms = Z0 } = choices;
    const at50 = halves.map((half) =>
      networkOf(frequencies, half.z0, (point) => changeReferences(matrixAt(half, point), [Z0, lineOhms], half.z0)),
    );
    const how = `TRL with ${counted(lines.length, "line")}. The planes lie in the middle of the thru, and the lines are taken to have ${lineOhms} Ω.`;
    return { calibration: calibrationOf(at50), findings, quality: { how, ...quality } };
  },
};

export function lineLabels({ lines = 1 }: Choices): string[] {
  return lines === 1 ? ["line"] : Array.from({ length: lines }, (_, at) => `line ${at + 1}`);
}

function unusable(standard: string, text: string): InputError {
  return new InputError(finding("unusable-standard", { standard, text }));
}

/** The thru gives the product of the halves' determinants, and the reflect, whose sign is `nominal`, their ratio. */
function withReflect(
  frequencies: Float64Array,
  points: readonly (FromLines & { reflect: Matrix })[],
  weights: readonly number[],
  nominal: number,
) {
  // At each port, the reflect's own reflection times −det S of the half.
  const seen = [0, 1].map((port) =>
    points.map(({ columns, reflect }) => {
      const [{ outer, ratio }, measured] = [columns[port], entry(reflect, port, port)];
      return divide(subtract(measured, outer), subtract(ONE, multiply(ratio, measured)));
    }),
  );
  const squares = points.map(({ middle }, point) =>
    divide(multiply(seen[0][point], seen[1][point]), divide(entry(middle, 0, 0), entry(middle, 1, 1))),
  );
  const roots = smoothRoots(frequencies, squares, weights);
  const isWide = frequencies[frequencies.length - 1] > WIDE_SWEEP * frequencies[0];
  const isInverted = !isWide && medianOf(roots.map(([re]) => re)) < 0;
  const reflection = roots.map((root) => scale(root, isInverted ? -nominal : nominal));
  const [left, right] = [0, 1].map((port) =>
    points.map(({ columns }, point) => {
      const { outer, ratio } = columns[port];
      const minusDeterminant = divide(seen[port][point], reflection[point]);
      const inner = scale(multiply(ratio, minusDeterminant), -1);
      return { outer, inner, bothWays: add(minusDeterminant, multiply(outer, inner)) };
    }),
  );
  // Only products of the transmissions can be known. So the first half is reciprocal, and the second takes what is not.
  const forth = smoothRoots(
    frequencies,
    left.map(({ bothWays }) => bothWays),
    weights,
  );
  const halves = [
    networkOf(frequencies, [Z0, Z0], (point) =>
      twoPort(left[point].outer, forth[point], forth[point], left[point].inner),
    ),
    networkOf(frequencies, [Z0, Z0], (point) => {
      const { outer, inner, bothWays } = right[point];
      const back = divide(ONE, multiply(entry(points[point].middle, 1, 1), forth[point]));
      return twoPort(outer, back, divide(bothWays, back), inner);
    }),
  ];
  return { halves, reflection };
}

/** From its `transmissions` beyond the thru, and its `reflections` once it is de-embedded. */
function doubtOfLine(
  frequencies: Float64Array,
  transmissions: readonly Complex[],
  reflections: readonly number[],
): string | undefined {
  const seconds = delayOf(frequencies, transmissions);
  const slow = advanced(frequencies, transmissions, seconds).map((value) => scale(value, 1 / magnitude(value)));
  const total = slow.reduce(add);
  const radians = 2 * Math.PI * Math.abs(seconds) * (frequencies[frequencies.length - 1] - frequencies[0]);
  const mostly = (holds: readonly boolean[]): boolean => holds.filter(Boolean).length >= 0.75 * holds.length;
  const isSteady = mostly(
    slow.map(
      (value) =>
        magnitude(subtract(value, scale(total, 1 / magnitude(total)))) < MOST_WAVER + MOST_DISPERSION * radians,
    ),
  );
  if (isSteady && seconds < 0)
    return `It is ${formatQuantity(-seconds, "s", 3)} shorter than the thru, so the two are swapped, or the thru is something else.`;
  if (!isSteady || !mostly(transmissions.map((value) => magnitude(value) < 1 + MOST_WAVER)))
    return "It does not differ from the thru by a length of line, so one of the two is something else.";
  const reflection = medianOf(reflections);
  return reflection > MOST_LINE_REFLECTION
    ? `De-embedded, it reflects ${powerDb(reflection ** 2).toFixed(0)} dB, so the lines differ in their impedance or their launches.`
    : undefined;
}

/** A reflect of the other kind inverts the way there and back through each half, which shows if the thru is `likeCoax`. */
function doubtsOfReflect(
  reflection: readonly Complex[],
  halves: readonly Network[],
  weights: readonly number[],
  likeCoax: boolean,
  { reflect }: Choices,
): Finding[] {
  const size = medianOf(reflection.map(magnitude));
  if (!(size > 0.5 && size < 1.5))
    return [wrongStandard("reflect", `At the planes it reflects ${size.toFixed(2)}, and not about 1.`)];
  const inverts = (half: Network): boolean => {
    const back = valuesOf(half, 0, 1);
    return (
      signAtZeroHz(
        half.frequencies,
        valuesOf(half, 1, 0).map((forth, point) => multiply(forth, back[point])),
        weights,
      ) < -Math.SQRT1_2
    );
  };
  const other = reflect === "short" ? "an open" : "a short";
  return likeCoax && halves.every(inverts) ? [wrongStandard("reflect", `It seems to be ${other}.`)] : [];
}
