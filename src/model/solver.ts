import { formatQuantity } from "../base/units.js";
import type { Circuit } from "../board/board.js";
import { type Capacitor, GROUND, type Inductor, type Line, type Resistor, type VendorPart } from "../board/parts.js";
import { InputError } from "../findings/errors.js";
import { add, type Complex, divide, multiply, ONE, polar, scale, subtract } from "../rf/complex.js";
import { difference, entry, identity, type Matrix, matrixOf, solve, sum, zeros } from "../rf/matrix.js";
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
export function fixedNetwork(circuit: Circuit): (hz: number) => Matrix {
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

  const y = zeros(size);
  const put = (row: number, column: number, value: Complex): void => {
    if (row < 0 || column < 0) return;
    y.data[2 * (row * size + column)] += value[0];
    y.data[2 * (row * size + column) + 1] += value[1];
  };
  const stamp = (a: number, b: number, self: Complex, mutual: Complex = scale(self, -1)): void => {
    put(a, a, self);
    put(b, b, self);
    put(a, b, mutual);
    put(b, a, mutual);
  };

  return (hz) => {
    y.data.fill(0);
    const omega = angularFrequency(hz);
    for (const [a, b] of ports) stamp(a, b, [1 / Z0, 0]);
    for (const { part, a, b } of branches) {
      if (part.kind === "line") stamp(a, b, ...lineAdmittances(part, omega));
      else if (part.kind !== "network") stamp(a, b, admittance(part, omega));
      else {
        const admittances = vendorAdmittances(part, hz);
        for (const [i, row] of [a, b].entries()) {
          for (const [j, column] of [a, b].entries()) put(row, column, scale(entry(admittances, i, j), 1 / Z0));
        }
      }
    }
    // With every port terminated, one ampere into port j leaves V at port i, and S_ij = 2V/Z0 − δ_ij.
    const { data } = solve(y, drive);
    const volts = (node: number, at: number): number => (node < 0 ? 0 : data[2 * node * ports.length + at]);
    return matrixOf(ports.length, ports.length, (i, j) => {
      const [a, b] = ports[i];
      const across = (at: number): number => (2 / Z0) * (volts(a, at) - volts(b, at));
      return [across(2 * j) - +(i === j), across(2 * j + 1)];
    });
  };
}

function admittance(part: Resistor | Inductor | Capacitor, omega: number): Complex {
  switch (part.kind) {
    case "resistor":
      return [1 / part.ohms, 0];
    case "capacitor":
      return divide(ONE, [part.seriesOhms ?? 0, -1 / (omega * part.farads)]);
    case "inductor": {
      const reactance = omega * part.henries;
      const winding = part.srfHz ? 1 / ((2 * Math.PI * part.srfHz) ** 2 * part.henries) : 0;
      const q = part.q && part.q * (omega / (2e9 * Math.PI)) ** (part.qExponent ?? 0);
      return add(divide(ONE, [q ? reactance / q : 0, reactance]), [0, omega * winding]);
    }
  }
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
function lineAdmittances(line: Line, omega: number): [self: Complex, mutual: Complex] {
  const nepers = (((line.lossDb ?? 0) * Math.LN10) / 20) * Math.sqrt(omega / (2e9 * Math.PI));
  const through = polar(Math.exp(-Math.max(nepers, LEAST_LINE_LOSS)), -omega * line.delaySeconds);
  const twice = multiply(through, through);
  const divisor = scale(subtract(ONE, twice), line.ohms);
  return [divide(add(ONE, twice), divisor), divide(scale(through, -2), divisor)];
}
