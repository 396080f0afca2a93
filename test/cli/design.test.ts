import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { linear } from "../../src/base/spacing.js";
import { writeTouchstone } from "../../src/formats/touchstone/write.js";
import { fitEmbedding } from "../../src/model/embedding/fit.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { cli } from "../support/cli.js";
import {
  antennaOf,
  couplingsDb,
  matchedInTurn,
  PUBLISHED,
  symmetricMatrix,
  throughSolver,
} from "../support/coupled-antennas.js";
import { scratchFolder } from "../support/scratch.js";

function workplace() {
  const cwd = scratchFolder();
  const antenna = antennaOf([PUBLISHED.A, PUBLISHED.B, symmetricMatrix(3, Array(12).fill(0.5))]);
  writeFileSync(join(cwd, "three.s3p"), writeTouchstone(antenna));
  writeFileSync(join(cwd, "one.s1p"), "# GHz S RI R 50\n0.9 0.1 0.4\n1.8 -0.9 0\n");
  return { cwd, antenna, design: (line) => cli(["design", ...line.split(" ")], { cwd }) };
}

test("decouple answers every frequency of a file, and the same of a stored run", async () => {
  const { cwd, antenna, design } = workplace();
  const store = openStore(join(cwd, "tunebench.db"), { create: true });
  store.addState(store.createRun({ procedure: "import", status: "done" }), { index: 0, bias: {}, network: antenna });
  store.close();
  const [file, run] = await Promise.all([design("decouple three.s3p --json"), design("decouple --run 1")]);
  const { points } = file.json();
  expect(points).toMatchObject([
    { hz: 1e9, k: 0, stages: [], solved: true },
    { hz: 1.001e9, k: 3, stages: [{ bridges: [{ ports: [1, 2] }, { ports: [1, 3] }, { ports: [2, 3] }] }] },
    { hz: 1.002e9, stages: [], solved: false },
  ]);
  expect(Math.max(...couplingsDb(matchedInTurn(throughSolver(PUBLISHED.B, points[1].stages))))).toBeLessThan(-10);
  expect([file.code, file.stderr]).toEqual([0, expect.stringContaining("not passive")]);
  expect(run.stdout).toMatch(/^Decoupling is needed.*\n1 GHz +0 .* none .*\n1.001 GHz +3 .* DN3 .*unsolved/s);
});

test("the board that decouple writes puts all of the power into the antenna", async () => {
  const { design } = workplace();
  expect((await design("decouple three.s3p --at 1.001GHz --board-out b.yaml")).stdout).toContain("stage1_bridge2_3");
  const budget = await design("budget --board b.yaml --antenna three.s3p --at 1.001GHz --eta-cd 80% --json");
  const port = { delivered: expect.closeTo(1, 6), totalEfficiency: expect.closeTo(0.8, 6) };
  expect(budget.json().points).toMatchObject([{ ports: [port, port, port] }]);
});

test("coverage of a fitted model agrees with the board that it was fitted to", async () => {
  const { cwd, design } = workplace();
  const board = loadBoard("series-varactor");
  const frequencies = Float64Array.from(linear(690e6, 2.7e9, 68));
  const samples = [0, 1, 2, 4, 10, 20, 30].map((U_DC1) => ({
    bias: { U_DC1 },
    network: solveCircuit(board, frequencies, { U_DC1 }),
  }));
  const store = openStore(join(cwd, "tunebench.db"), { create: true });
  store.addModel(store.createRun({ procedure: "sweep", status: "done", board }), fitEmbedding(board, samples));
  store.close();
  const [nominal, fitted] = await Promise.all(
    ["--board series-varactor", "--model 1"].map((what) => design(`coverage ${what} --antenna one.s1p --json`)),
  );
  const shares = nominal.json().bands.map(({ share }) => expect.closeTo(share, 2));
  expect(fitted.json().bands).toMatchObject([
    { band: "low", share: shares[0], antenna: { share: 1 } },
    { band: "high", share: shares[1], antenna: { share: 0 } },
  ]);
});

test.each([
  ["decouple", /a file or --run/],
  ["decouple three.s3p --at 1.002GHz --board-out b.yaml", /no design at 1.002 GHz.*not passive/],
  ["budget --board pi-tuner --bias U_DC1=1,U_DC2=3,U_DC3=0 --antenna one.s1p", /forward-biased/],
  ["budget --board dmn-high --bias U_DC1=1,U_DC2=3 --antenna one.s1p", /antenna with 2 ports/],
])("design %s is refused", async (line, message) => {
  expect(await workplace().design(line)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
