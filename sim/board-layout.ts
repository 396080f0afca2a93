import type { Circuit } from "../src/board/board.js";
import { GROUND, type Part } from "../src/board/parts.js";

/** One seeded draw between two bounds. */
export type Draw = (from: number, to: number) => number;

/** The circuit on a printed board: a feed line per port, pads, ground vias, and stray coupling between nodes. */
export function laidOut(circuit: Circuit, draw: Draw): Circuit {
  const nodes = [...new Set(circuit.parts.flatMap((part) => part.nodes))].filter((node) => node !== GROUND);
  // A board file's names cannot hold a colon, so these cannot collide with them.
  const feeds = circuit.ports.map(
    (node, port): Part => ({
      kind: "line",
      name: `feed:${port + 1}`,
      nodes: [`connector:${port + 1}`, node],
      ohms: draw(47, 53),
      delaySeconds: draw(10e-12, 22e-12),
      lossDb: draw(0.01, 0.03),
    }),
  );
  const pads = nodes.map((node) => stray(node, GROUND, draw(40e-15, 120e-15)));
  const coupling = nodes.flatMap((node, index) =>
    nodes.slice(index + 1, index + 4).map((other) => stray(node, other, draw(3e-15, 20e-15))),
  );
  const parts = circuit.parts.flatMap((part) => throughVia(part, draw(0.05e-9, 0.15e-9)));
  return { ports: feeds.map((feed) => feed.nodes[0]), parts: [...parts, ...feeds, ...pads, ...coupling] };
}

function stray(from: string, to: string, farads: number): Part {
  return { kind: "capacitor", name: `stray:${from}:${to}`, nodes: [from, to], farads };
}

function throughVia(part: Part, henries: number): Part[] {
  if (!part.nodes.includes(GROUND)) return [part];
  const via = `via:${part.name}`;
  const [a, b] = part.nodes.map((node) => (node === GROUND ? via : node));
  return [
    { ...part, nodes: [a, b] },
    { kind: "inductor", name: via, nodes: [via, GROUND], henries, q: 40, qExponent: 0.5 },
  ];
}
