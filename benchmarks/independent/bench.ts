import { linear } from "../../src/base/spacing.js";
import type { Bench } from "../../src/bench/bench.js";
import type { Network } from "../../src/rf/network.js";
import type { Clock } from "../../src/run/clock.js";
import { type Flaws, independentAnalyser } from "./analyser.js";
import type { TwoPort, Volts } from "./board.js";
import { addFilters, type Filters } from "./filter.js";
import { independentAntenna } from "./gain.js";
import { addRelay } from "./relay.js";

/** Everything around the board. */
export interface Surroundings extends Flaws, Filters {
  readonly sweepMs?: number;
  /** The control whose sign comes from a relay with no meter behind it. */
  readonly relay?: string;
  /** What the analyser says of its error correction, if that is not on. */
  readonly correction?: "off" | "stretched";
  /** Changes the bias on its way to the board. Sweeps count from 0. */
  readonly leads?: (bias: Volts, at: { sweep: number; powerDbm: number }) => Volts;
}

/** A trace as the analyser gave it, with the voltages that were really on the board. */
export interface Swept {
  readonly network: Network;
  readonly volts: Volts;
}

const frequencies: Float64Array = Float64Array.from(linear(600e6, 3e9, 481));
const antenna = { frequencies, z0: [50], s: Float64Array.from([...frequencies].flatMap(independentAntenna)) };

/** The independent antenna, as a bench file would list it. */
export const ANTENNAS = [{ name: "hand", file: "hand.s1p", antenna }];

/** Makes a bench with no wires answer from an independent board. Gives a list that grows with every sweep. */
export function connect(bench: Bench, clock: Clock, board: TwoPort, around: Surroundings): Swept[] {
  const { vna, bias } = bench;
  const analyser = independentAnalyser(board, around);
  const behindFilters = addFilters(bias, clock, around);
  if (around.relay) addRelay(bench, around.relay);
  const { correction, leads, sweepMs = 0 } = around;
  const { configure } = vna;
  const swept: Swept[] = [];
  if (correction) vna.correction = async () => (correction === "off" ? "off" : "unknown");
  let sweep = { frequencies, ports: 2, powerDbm: -10 };
  vna.sweep = async () => {
    const filtered = { ...(await bias.read()), ...behindFilters() };
    const volts = leads?.(filtered, { sweep: swept.length, powerDbm: sweep.powerDbm }) ?? filtered;
    const network = analyser.sweep(sweep.frequencies, volts, sweep.ports);
    swept.push({ network, volts });
    await clock.sleep(sweepMs);
    return { raw: network };
  };
  vna.configure = async (settings) => {
    const setup = await configure(settings);
    sweep = { frequencies: setup.frequencies, ports: settings.ports, powerDbm: settings.powerDbm ?? -10 };
    if (!correction) return setup;
    const parameters = Object.fromEntries(setup.parameters.map((name) => [name, correction]));
    return { ...setup, correction: await vna.correction(), corrections: { by: "analyser", parameters } };
  };
  return swept;
}
