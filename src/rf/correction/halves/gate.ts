import { medianOf } from "../../../numerics/outliers.js";
import { add, type Complex, multiply, polar, scale } from "../../complex.js";
import { renormalise } from "../../conversions.js";
import { gapsIn } from "../../gaps.js";
import { interpolateDelayed, valuesOf } from "../../interpolate-delayed.js";
import { type Network, Z0 } from "../../network.js";

// IEEE 370-2020, without impedance correction: what returns to a port before the echo of the middle is its own half's.

/** What each half of a 2x-thru reflects by itself, while its inner end is matched. */
export interface Echoes {
  /** Per port, at each of the thru's frequencies. */
  readonly near: readonly (readonly Complex[])[];
  /** The reference impedances of those reflections: at the cables, and that of the line in the middle. */
  readonly outerOhms: number;
  readonly ohms: number;
}

/** The thru must be this many wavelengths long at the top of the sweep, or the launches' echoes blur into the middle. */
const LEAST_TURNS = 2.5;
/** The most that its phase may turn in a step. Its echoes then end within half of the time that the steps can show. */
const MOST_TURNS = 0.25;
/** The most that it may have turned at the first frequency, which then counts as near 0 Hz. */
const FIRST_TURNS = 0.1;
/** Finer steps than these would only add time after the last echo. */
const MOST_STEPS = 2000;
/** A sweep that stops at some frequency spreads each echo, so the gate opens this many samples before 0 s. */
const EARLY_SAMPLES = 64;

/** The echoes of a thru of `seconds`. Undefined unless its sweep begins near 0 Hz, has no gap, and resolves the middle. */
export function gatedEchoes(thru: Network, seconds: number): Echoes | undefined {
  const { frequencies } = thru;
  const top = frequencies[frequencies.length - 1];
  const usual = medianOf(frequencies.subarray(1).map((hz, point) => hz - frequencies[point]));
  const steps = Math.floor(
    top / Math.max(frequencies[0], usual, Math.min(top / MOST_STEPS, MOST_TURNS / seconds / 2)) + 1e-6,
  );
  const isNearZero = frequencies[0] < 1.01 * usual || frequencies[0] * seconds < FIRST_TURNS;
  const isResolved = top * seconds >= LEAST_TURNS && (top / steps) * seconds <= MOST_TURNS;
  if (!isNearZero || !isResolved || gapsIn(frequencies).length > 0) return undefined;
  const harmonics = Float64Array.from({ length: steps }, (_, at) => (top * (at + 1)) / steps);
  const even = interpolateDelayed(thru, harmonics, Infinity);

  const interval = 1 / (2 * top);
  const early = Math.min(EARLY_SAMPLES, Math.floor(steps / 2));
  // The middle's echo returns at the sample at which the thru's own impulse peaks. The gate closes just before it.
  const around = [-2, -1, 0, 1, 2].map((more) => Math.round(seconds / interval) + more);
  const peaks = impulseResponse(
    valuesOf(even, 1, 0),
    top / steps,
    around.map((sample) => sample * interval),
  );
  const times = Array.from(
    { length: early + around[peaks.indexOf(Math.max(...peaks))] + 1 },
    (_, at) => (at - early) * interval,
  );
  const opening = times.map((_, at) => Math.sin(Math.PI * Math.min(at / early, 0.5)) ** 2);
  const responsesOf = (network: Network): number[][] =>
    [0, 1].map((port) =>
      impulseResponse(valuesOf(network, port, port), top / steps, times).map((value, at) => value * opening[at]),
    );
  // The step response in the middle gives the line's impedance.
  const levels = responsesOf(even).map((response) => response.reduce((a, b) => a + b) - response[times.length - 1] / 2);
  const level = (levels[0] + levels[1]) / 2;
  const ohms = (Z0 * (1 + level)) / (1 - level);
  if (!(ohms > 0)) return undefined;
  const near = responsesOf(renormalise(even, ohms)).map((response) =>
    Array.from(frequencies, (hz) => {
      const turn = polar(1, -2 * Math.PI * hz * interval);
      const total = response
        .slice(0, -1)
        .reduceRight<Complex>((sum, value) => add(multiply(sum, turn), [value, 0]), [0, 0]);
      return multiply(total, polar(1, -2 * Math.PI * hz * times[0]));
    }),
  );
  return { near, outerOhms: ohms, ohms };
}

/** The real response at `times` to an impulse, from its spectrum at the harmonics of `stepHz`. */
function impulseResponse(spectrum: readonly Complex[], stepHz: number, times: readonly number[]): number[] {
  const steps = spectrum.length;
  // Nothing returns before 0 s, and that fixes the value at 0 Hz: the response averages to zero from −3/8 to −1/8 of its period.
  const atZeroHz = spectrum.reduce((total, value, at) => {
    const angle = (Math.PI * (at + 1)) / 4;
    const hann = Math.cos((Math.PI * (at + 1)) / (2 * steps)) ** 2;
    return total - 2 * hann * multiply(value, polar(Math.sin(angle) / angle, -2 * angle))[0];
  }, 0);
  const weighted = spectrum.with(-1, scale(spectrum[steps - 1], 0.5));
  return times.map((seconds) => {
    const turn = polar(1, 2 * Math.PI * stepHz * seconds);
    const total = weighted.reduceRight<Complex>((sum, value) => multiply(add(sum, value), turn), [0, 0]);
    return (atZeroHz + 2 * total[0]) / (2 * steps);
  });
}
