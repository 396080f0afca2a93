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
    const agreement = (delay: number): number => {
      const all = [...delays, delay];
      let total = 0;
      for (const [p, [row, column]] of ends.entries()) {
        if (Math.max(row, column) !== port) continue;
        const turn = 2 * Math.PI * (all[row] + all[column]);
        for (const [point, hz] of frequencies.entries()) total += multiply(overlaps[point][p], polar(1, turn * hz))[0];
      }
      return total;
    };
    let best = { delay: 0, score: agreement(0) };
    for (let delay = -longest / 4; delay <= longest; delay += step) {
      // In a narrow band the peaks are all alike, and the shortest delay is the likeliest.
      const score = agreement(delay) * (1 - (0.1 * Math.abs(delay)) / longest);
      if (score > best.score) best = { delay, score };
    }
    delays.push(best.delay);
  }
  return delays;
}
