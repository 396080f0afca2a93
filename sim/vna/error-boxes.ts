import { type Random, seededRandom } from "../../src/base/random.js";
import { add, type Complex, divide, multiply, ONE, polar, subtract } from "../../src/rf/complex.js";
import type { Network } from "../../src/rf/network.js";

type Term = (hz: number) => Complex;

/** The errors of one direction, as in the twelve-term model. There is no leakage between the ports. */
type Path = Record<"directivity" | "sourceMatch" | "reflectionTracking" | "loadMatch" | "transmissionTracking", Term>;

/** What an uncorrected analyser reads, for each true two-port. Its errors are smooth, and fixed by the seed. */
export function errorBoxes(seed: number): (dut: Network) => Float64Array {
  const random = seededRandom(seed ^ 0x0e44b0);
  const paths = [randomPath(random), randomPath(random)];
  return ({ frequencies, s }) => {
    const raw = new Float64Array(s.length);
    for (const [point, hz] of frequencies.entries()) {
      for (const [port, path] of paths.entries()) {
        // Driving port 2 is driving port 1 of the mirrored two-port.
        const places = [0, 1, 2, 3].map((index) => 8 * point + 2 * (port === 0 ? index : 3 - index));
        const [s11, s12, s21, s22] = places.map((at): Complex => [s[at], s[at + 1]]);
        const load = path.loadMatch(hz);
        const forward = divide(s21, subtract(ONE, multiply(s22, load)));
        const input = add(s11, multiply(multiply(forward, s12), load));
        const sourceLoop = subtract(ONE, multiply(path.sourceMatch(hz), input));
        raw.set(add(path.directivity(hz), divide(multiply(path.reflectionTracking(hz), input), sourceLoop)), places[0]);
        raw.set(divide(multiply(path.transmissionTracking(hz), forward), sourceLoop), places[2]);
      }
    }
    return raw;
  };
}

/** A cheap bridge and short cables: matches of about −25 dB that worsen with frequency, and a little loss. */
function randomPath(random: Random): Path {
  const term = (size: number, perGigahertz: number, delaySeconds: number): Term => {
    const factor = 0.9 + 0.2 * random();
    const phase = 2 * Math.PI * random();
    const delay = delaySeconds * (0.7 + 0.6 * random());
    return (hz) =>
      polar(factor * size * (1 + Math.min(hz, 6e9) / 1e9) ** perGigahertz, phase - 2 * Math.PI * hz * delay);
  };
  return {
    directivity: term(0.035, 0.6, 0.2e-9),
    sourceMatch: term(0.05, 0.6, 0.5e-9),
    reflectionTracking: term(1, -0.08, 0.8e-9),
    loadMatch: term(0.05, 0.5, 0.6e-9),
    transmissionTracking: term(1, -0.08, 0.8e-9),
  };
}
