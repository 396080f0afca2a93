import type { Board } from "../src/board/board.js";
import { angularFrequency } from "../src/model/solver.js";
import { type Complex, polar } from "../src/rf/complex.js";
import { zToS } from "../src/rf/conversions.js";
import { matrixOf } from "../src/rf/matrix.js";
import { type Network, networkOf, Z0 } from "../src/rf/network.js";

/** A row of equal elements, each a series resonator, that couple by radiation and through their ground plane. */
interface Row {
  readonly centreHz: number;
  /** Radiation resistance at the centre. */
  readonly ohms: number;
  readonly henries: number;
  readonly farads: number;
  /** Between neighbours. */
  readonly metres: number;
  readonly mutualHenries: number;
}

// Invented, as no data of the real antennas are published: the values suit the tuning ranges of the dmn boards.
const LOW_BAND: Row = {
  centreHz: 850e6,
  ohms: 17,
  henries: 8.5e-9,
  farads: 1.2e-12,
  metres: 0.12,
  mutualHenries: -2.4e-9,
};
const HIGH_BAND: Row = {
  centreHz: 2.2e9,
  ohms: 30,
  henries: 3e-9,
  farads: 3.3e-12,
  metres: 0.09,
  mutualHenries: 0,
};
const BUILT_IN = new Map([
  ["dmn-low", LOW_BAND],
  ["dmn-low-700", LOW_BAND],
  ["dmn-high", HIGH_BAND],
]);

/** Tissue adds capacitance and loss: most to the first element, which the hand covers, and less to the others. */
const LOADING = {
  "free-space": { capacitance: [1, 1], ohms: [0, 0] },
  hand: { capacitance: [1.08, 1.03], ohms: [5, 2] },
  "head-hand": { capacitance: [1.12, 1.07], ohms: [8, 5] },
};

const CONDUCTOR_OHMS = 1.5;
const LIGHT_SPEED = 299_792_458;

/** A passive, reciprocal antenna with one element for each of the board's antenna ports. */
export function arrayAntenna(board: Board, scenario: keyof typeof LOADING, frequencies: Float64Array): Network {
  const row = BUILT_IN.get(board.name) ?? scaled(LOW_BAND, Math.sqrt(board.startHz * board.stopHz));
  const z0: number[] = Array(board.ports.length - board.radioPorts).fill(Z0);
  const loading = LOADING[scenario];
  return networkOf(frequencies, z0, (_, hz) => {
    const omega = angularFrequency(hz);
    // A short radiator's resistance grows with f²; this one's levels off once it is no longer short.
    const growth = (omega / angularFrequency(row.centreHz)) ** 2;
    const radiation = (row.ohms * growth) / (0.9 + 0.1 * growth);
    const impedance = (m: number, n: number): Complex => {
      if (m === n) {
        const farads = row.farads * loading.capacitance[Math.min(n, 1)];
        return [radiation + CONDUCTOR_OHMS + loading.ohms[Math.min(n, 1)], omega * row.henries - 1 / (omega * farads)];
      }
      // Point sources: Z_mn = R·j·e^(−jkd)/(kd). The real parts, R·sinc(kd), keep any number of them passive.
      const apart = Math.abs(m - n);
      const kd = (omega * row.metres * apart) / LIGHT_SPEED;
      const [re, im] = polar(radiation / kd, Math.PI / 2 - kd);
      return [re, im + (omega * row.mutualHenries) / apart ** 2];
    };
    return zToS(matrixOf(z0.length, z0.length, impedance), z0);
  });
}

/** The same antenna, built larger or smaller for another frequency. */
function scaled(row: Row, centreHz: number): Row {
  const size = row.centreHz / centreHz;
  return {
    centreHz,
    ohms: row.ohms,
    henries: row.henries * size,
    farads: row.farads * size,
    metres: row.metres * size,
    mutualHenries: row.mutualHenries * size,
  };
}
