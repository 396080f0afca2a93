import { createHash } from "node:crypto";
import { seededRandom } from "../src/base/random.js";
import { type Board, hasNetlist } from "../src/board/board.js";
import { type Bank, capacitance, isDiode, type Part, type Varactor } from "../src/board/parts.js";
import { tunablePartsOf } from "../src/board/tunables.js";
import { type Branch, bankLoad, type LoadCurve, nominalBranches } from "../src/model/loads.js";
import type { BoardModel } from "../src/model/multilinear.js";
import { nominalModel } from "../src/model/nominal.js";
import { type Network, Z0 } from "../src/rf/network.js";
import { type Draw, laidOut } from "./board-layout.js";
import { standIn } from "./stand-in.js";

/** The board as it was really built. No model or fit is told any of it. */
export interface TrueBoard {
  /** Exact and free of noise. With `antenna` on its last ports, only the others remain. Keep the result: it is not cheap. */
  model(frequencies: Float64Array, antenna?: Network): BoardModel;
}

interface TrueBoardOptions {
  readonly seed: number;
  /** The name of a coil or capacitor that came off the wrong reel, with five times its value. */
  readonly wrongPart?: string;
  /** 0 is new. At 1 the varactors have gained 4 to 8 % of capacitance and 30 % of resistance, and the coils lost 15 % of Q. */
  readonly ageing?: number;
  /** The temperature of its parts. The board file's values hold at 25 °C. */
  readonly celsius?: number;
  /** By what share the tunable parts' capacitance grows with each kelvin. Each part lies within 20 % of this. */
  readonly perKelvin?: number;
}

export const ROOM_CELSIUS = 25;
/** A share per kelvin: that of a BST capacitor, which is three times a diode's, and that of copper's resistance. */
const PER_KELVIN = { farads: 1e-3, ohms: 3.9e-3 };

/** A real diode conducts from about here, and the C(V) laws have a pole not far beyond. */
const MOST_FORWARD_VOLTS = 0.3;
/** No real switch is free of loss, whatever the board file says. */
const UNSTATED_SWITCH_OHMS = 1;

/** The signal across a diode is about this many times that at the connector, and the diode conducts beyond this voltage. */
const RECTIFYING = { rise: 2, dropVolts: 0.65 };

/** What the tunable parts see under a test signal: a diode charges itself to the signal's peak, less its forward drop. */
export function rectified(board: Board, across: readonly number[], powerDbm = -Infinity): number[] {
  const peakVolts = Math.sqrt(2 * Z0 * 10 ** (powerDbm / 10 - 3));
  const least = RECTIFYING.rise * peakVolts - RECTIFYING.dropVolts;
  if (least <= 0) return [...across];
  return tunablePartsOf(hasNetlist(board) ? board : standIn(board)).map((part, v) =>
    part.kind === "varactor" && isDiode(part) ? Math.max(across[v], least) : across[v],
  );
}

/** The seed of the board with this serial. `SIM-7` is the board of seed 7. */
export function seedOf(serial: string): number {
  return Number(/^SIM-(\d{1,9})$/.exec(serial)?.[1] ?? createHash("sha256").update(serial).digest().readUInt32BE());
}

export function trueBoard(board: Board, options: TrueBoardOptions): TrueBoard {
  const { seed, ageing = 0, celsius = ROOM_CELSIUS, perKelvin = PER_KELVIN.farads } = options;
  const random = seededRandom(seed);
  const draw: Draw = (from, to) => from + (to - from) * random();
  const nominal = hasNetlist(board) ? board : standIn(board);
  const parts = nominal.parts.map((part) => built(part.name === options.wrongPart ? wrong(part) : part, draw, ageing));
  const circuit = laidOut({ ports: nominal.ports, parts }, draw);
  const curves = tunablePartsOf(nominal)
    .map((part) => (part.kind === "bank" ? trueBank(part, draw, ageing) : trueCurve(part, draw, ageing)))
    .map((curve) => warmed(curve, celsius - ROOM_CELSIUS, perKelvin * draw(0.8, 1.2)));
  return { model: (frequencies, antenna) => ({ ...nominalModel(circuit, frequencies, antenna), curves }) };
}

function warmed(curve: LoadCurve, kelvin: number, perKelvin: number): LoadCurve {
  if (kelvin === 0) return curve;
  const warm = ({ farads, ohms }: Branch): Branch => ({
    farads: farads * Math.exp(perKelvin * kelvin),
    ohms: ohms * Math.exp(PER_KELVIN.ohms * kelvin),
  });
  return (value) => {
    const load = curve(value);
    return { ...warm(load), branches: load.branches?.map(warm) };
  };
}

function wrong(part: Part): Part {
  if (part.kind === "inductor") return { ...part, henries: 5 * part.henries };
  return part.kind === "capacitor" ? { ...part, farads: 5 * part.farads } : part;
}

/** A part as it came off the reel. */
function built(part: Part, draw: Draw, ageing: number): Part {
  const within = (tolerance: number): number => draw(1 - tolerance, 1 + tolerance);
  switch (part.kind) {
    case "resistor":
      return { ...part, ohms: part.ohms * within(0.01) };
    case "capacitor":
      return { ...part, farads: part.farads * within(0.03), seriesOhms: (part.seriesOhms ?? 0.15) * within(0.2) };
    case "line":
      return { ...part, ohms: part.ohms * within(0.03), delaySeconds: part.delaySeconds * within(0.02) };
    case "network":
      // Beyond its file, the part stays as it is at the file's ends.
      return {
        ...part,
        frequencies: [-1, ...part.frequencies, Number.MAX_VALUE],
        s: [...part.s.slice(0, 8), ...part.s, ...part.s.slice(-8)],
      };
    case "bank":
    case "varactor":
      return { ...part, seriesHenries: part.seriesHenries * within(0.1) };
    case "inductor": {
      const henries = part.henries * within(0.03);
      const windingFarads = draw(35e-15, 70e-15);
      const srfHz = (part.srfHz ?? 1 / (2 * Math.PI * Math.sqrt(henries * windingFarads))) * within(0.05);
      // A wire's resistance grows with √f, and so does its Q.
      return { ...part, henries, srfHz, qExponent: 0.5, q: ((part.q ?? 80) * within(0.15)) / (1 + 0.18 * ageing) };
    }
  }
}

/** Each bit is up to 8 % off, and has a switch of its own. */
function trueBank(bank: Bank, draw: Draw, ageing: number): LoadCurve {
  const branches = nominalBranches(bank).map(({ farads, ohms }, at) => ({
    farads: farads * draw(0.92, 1.08) * (1 + ageing * draw(0.04, 0.08)),
    ohms: at === 0 ? 0 : (ohms || UNSTATED_SWITCH_OHMS) * draw(0.75, 1.25) * (1 + 0.3 * ageing),
  }));
  return (code) => bankLoad(branches, Math.round(code));
}

/**
 * The nominal law with another junction area, a stretched voltage axis, and a soft step where the depletion layer
 * crosses a change in doping. The undepleted layer thins as the voltage rises, so the resistance falls.
 */
function trueCurve({ law, seriesOhms, maxVolts }: Varactor, draw: Draw, ageing: number): LoadCurve {
  const area = draw(0.94, 1.06) * (1 + ageing * draw(0.04, 0.08));
  // A MEMS capacitor is built to hold the voltage of its board file, so its pull-in may lie only a little lower.
  const stretch =
    ("pullIn" in law ? draw(0.92, Math.min(1.05, law.pullIn / maxVolts)) : draw(0.88, 1.12)) / (1 + 0.03 * ageing);
  const [step, stepVolts] = [draw(-0.05, 0.05), draw(0.15, 0.45) * maxVolts];
  const ohms = seriesOhms * draw(0.85, 1.15) * (1 + 0.3 * ageing);
  const [fall, fallVolts] = [draw(0.15, 0.35), draw(0.25, 0.5) * maxVolts];
  return (reverseVolts) => {
    const volts = isDiode({ law }) ? Math.max(reverseVolts, -MOST_FORWARD_VOLTS) : Math.abs(reverseVolts);
    const doping = 1 + step * Math.tanh((volts - stepVolts) / (0.3 * maxVolts));
    return {
      farads: area * doping * capacitance(law, volts * stretch),
      ohms: ohms * (1 + fall * (fallVolts / (fallVolts + Math.max(volts, 0)) - 0.6)),
    };
  };
}
