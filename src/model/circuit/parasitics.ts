import { lagrangeWeights } from "../../base/lagrange.js";
import { linear } from "../../base/spacing.js";
import type { Unit } from "../../base/units.js";
import type { Circuit } from "../../board/board.js";
import { SAME_VOLTS } from "../../board/bounds.js";
import { type Bank, capacitance, GROUND, type Part, type Varactor } from "../../board/parts.js";
import { fractionOf, type Span, tunablePartsOf, voltsAt } from "../../board/tunables.js";
import { dot } from "../../numerics/dot.js";
import { Z0 } from "../../rf/network.js";
import type { FitData } from "../fit-data.js";
import { bankLoad, type LoadCurve, nominalBranches } from "../loads.js";
import type { Unknown } from "./unknowns.js";

/** Capacitances fitted along each varactor's range. */
const CURVE_NODES = 7;

const LOSSES = [" resistance", " Q", " loss (1/Q)", " loss"];

export interface BuiltCircuit {
  /** A resistor makes up the difference between each of its 50 Ω ports and the data's reference. */
  readonly circuit: Circuit;
  readonly curves: readonly LoadCurve[];
  /** What is known to be missing from the S-matrix of the fixed network, by frequency, laid out as `Matrix.data`. */
  readonly correction?: ReadonlyMap<number, Float64Array>;
}

/** What a circuit depends on, of the data that it is fitted to. */
export type Setting = Pick<FitData, "board" | "z0" | "ranges">;

/** Something that is made from the values of all unknowns. A fit makes it thousands of times, so the rest is prepared. */
type Made<T> = (values: readonly number[]) => T;
/** Adds an unknown to the list, and gives its place there. */
type Declare = (unknown: Unknown) => number;

/** The board with its parasitics: its unknowns, always in the same order, and the circuit for any values of them. */
export function withParasitics(
  { board, z0, ranges }: Setting,
  delays: readonly number[],
): { unknowns: Unknown[]; make: Made<BuiltCircuit> } {
  const unknowns: Unknown[] = [];
  const declare: Declare = (unknown) => unknowns.push(unknown) - 1;
  const ageing: Declare = (unknown) => declare({ ...unknown, ages: true });
  const stray = (name: string, nodes: readonly [string, string], typical: number): Made<Part> => {
    const farads = declare({ name, unit: "F", nominal: 0, expected: typical, spread: 1.5 });
    return (values) => ({ kind: "capacitor", name, nodes, farads: values[farads] });
  };
  const hasCoils = board.parts.some(({ kind }) => kind === "inductor");
  const slope = { name: "exponent of Q against frequency", unit: "", nominal: 0, expected: 0.3, spread: 0.3 } as const;
  const qExponent = hasCoils ? ageing({ ...slope, linear: true }) : -1;
  const parts = board.parts.map((part) => fittedPart(part, declare, qExponent));
  const curves = tunablePartsOf(board).map((part, v) =>
    part.kind === "bank" ? fittedBank(part, ageing) : fittedCurve(part, ranges[v], ageing),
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
  const fed = delays.map((expected, port) => {
    const [name, reference] = [`feed ${port + 1}`, z0[port]];
    const [source, plug] = [`\0source ${port}`, `\0plug ${port}`];
    const delay = ageing({ name: `${name} delay`, unit: "s", nominal: 0, expected, spread: 100e-12, linear: true });
    const ohms = declare({
      name: `${name} impedance`,
      unit: "Ω",
      nominal: reference,
      expected: reference,
      spread: 0.1,
    });
    const loss = ageing({ name: `${name} loss`, unit: "dB", nominal: 0, expected: 0.03, spread: 1.5 });
    const nodes = [plug, board.ports[port]] as const;
    parts.push((values) => {
      return { kind: "line", name, nodes, delaySeconds: values[delay], ohms: values[ohms], lossDb: values[loss] };
    });
    if (reference === Z0) return plug;
    parts.push(() => ({ kind: "resistor", name: source, nodes: [source, plug], ohms: reference - Z0 }));
    return source;
  });
  // An antenna that was on is solved for together with its feed line.
  const ports = [...fed, ...board.ports.slice(fed.length)];
  return {
    unknowns,
    make: (values) => ({
      circuit: { ports, parts: parts.map((make) => make(values)) },
      curves: curves.map((make) => make(values)),
    }),
  };
}

function fittedPart(part: Part, declare: Declare, qExponent: number): Made<Part> {
  const { name, nodes } = part;
  const near = (suffix: string, unit: Unit, nominal: number, spread: number, typical = nominal): number =>
    declare({
      ...{ name: name + suffix, unit, nominal, expected: nominal || typical, spread: nominal ? spread : 1.5 },
      ...{ ages: LOSSES.includes(suffix), sizes: suffix === "" ? name : undefined },
    });
  switch (part.kind) {
    case "resistor": {
      const ohms = near("", "Ω", part.ohms, 0.1);
      return (values) => ({ kind: "resistor", name, nodes, ohms: values[ohms] });
    }
    case "capacitor": {
      const [farads, ohms] = [
        near("", "F", part.farads, 0.1),
        near(" resistance", "Ω", part.seriesOhms ?? 0, 0.5, 0.2),
      ];
      return (values) => ({ kind: "capacitor", name, nodes, farads: values[farads], seriesOhms: values[ohms] });
    }
    case "inductor": {
      const henries = near("", "H", part.henries, 0.1);
      const q = part.q ? near(" Q", "", part.q, 0.5) : near(" loss (1/Q)", "", 0, 0.5, 0.01);
      const srf = part.srfHz ? near(" self-resonance", "Hz", part.srfHz, 0.3) : undefined;
      return (values) => ({
        kind: "inductor",
        name,
        nodes,
        henries: values[henries],
        q: part.q ? values[q] : 1 / values[q],
        qExponent: values[qExponent],
        srfHz: srf === undefined ? undefined : values[srf],
      });
    }
    case "line": {
      const [delay, ohms] = [near(" delay", "s", part.delaySeconds, 0.1), near(" impedance", "Ω", part.ohms, 0.1)];
      const loss = near(" loss", "dB", part.lossDb ?? 0, 0.5, 0.02);
      return (values) => ({ ...part, delaySeconds: values[delay], ohms: values[ohms], lossDb: values[loss] });
    }
    case "bank": {
      const henries = near(" inductance", "H", part.seriesHenries, 0.1, 0.2e-9);
      const ohms = near(" resistance", "Ω", part.seriesOhms, 0.5, 0.5);
      return (values) => ({ ...part, seriesHenries: values[henries], seriesOhms: values[ohms] });
    }
    case "varactor": {
      const henries = near(" inductance", "H", part.seriesHenries, 0.1, 0.2e-9);
      return (values) => ({ ...part, seriesHenries: values[henries] });
    }
    default:
      return () => part;
  }
}

/** A capacitance for the base and for each bit, and a resistance for each bit's switch. */
function fittedBank(bank: Bank, declare: Declare): Made<LoadCurve> {
  const places = nominalBranches(bank).map(({ farads, ohms }, at) => {
    const [name, group] = [`${bank.name} ${at === 0 ? "base" : `bit ${at - 1}`}`, bank.name];
    const resistance = { name: `${name} resistance`, unit: "Ω", nominal: ohms, expected: ohms || 1, group } as const;
    return {
      farads: declare({
        name,
        unit: "F",
        nominal: farads,
        expected: farads || 50e-15,
        spread: 0.15,
        group,
        sizes: group,
      }),
      ohms: at === 0 ? undefined : declare({ ...resistance, spread: ohms ? 0.5 : 1.5 }),
    };
  });
  return (values) => {
    const branches = places.map(({ farads, ohms }) => ({
      farads: values[farads],
      ohms: ohms === undefined ? 0 : values[ohms],
    }));
    return (code) => bankLoad(branches, code);
  };
}

/** The nominal law, scaled by a polynomial in log(1 + V) through the capacitances at a few voltages. R is linear in it. */
function fittedCurve({ name, law, seriesOhms }: Varactor, range: Span, declare: Declare): Made<LoadCurve> {
  const at = (fraction: number): string => `at ${Number(voltsAt(range, fraction).toPrecision(2))} V`;
  const nodes = range.maxVolts - range.minVolts > SAME_VOLTS ? CURVE_NODES : 1;
  const [fractions, ends] = [linear(0, 1, nodes), linear(0, 1, Math.min(2, nodes))];
  const capacitances = fractions.map((fraction) => {
    const nominal = capacitance(law, voltsAt(range, fraction));
    const unknown = { name: `${name} ${at(fraction)}`, unit: "F", nominal, expected: nominal, spread: 0.3 } as const;
    return { nominal, place: declare({ ...unknown, group: name, sizes: name, smooth: true }) };
  });
  const resistances = ends.map((fraction) => {
    const unknown = { name: `${name} resistance ${at(fraction)}`, unit: "Ω", nominal: seriesOhms } as const;
    return declare({ ...unknown, expected: seriesOhms || 0.5, spread: 0.7, group: name });
  });
  const known = new Map<number, { farads: number; ofNodes: number[]; ofEnds: number[] }>();
  const weightsAt = (volts: number) => {
    const fraction = fractionOf(range, volts);
    const [ofNodes, ofEnds] = [lagrangeWeights(fractions, fraction), lagrangeWeights(ends, fraction)];
    const weights = { farads: capacitance(law, volts), ofNodes, ofEnds };
    known.set(volts, weights);
    return weights;
  };
  return (values) => {
    const nepers = capacitances.map(({ nominal, place }) => Math.log(values[place] / nominal));
    const ohms = resistances.map((place) => values[place]);
    return (volts) => {
      const { farads, ofNodes, ofEnds } = known.get(volts) ?? weightsAt(volts);
      return { farads: farads * Math.exp(dot(nepers, ofNodes)), ohms: dot(ohms, ofEnds) };
    };
  };
}
