import type { Board } from "../src/board/board.js";
import { InputError } from "../src/findings/errors.js";
import { angularFrequency } from "../src/model/solver.js";
import { add, type Complex, divide, ONE } from "../src/rf/complex.js";
import { reflectionOf } from "../src/rf/conversions.js";
import { matrixOf } from "../src/rf/matrix.js";
import { type Network, networkOf, Z0 } from "../src/rf/network.js";
import { arrayAntenna } from "./antenna-array.js";

export const SCENARIOS = ["free-space", "hand", "head-hand"] as const;
export type ScenarioName = (typeof SCENARIOS)[number];

/** Tissue nearby lowers the resonances and adds loss. */
const LOADING: Record<ScenarioName, { readonly detuning: number; readonly lossOhms: number }> = {
  "free-space": { detuning: 1, lossOhms: 0 },
  hand: { detuning: 0.95, lossOhms: 4 },
  "head-hand": { detuning: 0.91, lossOhms: 8 },
};

/** The chassis's two modes as series resonators, side by side behind the feed. */
const MODES = [
  { hz: 1.0e9, henries: 9e-9, ohms: 16 },
  { hz: 2.1e9, henries: 4e-9, ohms: 14 },
];
const FEED_HENRIES = 1e-9;

/** A small handset antenna with no matching of its own, with an element for each of the board's antenna ports. */
export function simAntenna(board: Board, scenario: ScenarioName, frequencies: Float64Array): Network {
  const elements = board.ports.length - board.radioPorts;
  if (elements === 0) throw new InputError(`Board ${board.name} has no antenna port: all its ports face the radio.`);
  if (elements > 1) return arrayAntenna(board, scenario, frequencies);
  return networkOf(frequencies, [Z0], (_, hz) =>
    matrixOf(1, 1, () => reflectionOf(feedImpedance(scenario, angularFrequency(hz)))),
  );
}

function feedImpedance(scenario: ScenarioName, omega: number): Complex {
  const { detuning, lossOhms } = LOADING[scenario];
  const admittances = MODES.map(({ hz, henries, ohms }) => {
    const resonance = angularFrequency(hz * detuning);
    return divide(ONE, [ohms + lossOhms, henries * (omega - resonance ** 2 / omega)]);
  });
  return add(divide(ONE, admittances.reduce(add)), [0, omega * FEED_HENRIES]);
}
