import { add, type Complex, div, generator, type Matrix, mul, NONE, ONE, sub, turn } from "./arithmetic.js";
import type { TwoPort, Volts } from "./board.js";
import { independentAntenna } from "./gain.js";

/** What is on the analyser's cables. */
export type Connection = "board" | "reversed" | "thru" | "open" | "antenna" | "reversed antenna";

export interface Flaws {
  readonly seed?: number;
  /** Gives another noise with the same residue, as for the next board on one bench. */
  readonly noiseSeed?: number;
  readonly connection?: Connection;
  readonly antenna?: (hz: number) => Complex;
  readonly noiseDb?: number;
  /** What the calibration leaves of directivity and port match. */
  readonly residueDb?: number;
  /** How far the cables drift, and the varactors' capacitance grows, within 25 sweeps. */
  readonly driftDegrees?: number;
  readonly warming?: number;
  /** How far one cable steps at the tenth sweep, and how far it was moved before the first. */
  readonly stepDegrees?: number;
  readonly movedDegrees?: number;
  /** Any other change of what the analyser sees. Sweeps count from 0. */
  readonly distort?: (s: Matrix, hz: number, sweep: number) => Matrix;
}

/** What an imperfect analyser reads of a board. */
export function independentAnalyser(board: TwoPort, options: Flaws = {}) {
  const { seed = 1, noiseDb = -60, driftDegrees = 0, stepDegrees = 0, warming = 0, residueDb = -300 } = options;
  const { connection = "board", movedDegrees = 0, distort = (s) => s } = options;
  const random = generator(1000 + seed);
  const residues = Array.from({ length: 6 }, () => {
    const [phase, seconds] = [7 * random(), 1.5e-9 * random()];
    return (hz: number) => turn(10 ** (residueDb / 20), phase - 2 * Math.PI * hz * seconds);
  });
  const chance = options.noiseSeed === undefined ? random : generator(1000 * seed + options.noiseSeed + 2000);
  const noise = () => turn(10 ** (noiseDb / 20) * Math.sqrt(-Math.log(chance())), 2 * Math.PI * chance());
  const connected: Record<Connection, (s: Matrix, hz: number) => Matrix> = {
    board: (s) => s,
    reversed: (s) => s.toReversed(),
    thru: (_, hz) => [NONE, turn(0.99, -hz * 4e-10), turn(0.99, -hz * 4e-10), NONE],
    open: (_, hz) => [turn(0.99, -hz * 1e-10), NONE, NONE, turn(0.99, -hz * 1e-10)],
    antenna: ([s11, s12, s21, s22], hz) => {
      const load = (options.antenna ?? independentAntenna)(hz);
      return [add(s11, div(mul(mul(s12, s21), load), sub(ONE, mul(s22, load)))), NONE, NONE, NONE];
    },
    "reversed antenna": (s, hz) => connected.antenna(s.toReversed(), hz),
  };
  const analyser = {
    sweeps: 0,
    sweep(frequencies: Float64Array, bias: Volts, ports: number) {
      const elapsed = Math.min(1, analyser.sweeps++ / 25);
      const degrees = [
        0.6 * driftDegrees * elapsed,
        driftDegrees * elapsed + movedDegrees + (analyser.sweeps > 10 ? stepDegrees : 0),
      ];
      const values = Array.from(frequencies).flatMap((hz) => {
        const s = distort(connected[connection](board(hz, bias, 1 + warming * elapsed), hz), hz, analyser.sweeps - 1);
        const [directivity, match, tracking] = [0, 2, 4].map((at) => [residues[at](hz), residues[at + 1](hz)]);
        const cable = degrees.map((angle, p) =>
          mul(add(ONE, mul(tracking[p], [0.25, 0])), turn(1, (-angle * Math.PI * hz) / (180 * 2.7e9))),
        );
        return s.slice(0, ports ** 2).flatMap((value, at) => {
          const [i, j] = [at >> 1, at & 1];
          const echoes = [0, 1].map((p) => mul(mul(s[2 * i + p], match[p]), s[2 * p + j])).reduce(add);
          const seen = mul(mul(cable[i], cable[j]), add(value, echoes));
          return add(add(seen, i === j ? directivity[i] : NONE), noise());
        });
      });
      return { frequencies, z0: Array<number>(ports).fill(50), s: Float64Array.from(values) };
    },
  };
  return analyser;
}
