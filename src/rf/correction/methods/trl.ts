import { counted } from "../../../base/counted.js";
import { formatQuantity } from "../../../base/units.js";
import { InputError } from "../../../findings/errors.js";
import { type Finding, finding } from "../../../findings/finding.js";
import { medianOf } from "../../../numerics/outliers.js";
import {
  add,
  type Complex,
  divide,
  magnitude,
  multiply,
  ONE,
  polar,
  power,
  powerDb,
  scale,
  subtract,
} from "../../complex.js";
import { changeReferences, renormalise } from "../../conversions.js";
import { advanced, delayOf, valuesOf } from "../../interpolate-delayed.js";
import { divideRight, entry, type Matrix, solve } from "../../matrix.js";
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
  transferOf,
  turned,
  twoPort,
  wrongStandard,
} from "../halves/halves.js";
import { type Columns, columnsFrom, type FromLines, swapped } from "../halves/lines.js";
import type { Choices, Method } from "../method.js";

/** sin 20°. Nearer to 0° or 180° from each other, two lines magnify every error more than three times. */
const LEAST_STRENGTH = Math.sin((20 * Math.PI) / 180);
/** A half whose two solutions are more alike than this is too lossy or mismatched for their size to tell them apart. */
const ALIKE = 0.2;
/** A line's transmission stays this close to a steady turn, and its gain below 1 by this margin. */
const MOST_WAVER = 0.15;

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
    for (const label of ["thru", ...labels]) {
      const most = Math.max(...[thru, reflect, ...lines].map(medianTransmission));
      if (!(medianTransmission(sweeps[label]) > LEAST_TRANSMISSION * most))
        throw unusable(label, "It passes next to nothing.");
    }
    if (medianTransmission(reflect) > medianTransmission(thru) / 3)
      throw unusable("reflect", "It passes a signal from one port to the other.");

    const { columns, transmissions } = fromLines([thru, ...lines]);
    const unsound = columns[0].map(({ strength }) => !(strength > LEAST_STRENGTH));
    if (unsound.every(Boolean))
      throw unusable(labels[0], "At no frequency does it lie 20° to 160° from the thru. Give a longer line.");
    const { halves, reflection } = fromThruAndReflect(thru, reflect, columns, choices.reflect === "short" ? -1 : 1);
    const reports = lines.map((line, at) => ({
      delaySeconds: delayOf(frequencies, transmissions[at]),
      usableHz: spansWhere(
        frequencies,
        transmissions[at].map((t) => magnitude(subtract(t, divide(ONE, t))) > 2 * LEAST_STRENGTH),
      ),
      reflectionDb: powerDb(
        unsound.reduce(
          (most, skip, point) => (skip ? most : Math.max(most, largerReflection(deembedded(line, halves, point)))),
          0,
        ) ** 2,
      ),
    }));
    const quality = { ...selfCheck(thru, halves, unsound), lines: reports };
    const doubts = labels.flatMap((label, at) => doubtOfLine(label, frequencies, transmissions[at]) ?? []);
    const isLikeCoax = isReciprocal(thru) && signAtZeroHz(frequencies, valuesOf(thru, 1, 0)) > Math.SQRT1_2;
    const findings = doubts.length > 0 ? doubts : doubtsOfReflect(reflection, halves, isLikeCoax, choices);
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

const basisOf = ({ outer, ratio }: Columns): Matrix => twoPort(ONE, outer, ratio, ONE);

/** Each port's columns at each frequency, and each line's transmission beyond the thru. */
function fromLines(standards: readonly Network[]): { columns: FromLines[][]; transmissions: Complex[][] } {
  const { frequencies } = standards[0];
  const sides = [(s: Matrix) => s, turned].map((facing) => {
    const transfers = Array.from(frequencies, (_, point) =>
      standards.map((each) => transferOf(facing(matrixAt(each, point)))),
    );
    const transmissionsAt = (columns: Columns, point: number): Complex[] => {
      const [thru, ...lines] = transfers[point].map((transfer) => solve(basisOf(columns), transfer));
      return lines.map((line) => entry(divideRight(line, thru), 0, 0));
    };
    const byLine = (all: readonly Columns[]): Complex[][] => {
      const values = all.map(transmissionsAt);
      return standards.slice(1).map((_, line) => values.map((each) => each[line]));
    };
    const bySize = transfers.map(columnsFrom);
    // The other solution turns each line's phase the other way, which decides where the sizes do not.
    const expected = byLine(bySize).map((values) => steadyTurn(frequencies, values));
    const missOf = (columns: Columns, point: number): number =>
      transmissionsAt(columns, point).reduce(
        (total, value, line) => total + power(subtract(value, expected[line][point])),
        0,
      );
    const columns = bySize.map((each, point) => {
      const isDoubtful = magnitude(multiply(each.outer, each.ratio)) > ALIKE;
      return isDoubtful && missOf(swapped(each), point) < missOf(each, point) ? swapped(each) : each;
    });
    return { columns, transmissions: byLine(columns) };
  });
  return { columns: sides.map(({ columns }) => columns), transmissions: sides[0].transmissions };
}

/** The values of a line with the same mean delay and phase, and no loss. */
function steadyTurn(frequencies: Float64Array, values: readonly Complex[]): Complex[] {
  const seconds = delayOf(frequencies, values);
  const [re, im] = advanced(frequencies, values, seconds)
    .filter(([part]) => Number.isFinite(part))
    .reduce(add, [0, 0]);
  return Array.from(frequencies, (hz) => polar(1, Math.atan2(im, re) - 2 * Math.PI * hz * seconds));
}

/** The thru gives the product of the halves' determinants, and the reflect, whose sign is `nominal`, their ratio. */
function fromThruAndReflect(thru: Network, reflect: Network, columns: readonly Columns[][], nominal: number) {
  const { frequencies } = thru;
  const middles = Array.from(frequencies, (_, point) => {
    const { outer, ratio } = columns[1][point];
    const right = twoPort(ONE, scale(ratio, -1), scale(outer, -1), ONE);
    return divideRight(solve(basisOf(columns[0][point]), transferOf(matrixAt(thru, point))), right);
  });
  // At each port, the reflect's own reflection times −det S of the half.
  const seen = [0, 1].map((port) =>
    valuesOf(reflect, port, port).map((measured, point) => {
      const { outer, ratio } = columns[port][point];
      return divide(subtract(measured, outer), subtract(ONE, multiply(ratio, measured)));
    }),
  );
  const squares = middles.map((middle, point) =>
    divide(multiply(seen[0][point], seen[1][point]), divide(entry(middle, 0, 0), entry(middle, 1, 1))),
  );
  const reflection = smoothRoots(frequencies, squares).map((root) => scale(root, nominal));
  const [left, right] = [0, 1].map((port) =>
    columns[port].map(({ outer, ratio }, point) => {
      const minusDeterminant = divide(seen[port][point], reflection[point]);
      const inner = scale(multiply(ratio, minusDeterminant), -1);
      return { outer, inner, bothWays: add(minusDeterminant, multiply(outer, inner)) };
    }),
  );
  // Only products of the transmissions can be known. So the first half is reciprocal, and the second takes what is not.
  const forth = smoothRoots(
    frequencies,
    left.map(({ bothWays }) => bothWays),
  );
  const halves = [
    networkOf(frequencies, [Z0, Z0], (point) =>
      twoPort(left[point].outer, forth[point], forth[point], left[point].inner),
    ),
    networkOf(frequencies, [Z0, Z0], (point) => {
      const { outer, inner, bothWays } = right[point];
      const back = divide(ONE, multiply(entry(middles[point], 1, 1), forth[point]));
      return twoPort(outer, back, divide(bothWays, back), inner);
    }),
  ];
  return { halves, reflection };
}

function doubtOfLine(label: string, frequencies: Float64Array, transmissions: readonly Complex[]): Finding | undefined {
  const steady = steadyTurn(frequencies, transmissions);
  const waver = medianOf(
    transmissions.map((value, point) => magnitude(subtract(scale(value, 1 / magnitude(value)), steady[point]))),
  );
  const seconds = delayOf(frequencies, transmissions);
  if (waver < MOST_WAVER && seconds < 0) {
    return wrongStandard(
      label,
      `It is ${formatQuantity(-seconds, "s", 3)} shorter than the thru, so the two are swapped, or the thru is something else.`,
    );
  }
  return waver < MOST_WAVER && medianOf(transmissions.map(magnitude)) < 1 + MOST_WAVER
    ? undefined
    : wrongStandard(
        label,
        "It does not differ from the thru by a length of line, so one of the two is something else.",
      );
}

/** A reflect of the other kind inverts the way there and back through each half, which shows if the thru is `likeCoax`. */
function doubtsOfReflect(
  reflection: readonly Complex[],
  halves: readonly Network[],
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
      ) < -Math.SQRT1_2
    );
  };
  const other = reflect === "short" ? "an open" : "a short";
  return likeCoax && halves.every(inverts) ? [wrongStandard("reflect", `It seems to be ${other}.`)] : [];
}
