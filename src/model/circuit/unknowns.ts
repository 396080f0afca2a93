import { dot } from "../../dot.js";
import { lagrangeWeights } from "../../lagrange.js";
import { Z0 } from "../../rf/network.js";
import { linear } from "../../spacing.js";
import type { Unit } from "../../units.js";
import { type Circuit, varactorsOf } from "../board.js";
import type { FitData } from "../fit-data.js";
import type { VaractorCurve } from "../multilinear.js";
import { capacitance, GROUND, type Part, type Varactor } from "../parts.js";
import { fractionOf, levelsOf, voltsAt } from "../state-space.js";

/** Capacitances fitted along each varactor's range. */
const CURVE_NODES = 7;

/** One value to fit. The fit works on x, the distance from `expected` in units of `spread`. */
export interface Unknown {
  readonly name: string;
  readonly unit: Unit;
  /** What the board file says; 0 for a parasitic. */
  readonly nominal: number;
  readonly expected: number;
  /** How far off it may well be: in its unit where `linear`, else in nepers, which keeps it positive. */
  readonly spread: number;
  readonly linear?: boolean;
  /** The points of one curve move together, which is not worth a remark. */
  readonly group?: string;
}

export interface BuiltCircuit {
  /** A resistor makes up the difference between each of its 50 Ω ports and the data's reference. */
  readonly circuit: Circuit;
  readonly curves: readonly VaractorCurve[];
}

/** Gives an unknown its value. */
type Choose = (unknown: Unknown) => number;

export function valueAt({ expected, spread, linear }: Unknown, x: number): number {
  return linear ? expected + spread * x : expected * Math.exp(spread * x);
}

/** The board with its parasitics. It asks `choose` for every unknown, always in the same order. */
export function buildCircuit(
  data: FitData,
  levels: readonly number[],
  delays: readonly number[],
  choose: Choose,
): BuiltCircuit {
  const { board } = data;
  const stray = (name: string, nodes: readonly [string, string], typical: number): Part => {
    const farads = choose({ name, unit: "F", nominal: 0, expected: typical, spread: 1.5 });
    return { kind: "capacitor", name, nodes, farads };
  };
  const parts = board.parts.map((part) => fittedPart(part, choose));
  const curves = varactorsOf(board).map((varactor, v) => fittedCurve(varactor, data.ranges[v], levels[v], choose));
  for (const part of board.parts) {
    // Across a coil to ground, the winding's capacitance is the pad's.
    if (part.kind === "inductor" && part.srfHz === undefined && !part.nodes.includes(GROUND)) {
      parts.push(stray(`${part.name} winding`, part.nodes, 30e-15));
    }
  }
  for (const node of new Set(board.parts.flatMap(({ nodes }) => nodes))) {
    if (node !== GROUND) parts.push(stray(`pad at ${node}`, [node, GROUND], 100e-15));
  }
  for (const [at, port] of board.ports.entries()) {
    for (const other of board.ports.slice(at + 1))
      parts.push(stray(`coupling ${port} to ${other}`, [port, other], 10e-15));
  }
  const ports = delays.map((expected, port) => {
    const [name, z0] = [`feed ${port + 1}`, data.z0[port]];
    const [source, plug] = [`\0source ${port}`, `\0plug ${port}`];
    parts.push({
      ...{ kind: "line", name, nodes: [plug, board.ports[port]] },
      delaySeconds: choose({ name: `${name} delay`, unit: "s", nominal: 0, expected, spread: 100e-12, linear: true }),
      ohms: choose({ name: `${name} impedance`, unit: "Ω", nominal: z0, expected: z0, spread: 0.1 }),
      lossDb: choose({ name: `${name} loss`, unit: "dB", nominal: 0, expected: 0.03, spread: 1.5 }),
    });
    if (z0 === Z0) return plug;
    parts.push({ kind: "resistor", name: source, nodes: [source, plug], ohms: z0 - Z0 });
    return source;
  });
  return { circuit: { ports, parts }, curves };
}

/** How many capacitances each varactor's voltages can tell. */
export function curveNodes({ across, ranges }: FitData): number[] {
  return ranges.map((_, v) => Math.min(CURVE_NODES, levelsOf(across, v).length));
}

function fittedPart(part: Part, choose: Choose): Part {
  const near = (suffix: string, unit: Unit, nominal: number, spread: number, typical = nominal): number =>
    choose({ name: part.name + suffix, unit, nominal, expected: nominal || typical, spread: nominal ? spread : 1.5 });
  switch (part.kind) {
    case "resistor":
      return { ...part, ohms: near("", "Ω", part.ohms, 0.1) };
    case "capacitor":
      return {
        ...part,
        farads: near("", "F", part.farads, 0.1),
        seriesOhms: near(" resistance", "Ω", part.seriesOhms ?? 0, 0.5, 0.2),
      };
    case "inductor":
      return {
        ...part,
        henries: near("", "H", part.henries, 0.1),
        q: part.q ? near(" Q", "", part.q, 0.5) : 1 / near(" loss (1/Q)", "", 0, 0.5, 0.01),
        srfHz: part.srfHz && near(" self-resonance", "Hz", part.srfHz, 0.3),
      };
    case "line":
      return {
        ...part,
        delaySeconds: near(" delay", "s", part.delaySeconds, 0.1),
        ohms: near(" impedance", "Ω", part.ohms, 0.1),
        lossDb: near(" loss", "dB", part.lossDb ?? 0, 0.5, 0.02),
      };
    case "varactor":
      return { ...part, seriesHenries: near(" inductance", "H", part.seriesHenries, 0.1, 0.2e-9) };
  }
}

/** The nominal law, scaled by a polynomial in log(1 + V) through the capacitances at a few voltages. R is linear in it. */
function fittedCurve(
  varactor: Varactor,
  range: FitData["ranges"][number],
  nodes: number,
  choose: Choose,
): VaractorCurve {
  const { name, law, seriesOhms } = varactor;
  const at = (fraction: number): string => `at ${Number(voltsAt(range, fraction).toPrecision(2))} V`;
  const fractions = linear(0, 1, nodes);
  const nepers = fractions.map((fraction) => {
    const nominal = capacitance(law, voltsAt(range, fraction));
    const unknown = { name: `${name} ${at(fraction)}`, unit: "F", nominal, expected: nominal, spread: 0.3 } as const;
    return Math.log(choose({ ...unknown, group: name }) / nominal);
  });
  const ends = linear(0, 1, Math.min(2, nodes));
  const ohms = ends.map((fraction) => {
    const unknown = { name: `${name} resistance ${at(fraction)}`, unit: "Ω", nominal: seriesOhms } as const;
    return choose({ ...unknown, expected: seriesOhms || 0.5, spread: 0.7, group: name });
  });
  return (volts) => {
    const fraction = fractionOf(range, volts);
    const farads = capacitance(law, volts) * Math.exp(dot(nepers, lagrangeWeights(fractions, fraction)));
    return { farads, ohms: dot(ohms, lagrangeWeights(ends, fraction)) };
  };
}
