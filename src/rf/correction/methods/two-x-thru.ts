import { formatQuantity } from "../../../base/units.js";
import { InputError } from "../../../findings/errors.js";
import { type Finding, finding } from "../../../findings/finding.js";
import { medianOf } from "../../../numerics/outliers.js";
import { divide, magnitude, multiply, ONE, subtract } from "../../complex.js";
import { changeReferences, renormalise } from "../../conversions.js";
import { transitOf, valuesOf } from "../../interpolate-delayed.js";
import { entry } from "../../matrix.js";
import { matrixAt, type Network, networkOf, parameterNames, Z0 } from "../../network.js";
import { type Echoes, gatedEchoes } from "../halves/gate.js";
import {
  calibrationOf,
  isReciprocal,
  LEAST_TRANSMISSION,
  largerReflection,
  medianTransmission,
  selfCheck,
  signAtZeroHz,
  smoothRoots,
  twoPort,
  wrongStandard,
} from "../halves/halves.js";
import { fittedEchoes } from "../halves/launches.js";
import type { Method } from "../method.js";

/** −5 dB. A thru can be split where it reflects less than this share of what it passes. */
const MOST_MISMATCH = 0.56;
/** −25 dB. Two launches and a line follow a real thru more closely than this. */
const MOST_MISFIT_DB = -25;
const LEAST_POINTS = 5;

/** The two halves back to back, split in the middle as in IEEE 370-2020. They are taken to be equally long. */
export const twoXThru: Method = {
  finds: "fixture",
  parameters: parameterNames(2),
  standards: () => ({ thru: "the fixture's 2x-thru between ports 1 and 2" }),
  solve(sweeps) {
    const thru = renormalise(sweeps.thru);
    const { frequencies } = thru;
    if (frequencies.length < LEAST_POINTS) throw unusable(`It takes at least ${LEAST_POINTS} frequencies to split it.`);
    if (medianTransmission(thru) < LEAST_TRANSMISSION) throw unusable("It passes next to nothing, so it is no thru.");
    const seconds = transitOf(thru);
    // A flush thru's delay may come out a little below zero.
    if (seconds < -2e-12)
      throw unusable("Its phase rises with frequency: its steps are too coarse, or too much was removed from it.");
    const gated = gatedEchoes(thru, seconds);
    const fitted = gated ? undefined : fittedEchoes(thru, Math.max(seconds, 0));
    const echoes = (gated ?? fitted) as Echoes;
    const halves = halvesFrom(thru, echoes);

    const mismatch = Array.from(frequencies, (_, point) => {
      const s = matrixAt(thru, point);
      return largerReflection(s) / magnitude(entry(s, 1, 0));
    });
    const quality = selfCheck(
      thru,
      halves,
      mismatch.map((share) => !(share < MOST_MISMATCH)),
    );
    const doubt = whyNoThru(thru, mismatch, fitted?.misfitDb);
    const findings: Finding[] = doubt ? [wrongStandard("thru", doubt)] : [];
    if (fitted) findings.push(finding("too-narrow-to-gate", { errorOhms: fitted.errorOhms, errorDb: fitted.errorDb }));
    if (quality.unsoundHz.length > 0) findings.push(finding("thru-mismatched", { spansHz: quality.unsoundHz }));
    const way = gated ? "gated in time" : "fitted as two launches and a line";
    const how = `The 2x-thru of ${formatQuantity(seconds, "s", 3)} was ${way}. In its middle it has ${echoes.ohms.toFixed(1)} Ω.`;
    return { calibration: calibrationOf(halves), findings, quality: { how, ...quality } };
  },
};

function unusable(text: string): InputError {
  return new InputError(finding("unusable-standard", { standard: "thru", text }));
}

/** `mismatch` is its larger reflection over its transmission, at each frequency. */
function whyNoThru(thru: Network, mismatch: readonly number[], misfitDb = -Infinity): string | undefined {
  if (!isReciprocal(thru))
    return "Its S12 and S21 differ, so it was not corrected at the cables. Only TRL takes raw sweeps.";
  if (medianOf(mismatch.slice(0, Math.ceil(mismatch.length / 3))) > MOST_MISMATCH) {
    return "Even at its low frequencies it reflects almost as much as it passes, or more.";
  }
  if (misfitDb > MOST_MISFIT_DB) return `Two launches and a line miss its reflections by ${misfitDb.toFixed(0)} dB.`;
  if (signAtZeroHz(thru.frequencies, valuesOf(thru, 1, 0)) < Math.SQRT1_2) {
    return "Its phase does not fall from zero in proportion to the frequency, as a line's does.";
  }
  return undefined;
}

/** With each half's own reflection known, the thru's four parameters give the rest. Each half is reciprocal. */
function halvesFrom(measured: Network, { near, outerOhms, ohms }: Echoes): Network[] {
  const thru = renormalise(measured, outerOhms);
  const { frequencies } = thru;
  // The other port sees its own half's reflection, and through the thru this half's inner one.
  const inner = [1, 0].map((other) => {
    const through = valuesOf(thru, 1 - other, other);
    return valuesOf(thru, other, other).map((seen, point) =>
      divide(subtract(seen, near[other][point]), through[point]),
    );
  });
  return [0, 1].map((port) => {
    const squares = valuesOf(thru, 1 - port, port).map((through, point) =>
      multiply(through, subtract(ONE, multiply(inner[0][point], inner[1][point]))),
    );
    const through = smoothRoots(frequencies, squares);
    return networkOf(frequencies, [Z0, Z0], (point) => {
      const s = twoPort(near[port][point], through[point], through[point], inner[port][point]);
      return changeReferences(s, [outerOhms, ohms], [Z0, Z0]);
    });
  });
}
