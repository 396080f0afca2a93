import { expect, test } from "vitest";
import { parseBoard } from "../../src/board/board-file.js";
import { compareTechnologies } from "../../src/design/technologies.js";

test("on one network, the wider tuning range covers more antennas", () => {
  const text = `ports: [a, b]
parts:
  L1: { type: inductor, nodes: [a, m], value: 5nH }
  C1: { type: varactor, nodes: [m, b], cathode: U, maxVolts: 1, table: [[0, 20pF], [1, 2pF]] }`;
  const bands = [{ name: "spot", ranges: [{ startHz: 900e6, stopHz: 900e6 }] }];
  const rows = compareTechnologies(parseBoard(Buffer.from(text), "series.yaml"), { bands });
  const share = (start) => rows.find(({ technology }) => technology.startsWith(start)).bands[0].share;
  expect(share("as it is")).toBeGreaterThan(share("diode") + 0.02);
  expect(share("diode")).toBeGreaterThan(share("MEMS") + 0.02);
  // Both span 3 : 1, with little loss.
  expect(share("BST")).toBeCloseTo(share("diode"), 1);
  expect(share("bank, MEMS")).toBeGreaterThan(share("MEMS"));
});
