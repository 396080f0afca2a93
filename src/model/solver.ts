import { formatQuantity } from "../base/units.js";
import type { Circuit } from "../board/board.js";
import { type Capacitor, GROUND, type Inductor, type Line, type Resistor, type VendorPart } from "../board/parts.js";
import { InputError } from "../findings/errors.js";
import { add, type Complex, divide, multiply, ONE, polar, scale, subtract } from "../rf/complex.js";
import { difference, entry, identity, type Matrix, matrixOf, solve, solveInPlace, sum, zeros } from "../rf/matrix.js";
import { locate, Z0 } from "../rf/network.js";

/** At 0 Hz a coil has no finite admittance; this low a frequency stands in for it. */
const LOWEST_HZ = 100;
/** Nepers. A lossless line has no admittance matrix where it is a whole number of half waves long. */
const LEAST_LINE_LOSS = 1e-8;

export function angularFrequency(hz: number): number {
  return 2 * Math.PI * Math.max(hz, LOWEST_HZ);
}

/**
 * Nodal analysis of everything in a circuit that does not depend on bias. The result gives the 50 Ω S-matrix at a
 * frequency: the circuit's own ports first, then one port in the place of each tunable part's load.
 */
export function fixedNetwork(circuit: Circuit): (hz: number, into?: Matrix) => Matrix {
  const indices = new Map<string, number>();
  const indexOf = (node: string): number => {
    if (node === GROUND) return -1;
    if (!indices.has(node)) indices.set(node, indices.size);
    return indices.get(node) as number;
  };
  const ports = circuit.ports.map((node) => [indexOf(node), -1]);
  const branches: { part: Resistor | Inductor | Capacitor | Line | VendorPart; a: number; b: number }[] = [];
  for (const part of circuit.parts) {
    const [first, b] = part.nodes.map(indexOf);
    if (part.kind !== "varactor" && part.kind !== "bank") {
      branches.push({ part, a: first, b });
      continue;
    }
    const { name, nodes, seriesHenries: henries, seriesOhms: ohms } = part;
    const leads: (Inductor | Resistor)[] = [];
    if (henries !== 0) leads.push({ kind: "inductor", name, nodes, henries });
    if (part.kind === "bank" && ohms !== 0) leads.push({ kind: "resistor", name, nodes, ohms });
    let a = first;
    for (const lead of leads) {
      const inner = indexOf(`\0${lead.kind} ${name}`);
      branches.push({ part: lead, a, b: inner });
      a = inner;
    }
    ports.push([a, b]);
  }
  const size = indices.size;
  const drive = matrixOf(size, ports.length, (node, port) => [
    +(node === ports[port][0]) - +(node === ports[port][1]),
    0,
  ]);

  const [y, volts] = [zeros(size), zeros(size, ports.length)];
  const put = (row: number, column: number, re: number, im: number): void => {
    if (row < 0 || column < 0) return;
    y.data[2 * (row * size + column)] += re;
    y.data[2 * (row * size + column) + 1] += im;
  };
  const stamp = (a: number, b: number, re: number, im: number, mutualRe = -re, mutualIm = -im): void => {
    put(a, a, re, im);
    put(b, b, re, im);
    put(a, b, mutualRe, mutualIm);
    put(b, a, mutualRe, mutualIm);
  };
  /** A resistance and a reactance in series, with a susceptance across both. */
  const stampSeries = (a: number, b: number, r: number, x: number, across = 0): void =>
    stamp(a, b, r / (r * r + x * x), across - x / (r * r + x * x));
  for (const port of ports) stamp(port[0], port[1], 1 / Z0, 0);
  const terminations = y.data.slice();

  return (hz, s = zeros(ports.length)) => {
    y.data.set(terminations);
    const omega = angularFrequency(hz);
    for (const { part, a, b } of branches) {
      if (part.kind === "inductor") {
        const reactance = omega * part.henries;
        const winding = part.srfHz ? 1 / ((2 * Math.PI * part.srfHz) ** 2 * part.henries) : 0;
        const q = part.q && part.q * (omega / (2e9 * Math.PI)) ** (part.qExponent ?? 0);
        stampSeries(a, b, q ? reactance / q : 0, reactance, omega * winding);
      } else if (part.kind === "capacitor") stampSeries(a, b, part.seriesOhms ?? 0, -1 / (omega * part.farads));
      else if (part.kind === "resistor") stampSeries(a, b, part.ohms, 0);
      else if (part.kind === "line") {
        const { self, mutual } = lineAdmittances(part, omega);
        stamp(a, b, self[0], self[1], mutual[0], mutual[1]);
      } else {
        const admittances = vendorAdmittances(part, hz);
        for (const [i, row] of [a, b].entries()) {
          for (const [j, column] of [a, b].entries()) put(row, column, ...scale(entry(admittances, i, j), 1 / Z0));
        }
      }
    }
    // With every port terminated, one ampere into port j leaves V at port i, and S_ij = 2V/Z0 − δ_ij.
    volts.data.set(drive.data);
    const { data } = solveInPlace(y, volts);
    for (let i = 0, width = 2 * ports.length; i < ports.length; i++) {
      const plus = ports[i][0] * width;
      const minus = ports[i][1] * width;
      for (let at = 0; at < width; at++) {
        const across = (plus < 0 ? 0 : data[plus + at]) - (minus < 0 ? 0 : data[minus + at]);
        s.data[i * width + at] = (2 / Z0) * across - (at === 2 * i ? 1 : 0);
      }
    }
    return s;
  };
}

/** Z0·Y = (1 + S)⁻¹·(1 − S), with S linear between the file's points. */
function vendorAdmittances({ name, file, frequencies, s }: VendorPart, hz: number): Matrix {
  const ends = [frequencies[0], frequencies[frequencies.length - 1]];
  if (hz < ends[0] * (1 - 1e-9) || hz > ends[1] * (1 + 1e-9)) {
    const [wanted, from, to] = [hz, ...ends].map((value) => formatQuantity(value, "Hz"));
    throw new InputError(`Part ${name} is unknown at ${wanted}: its file ${file} runs from ${from} to ${to}.`, {
      code: "incompatible-data",
    });
  }
  const { point, fraction } = locate(Float64Array.from(frequencies), hz);
  const scattering = zeros(2);
  for (let at = 8 * point, to = 0; to < 8; at++, to++) {
    // An ideal wire has no admittance matrix either, so the part is given the least loss of a line.
    scattering.data[to] = (1 - LEAST_LINE_LOSS) * (fraction === 0 ? s[at] : s[at] + fraction * (s[at + 8] - s[at]));
  }
  return solve(sum(identity(2), scattering), difference(identity(2), scattering));
}

/** Y11 = coth(γl)/Z and Y21 = −1/(Z·sinh γl). */
function lineAdmittances(line: Line, omega: number): { self: Complex; mutual: Complex } {
  const nepers = (((line.lossDb ?? 0) * Math.LN10) / 20) * Math.sqrt(omega / (2e9 * Math.PI));
  const through = polar(Math.exp(-Math.max(nepers, LEAST_LINE_LOSS)), -omega * line.delaySeconds);
  const twice = multiply(through, through);
  const divisor = scale(subtract(ONE, twice), line.ohms);
  return { self: divide(add(ONE, twice), divisor), mutual: divide(scale(through, -2), divisor) };
}
