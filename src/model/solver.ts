import { add, type Complex, divide, multiply, ONE, polar, scale, subtract } from "../rf/complex.js";
import { type Matrix, matrixOf, solve, zeros } from "../rf/matrix.js";
import { Z0 } from "../rf/network.js";
import type { Circuit } from "./board.js";
import { type Capacitor, GROUND, type Inductor, type Line, type Resistor } from "./parts.js";

/** At 0 Hz a coil has no finite admittance; this low a frequency stands in for it. */
const LOWEST_HZ = 100;
/** Nepers. A lossless line has no admittance matrix where it is a whole number of half waves long. */
const LEAST_LINE_LOSS = 1e-8;

export function angularFrequency(hz: number): number {
  return 2 * Math.PI * Math.max(hz, LOWEST_HZ);
}

/**
 * Nodal analysis of everything in a circuit that does not depend on bias. The result gives the 50 Ω S-matrix at a
 * frequency: the circuit's own ports first, then one port in the place of each varactor's C(V) and resistance.
 */
export function fixedNetwork(circuit: Circuit): (hz: number) => Matrix {
  const indices = new Map<string, number>();
  const indexOf = (node: string): number => {
    if (node === GROUND) return -1;
    if (!indices.has(node)) indices.set(node, indices.size);
    return indices.get(node) as number;
  };
  const ports = circuit.ports.map((node) => [indexOf(node), -1]);
  const branches: { part: Resistor | Inductor | Capacitor | Line; a: number; b: number }[] = [];
  for (const part of circuit.parts) {
    const [a, b] = part.nodes.map(indexOf);
    if (part.kind !== "varactor") branches.push({ part, a, b });
    else if (part.seriesHenries === 0) ports.push([a, b]);
    else {
      const junction = indexOf(`\0${part.name}`);
      branches.push({ part: { ...part, kind: "inductor", henries: part.seriesHenries }, a, b: junction });
      ports.push([junction, b]);
    }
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
      else stamp(a, b, admittance(part, omega));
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
      return add(divide(ONE, [part.q ? reactance / part.q : 0, reactance]), [0, omega * winding]);
    }
  }
}

/** Y11 = coth(γl)/Z and Y21 = −1/(Z·sinh γl). */
function lineAdmittances(line: Line, omega: number): [self: Complex, mutual: Complex] {
  const nepers = (((line.lossDb ?? 0) * Math.LN10) / 20) * Math.sqrt(omega / (2e9 * Math.PI));
  const through = polar(Math.exp(-Math.max(nepers, LEAST_LINE_LOSS)), -omega * line.delaySeconds);
  const twice = multiply(through, through);
  const divisor = scale(subtract(ONE, twice), line.ohms);
  return [divide(add(ONE, twice), divisor), divide(scale(through, -2), divisor)];
}
