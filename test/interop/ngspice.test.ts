import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { linear } from "../../src/base/spacing.js";
import { boardSchema } from "../../src/board/board-file.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { scratchFolder } from "../support/scratch.js";
import { runTool } from "./environment.js";

// The netlists are written out here, not made from the board files, so a slip in reading those shows too. They are
// functions of frequency because a coil of constant Q has a resistance that SPICE cannot sweep.

const coil = (name, a, b, henries, hz) =>
  `L${name} ${a} ${name}_q ${henries}\nR${name} ${name}_q ${b} ${(2 * Math.PI * hz * henries) / 50}`;

/** SPICE's diode clamps VJ and M, so a varactor is a fixed capacitor at its bias. */
const varactor = (name, a, b, [cjo, vj, m, cp, ohms], volts) =>
  `L${name} ${a} ${name}_l 0.7n\nR${name} ${name}_l ${name}_r ${ohms}\n` +
  `C${name} ${name}_r ${b} ${cjo / (1 + volts / vj) ** m + cp}p`;
const SMV1233 = [4.21, 11.87, 6.43, 0.81, 1.2];
const SMV1234 = [8.75, 2.3, 1.1, 1.2, 0.8];
const SMV1235 = [16.13, 8, 4, 2, 0.6];

/** The largest difference from ngspice's own S-parameter analysis, with ports on the nodes p1, p2, … */
async function worstDifference(board, bias, frequencies, netlist) {
  const folder = scratchFolder();
  const ports = board.ports.map((_, n) => n + 1);
  const names = ports.flatMap((m) => ports.map((n) => `s_${m}_${n}`));
  const theirs = [];
  for (const hz of frequencies) {
    const deck = [
      board.name,
      ...ports.map((n) => `V${n} p${n} 0 dc 0 ac 1 portnum ${n} z0 50`),
      netlist(hz),
      ".options noopac",
      ".control",
      "set numdgt=15",
      "set wr_singlescale",
      `sp lin 1 ${hz} ${hz}`,
      `wrdata s.txt ${names.join(" ")}`,
      "quit",
      ".endc",
      ".end\n",
    ];
    writeFileSync(join(folder, "deck.cir"), deck.join("\n"));
    await runTool("ngspice", ["-b", "deck.cir"], { cwd: folder });
    const row = readFileSync(join(folder, "s.txt"), "utf8").trim().split(/\s+/).map(Number);
    expect(row[0]).toBeCloseTo(hz, 0);
    theirs.push(...row.slice(-2 * names.length));
  }
  const ours = solveCircuit(board, Float64Array.from(frequencies), bias).s;
  expect(theirs).toHaveLength(ours.length);
  return Math.max(...theirs.map((value, at) => Math.abs(value - ours[at])));
}

test.each([
  [0, 0, 0],
  [5, 1, 5],
  [12, -3, 12],
  [0.7, -14, 2.2],
])("the solver agrees with ngspice on pi-tuner at (%d, %d, %d) V", async (U_DC1, U_DC2, U_DC3) => {
  const netlist = (hz) =>
    [
      coil("det", "p1", "a", 2.7e-9, hz),
      coil("p", "a", 0, 7.5e-9, hz),
      varactor("v1", "a", 0, SMV1233, U_DC1),
      coil("s", "a", "b", 2.7e-9, hz),
      varactor("v2", "b", "p2", SMV1234, U_DC1 - U_DC2),
      coil("esd", "p2", 0, 15e-9, hz),
      varactor("v3", "p2", 0, SMV1233, U_DC3),
    ].join("\n");
  const bias = { U_DC1, U_DC2, U_DC3 };
  expect(await worstDifference(loadBoard("pi-tuner"), bias, linear(690e6, 2.7e9, 11), netlist)).toBeLessThan(1e-6);
});

test("the solver agrees with ngspice on the four ports of dmn-low", async () => {
  const netlist = (hz) =>
    [
      coil("s1", "p3", "a1", 20e-9, hz),
      varactor("v1", "a1", "b1", SMV1235, 3),
      coil("s2", "p4", "a2", 20e-9, hz),
      varactor("v2", "a2", "b2", SMV1235, 7),
      coil("b", "b1", "c", 1.5e-9, hz),
      varactor("v3", "c", "b2", SMV1234, 5),
      coil("m1", "b1", "p1", 6.2e-9, hz),
      coil("m2", "b2", "p2", 5.6e-9, hz),
      "C1 p1 d1 4.7p\nR1 d1 0 0.3\nC2 p2 d2 4.3p\nR2 d2 0 0.3",
    ].join("\n");
  const bias = { U_DC1: 3, U_DC2: 7, U_DC3: 5 };
  expect(await worstDifference(loadBoard("dmn-low"), bias, linear(690e6, 960e6, 4), netlist)).toBeLessThan(1e-6);
});

test("the solver agrees with ngspice on lines, stubs and coils through self-resonance", async () => {
  const board = boardSchema.parse({
    name: "layout",
    ports: ["p1", "p2"],
    parts: {
      feed: { type: "line", nodes: ["p1", "a"], z0: 62, delay: "250ps" },
      open: { type: "line", nodes: ["a", "end"], z0: 35, delay: "60ps" },
      shorted: { type: "line", nodes: ["p2", "gnd"], z0: 90, delay: "110ps" },
      L: { type: "inductor", nodes: ["a", "b"], value: "15nH", q: 50, srf: "2.4GHz" },
      R: { type: "resistor", nodes: ["b", "gnd"], value: 330 },
      C: { type: "varactor", nodes: ["b", "p2"], part: "SMV1233", cathode: "U" },
    },
  });
  const netlist = (hz) =>
    [
      "T1 p1 0 a 0 z0=62 td=250p\nT2 a 0 far 0 z0=35 td=60p\nT3 p2 0 0 0 z0=90 td=110p\nR1 b 0 330",
      coil("w", "a", "b", 15e-9, hz),
      `Cw a b ${1 / ((2 * Math.PI * 2.4e9) ** 2 * 15e-9)}`,
      varactor("v", "b", "p2", SMV1233, 2),
    ].join("\n");
  // The feed is half a wave long at 2 GHz, where it has no admittance matrix.
  expect(await worstDifference(board, { U: 2 }, linear(400e6, 4e9, 10), netlist)).toBeLessThan(1e-6);
});
