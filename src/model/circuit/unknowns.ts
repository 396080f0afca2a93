import { Matrix } from "ml-matrix";
import { lagrangeWeights } from "../../base/lagrange.js";
import { linear } from "../../base/spacing.js";
import type { Unit } from "../../base/units.js";
import type { Circuit } from "../../board/board.js";
import { SAME_VOLTS } from "../../board/bounds.js";
import { type Bank, capacitance, GROUND, type Part, type Varactor } from "../../board/parts.js";
import { fractionOf, tunablePartsOf, voltsAt } from "../../board/tunables.js";
import { dot } from "../../numerics/dot.js";
import { Z0 } from "../../rf/network.js";
import type { FitData } from "../fit-data.js";
import { bankLoad, type LoadCurve, nominalBranches } from "../loads.js";

/** Capacitances fitted along each varactor's range. */
const CURVE_NODES = 7;
/** In nepers, how much a real C(V) bends away from its law over three of those, and wavers over four. */
const CURVE_BENDS = [
  { stencil: [1, -2, 1], deviation: 0.08 },
  { stencil: [1, -3, 3, -1], deviation: 0.06 },
];

const LOSSES = [" resistance", " Q", " loss (1/Q)", " loss"];

/** One value to fit. The fit works on x, the distance from `expected` in units of `spread`. */
export interface Unknown {
  readonly name: string;
  readonly unit: Unit;
  /** What the board file says; 0 for a parasitic. */
  readonly nominal: number;
  readonly expected: number;
  /** The prior's standard deviation: in the value's unit if `linear`, else in nepers, which keeps the value positive. */
  readonly spread: number;
  readonly linear?: boolean;
  /** Values of one group, such as the points of a C(V) curve, are not reported as confounded with each other. */
  readonly group?: string;
  /** True for a point of a C(V) curve, which is expected to lie smoothly between its neighbours. */
  readonly smooth?: boolean;
  /** True if it may differ between two measurements of one board: a tunable element, a loss, or the length of a cable. */
  readonly ages?: boolean;
}

export interface BuiltCircuit {
  /** A resistor makes up the difference between each of its 50 Ω ports and the data's reference. */
  readonly circuit: Circuit;
  readonly curves: readonly LoadCurve[];
}

/** Gives an unknown its value. */
type Choose = (unknown: Unknown) => number;

export function valueAt({ expected, spread, linear }: Unknown, x: number): number {
  return linear ? expected + spread * x : expected * Math.exp(spread * x);
}

/** The board with its parasitics. It asks `choose` for every unknown, always in the same order. */
export function buildCircuit(data: FitData, delays: readonly number[], choose: Choose): BuiltCircuit {
  const { board } = data;
  const ageing: Choose = (unknown) => choose({ ...unknown, ages: true });
  const stray = (name: string, nodes: readonly [string, string], typical: number): Part => {
    const farads = choose({ name, unit: "F", nominal: 0, expected: typical, spread: 1.5 });
    return { kind: "capacitor", name, nodes, farads };
  };
  const hasCoils = board.parts.some(({ kind }) => kind === "inductor");
  const slope = { name: "exponent of Q against frequency", unit: "", nominal: 0, expected: 0.3, spread: 0.3 } as const;
  const qExponent = hasCoils ? ageing({ ...slope, linear: true }) : 0;
  const parts = board.parts
    .map((part) => fittedPart(part, choose))
    .map((part): Part => (part.kind === "inductor" ? { ...part, qExponent } : part));
  const curves = tunablePartsOf(board).map((part, v) =>
    part.kind === "bank" ? fittedBank(part, ageing) : fittedCurve(part, data.ranges[v], ageing),
  );
  for (const part of board.parts) {
    // For a coil to ground, the winding's capacitance is parallel to the pad's and is fitted as part of that.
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
      delaySeconds: ageing({ name: `${name} delay`, unit: "s", nominal: 0, expected, spread: 100e-12, linear: true }),
      ohms: choose({ name: `${name} impedance`, unit: "Ω", nominal: z0, expected: z0, spread: 0.1 }),
      lossDb: ageing({ name: `${name} loss`, unit: "dB", nominal: 0, expected: 0.03, spread: 1.5 }),
    });
    if (z0 === Z0) return plug;
    parts.push({ kind: "resistor", name: source, nodes: [source, plug], ohms: z0 - Z0 });
    return source;
  });
  // An antenna that was on is solved for together with its feed line.
  return { circuit: { ports: [...ports, ...board.ports.slice(ports.length)], parts }, curves };
}

/** The inverse covariance of the unknowns before any data: each is near its expected value, and curves are smooth. */
export function priorOf(unknowns: readonly Unknown[]): Matrix {
  const prior = Matrix.eye(unknowns.length);
  for (const [first, { group, spread }] of unknowns.entries()) {
    for (const { stencil, deviation } of CURVE_BENDS) {
      if (!stencil.every((_, at) => unknowns[first + at]?.smooth && unknowns[first + at].group === group)) continue;
      for (const [i, a] of stencil.entries()) {
        for (const [j, b] of stencil.entries()) {
          prior.set(first + i, first + j, prior.get(first + i, first + j) + a * b * (spread / deviation) ** 2);
        }
      }
    }
  }
  return prior;
}

function fittedPart(part: Part, choose: Choose): Part {
  const near = (suffix: string, unit: Unit, nominal: number, spread: number, typical = nominal): number =>
    choose({
      ...{ name: part.name + suffix, unit, nominal, expected: nominal || typical, spread: nominal ? spread : 1.5 },
      ages: LOSSES.includes(suffix),
    });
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
    case "bank":
      return {
        ...part,
        seriesHenries: near(" inductance", "H", part.seriesHenries, 0.1, 0.2e-9),
        seriesOhms: near(" resistance", "Ω", part.seriesOhms, 0.5, 0.5),
      };
    case "varactor":
      return { ...part, seriesHenries: near(" inductance", "H", part.seriesHenries, 0.1, 0.2e-9) };
    default:
      return part;
  }
}

/** A capacitance for the base and for each bit, and a resistance for each bit's switch. */
function fittedBank(bank: Bank, choose: Choose): LoadCurve {
  const branches = nominalBranches(bank).map(({ farads, ohms }, at) => {
    const [name, group] = [`${bank.name} ${at === 0 ? "base" : `bit ${at - 1}`}`, bank.name];
    const resistance = { name: `${name} resistance`, unit: "Ω", nominal: ohms, expected: ohms || 1, group } as const;
    return {
      farads: choose({ name, unit: "F", nominal: farads, expected: farads || 50e-15, spread: 0.15, group }),
      ohms: at === 0 ? 0 : choose({ ...resistance, spread: ohms ? 0.5 : 1.5 }),
    };
  });
  return (code) => bankLoad(branches, code);
}

/** The nominal law, scaled by a polynomial in log(1 + V) through the capacitances at a few voltages. R is linear in it. */
function fittedCurve(varactor: Varactor, range: FitData["ranges"][number], choose: Choose): LoadCurve {
  const { name, law, seriesOhms } = varactor;
  const at = (fraction: number): string => `at ${Number(voltsAt(range, fraction).toPrecision(2))} V`;
  const nodes = range.maxVolts - range.minVolts > SAME_VOLTS ? CURVE_NODES : 1;
  const fractions = linear(0, 1, nodes);
  const nepers = fractions.map((fraction) => {
    const nominal = capacitance(law, voltsAt(range, fraction));
    const unknown = { name: `${name} ${at(fraction)}`, unit: "F", nominal, expected: nominal, spread: 0.3 } as const;
    return Math.log(choose({ ...unknown, group: name, smooth: true }) / nominal);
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
