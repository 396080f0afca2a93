import { InputError } from "../findings/errors.js";
import type { Complex } from "../rf/complex.js";
import { MATCHED_DB } from "../rf/merit.js";
import { forEachInFifty, type TunerStates } from "./tuner-states.js";

/** Refuses a tuner that has no known path from a radio port to the antenna `element`, counted from 0. */
export function checkPath(tuner: TunerStates, element: number): void {
  if (tuner.z0.length !== 2 * tuner.radioPorts || !tuner.complete) {
    throw new InputError(
      `Coverage takes every S-parameter of a board with an antenna port for each radio port; ${tuner.name} lacks some. ` +
        "Measure the board without its antenna.",
      { code: "incompatible-data" },
    );
  }
  if (!(element >= 0 && element < tuner.radioPorts)) {
    throw new InputError(`There is no element ${element + 1}: ${tuner.name} has ${tuner.radioPorts}.`);
  }
}

/**
 * The reflections that some state matches at the radio port of `element`, counted from 0, with any other ports in
 * 50 Ω. Γin is a Möbius map of ΓL, so those of one state fill a disc.
 */
export function matchedAmong(antennas: readonly Complex[], tuner: TunerStates, hz: number, element: number): Complex[] {
  const size = tuner.z0.length;
  const path = [element, element + tuner.radioPorts];
  const [i11, i12, i21, i22] = path.flatMap((row) => path.map((column) => 2 * (row * size + column)));
  const limit = 10 ** (MATCHED_DB / 10);
  const discs: number[] = [];
  forEachInFifty(tuner, hz, (s) => {
    const throughRe = s[i12] * s[i21] - s[i12 + 1] * s[i21 + 1];
    const throughIm = s[i12] * s[i21 + 1] + s[i12 + 1] * s[i21];
    const deltaRe = s[i11] * s[i22] - s[i11 + 1] * s[i22 + 1] - throughRe;
    const deltaIm = s[i11] * s[i22 + 1] + s[i11 + 1] * s[i22] - throughIm;
    // |S11 − Δ·Γ|² ≤ limit·|1 − S22·Γ|². A negative radius stands for the outside of the circle.
    const divisor = deltaRe ** 2 + deltaIm ** 2 - limit * (s[i22] ** 2 + s[i22 + 1] ** 2);
    discs.push(
      (s[i11] * deltaRe + s[i11 + 1] * deltaIm - limit * s[i22]) / divisor,
      (s[i11 + 1] * deltaRe - s[i11] * deltaIm + limit * s[i22 + 1]) / divisor,
      Math.sqrt(limit * (throughRe ** 2 + throughIm ** 2)) / divisor,
    );
  });
  return insideAny(antennas, discs);
}

/** `discs` holds the centre's real and imaginary parts and the radius of each. */
function insideAny(points: readonly Complex[], discs: readonly number[]): Complex[] {
  // Sorted from left to right, so that a disc only looks at the points left over in its own strip.
  const left = [...points].sort((a, b) => a[0] - b[0]);
  const res = Float64Array.from(left, ([re]) => re);
  const ims = Float64Array.from(left, ([, im]) => im);
  const count = discs.length / 3;
  // Neighbouring states match much the same antennas; visiting them in a scattered order rules points out sooner.
  const stride = count % 7919 === 0 ? 1 : 7919;
  for (let visit = 0, disc = 0; visit < count && left.length > 0; visit++, disc = (disc + stride) % count) {
    const [re, im, radius] = [discs[3 * disc], discs[3 * disc + 1], discs[3 * disc + 2]];
    const reach = radius < 0 ? Number.POSITIVE_INFINITY : radius;
    let at = 0;
    for (let high = left.length; at < high; ) {
      const middle = (at + high) >> 1;
      if (res[middle] < re - reach) at = middle + 1;
      else high = middle;
    }
    while (at < left.length && res[at] <= re + reach) {
      if (((res[at] - re) ** 2 + (ims[at] - im) ** 2 - radius * radius) * radius < 0) {
        res.copyWithin(at, at + 1, left.length);
        ims.copyWithin(at, at + 1, left.length);
        left.splice(at, 1);
      } else at++;
    }
  }
  const missed = new Set(left);
  return points.filter((point) => !missed.has(point));
}
