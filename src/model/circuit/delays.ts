import { add, type Complex, multiply, polar } from "../../rf/complex.js";
import { parameterIndex } from "../../rf/network.js";
import type { FitData } from "../fit-data.js";

const LONGEST_SECONDS = 20e-9;

/**
 * The delay in front of each port that best lines the circuit's values up with the measured ones. A fit that starts
 * more than a fraction of a turn away from it ends in a false minimum.
 */
export function searchDelays({ frequencies, z0, parameters, values }: FitData, circuit: FitData["values"]): number[] {
  const ports = z0.length;
  const size = values[0].length / parameters.length;
  const overlaps = values.map((measured, point) =>
    parameters.map((_, p) => {
      let total: Complex = [0, 0];
      for (let at = p * size; at < (p + 1) * size; at += 2) {
        total = add(total, multiply([measured[at], measured[at + 1]], [circuit[point][at], -circuit[point][at + 1]]));
      }
      return total;
    }),
  );
  const ends = parameters.map((name) => parameterIndex(name, ports)).map((at) => [Math.floor(at / ports), at % ports]);
  const highest = frequencies[frequencies.length - 1] || 1;
  // Beyond a quarter turn from one frequency to the next, a longer delay looks like a shorter one.
  const unambiguous = (frequencies.length - 1) / (4 * (highest - frequencies[0])) || 1 / highest;
  const longest = Math.min(LONGEST_SECONDS, unambiguous);
  const step = Math.max(1 / (32 * highest), longest / 2000);
  const delays: number[] = [];
  for (let port = 0; port < ports; port++) {
    const first = -longest / 4;
    const scores = new Float64Array(Math.floor((longest - first) / step) + 1);
    let atZero = 0;
    for (const [p, [row, column]] of ends.entries()) {
      if (Math.max(row, column) !== port) continue;
      const [passes, known] = row === column ? [2, 0] : [1, delays[Math.min(row, column)]];
      for (const [point, hz] of frequencies.entries()) {
        const turn = (seconds: number): Complex => polar(1, 2 * Math.PI * hz * seconds);
        atZero += multiply(overlaps[point][p], turn(known))[0];
        addTurning(scores, multiply(overlaps[point][p], turn(known + passes * first)), turn(passes * step));
      }
    }
    let best = { delay: 0, score: atZero };
    for (const [at, agreement] of scores.entries()) {
      const delay = first + at * step;
      // In a narrow band the peaks are all alike, and the shortest delay is the likeliest.
      const score = agreement * (1 - (0.1 * Math.abs(delay)) / longest);
      if (score > best.score) best = { delay, score };
    }
    delays.push(best.delay);
  }
  return delays;
}

/** Adds the real part of a value to each score, and turns the value from one to the next. */
function addTurning(scores: Float64Array, [re, im]: Complex, [cos, sin]: Complex): void {
  for (let at = 0; at < scores.length; at++) {
    scores[at] += re;
    const turned = re * cos - im * sin;
    im = re * sin + im * cos;
    re = turned;
  }
}
