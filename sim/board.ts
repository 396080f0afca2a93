import { type Board, type Circuit, varactorsOf } from "../src/model/board.js";
import type { BoardModel, VaractorCurve } from "../src/model/multilinear.js";
import { nominalModel } from "../src/model/nominal.js";
import { capacitance, type Part, type Varactor } from "../src/model/parts.js";
import { seededRandom } from "../src/random.js";
import { renormalise } from "../src/rf/conversions.js";
import { interpolate, type Network, Z0 } from "../src/rf/network.js";
import { type Draw, laidOut } from "./board-layout.js";

/** The board as it was really built. No model or fit is told any of it. */
export interface TrueBoard {
  /** Exact and free of noise. With `antenna` on its last ports, only the others remain. Keep the result: it is not cheap. */
  model(frequencies: Float64Array, antenna?: Network): BoardModel;
}

interface TrueBoardOptions {
  readonly seed: number;
  /** 0 is new. At 1 the varactors have gained 4 to 8 % of capacitance and 30 % of resistance, and the coils lost 15 % of Q. */
  readonly ageing?: number;
}

/** Where a coil has the Q of its board file. */
const Q_REFERENCE_HZ = 1e9;
/** A real diode conducts from about here, and the C(V) laws have a pole not far beyond. */
const MOST_FORWARD_VOLTS = 0.3;

export function trueBoard(board: Board, { seed, ageing = 0 }: TrueBoardOptions): TrueBoard {
  const random = seededRandom(seed);
  const draw: Draw = (from, to) => from + (to - from) * random();
  const circuit = laidOut({ ports: board.ports, parts: board.parts.map((part) => built(part, draw, ageing)) }, draw);
  const curves = varactorsOf(board).map((varactor) => trueCurve(varactor, draw, ageing));
  return {
    model(frequencies, antenna) {
      const load = antenna && renormalise(interpolate(antenna, frequencies), Z0);
      const z0 = Array<number>(board.ports.length - (load?.z0.length ?? 0)).fill(Z0);
      const width = 2 * (z0.length ** 2 + 1);
      const terms = 2 ** curves.length;
      const coefficients = new Float64Array(terms * frequencies.length * width);
      for (const [point, hz] of frequencies.entries()) {
        const one = nominalModel(withSkinEffect(circuit, hz), Float64Array.of(hz), load).coefficients;
        for (let term = 0; term < terms; term++) {
          coefficients.set(one.subarray(term * width, (term + 1) * width), (term * frequencies.length + point) * width);
        }
      }
      return { frequencies, z0, curves, coefficients };
    },
  };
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
    case "varactor":
      return { ...part, seriesHenries: part.seriesHenries * within(0.1) };
    case "inductor": {
      const henries = part.henries * within(0.03);
      const windingFarads = draw(35e-15, 70e-15);
      const srfHz = (part.srfHz ?? 1 / (2 * Math.PI * Math.sqrt(henries * windingFarads))) * within(0.05);
      return { ...part, henries, srfHz, q: ((part.q ?? 80) * within(0.15)) / (1 + 0.18 * ageing) };
    }
  }
}

/** A wire's resistance grows with √f, and so does its Q. */
function withSkinEffect(circuit: Circuit, hz: number): Circuit {
  const factor = Math.sqrt(Math.max(hz, 1e6) / Q_REFERENCE_HZ);
  const parts = circuit.parts.map((part) =>
    part.kind === "inductor" && part.q ? { ...part, q: part.q * factor } : part,
  );
  return { ...circuit, parts };
}

/**
 * The nominal law with another junction area, a stretched voltage axis, and a soft step where the depletion layer
 * crosses a change in doping. The undepleted layer thins as the voltage rises, so the resistance falls.
 */
function trueCurve({ law, seriesOhms, maxVolts }: Varactor, draw: Draw, ageing: number): VaractorCurve {
  const area = draw(0.94, 1.06) * (1 + ageing * draw(0.04, 0.08));
  const stretch = draw(0.88, 1.12) / (1 + 0.03 * ageing);
  const [step, stepVolts] = [draw(-0.05, 0.05), draw(0.15, 0.45) * maxVolts];
  const ohms = seriesOhms * draw(0.85, 1.15) * (1 + 0.3 * ageing);
  const [fall, fallVolts] = [draw(0.15, 0.35), draw(0.25, 0.5) * maxVolts];
  return (reverseVolts) => {
    const volts = Math.max(reverseVolts, -MOST_FORWARD_VOLTS);
    const doping = 1 + step * Math.tanh((volts - stepVolts) / (0.3 * maxVolts));
    return {
      farads: area * doping * capacitance(law, volts * stretch),
      ohms: ohms * (1 + fall * (fallVolts / (fallVolts + Math.max(volts, 0)) - 0.6)),
    };
  };
}
