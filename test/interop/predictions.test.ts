import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { finding } from "../../src/findings/finding.js";
import { builtBoard } from "../model/built-board.js";
import { storeRun } from "../model/stored-run.js";
import { cli } from "../support/cli.js";
import { fitRun } from "../support/fitting.js";
import { scratchFolder } from "../support/scratch.js";
import { PYTHON_WITH_SKRF_2, runTool } from "./environment.js";

test("scikit-rf 2, SciPy and NumPy read a model's predictions to the same values", async () => {
  const cwd = scratchFolder();
  const board = loadBoard("pi-tuner");
  const built = builtBoard(board, { seed: 1, points: 5 });
  const store = openStore(join(cwd, "tunebench.db"), { create: true });
  const levels = [0, 1, 3, 6];
  const biases = levels.flatMap((a) =>
    levels.flatMap((b) => levels.map((c) => ({ U_DC1: a + b, U_DC2: b, U_DC3: c }))),
  );
  const samples = biases.map((bias) => built.measure(bias));
  storeRun(store, board, samples, { findings: [finding("drifted", { driftDb: -45 })] });
  fitRun(store, 1, { kind: "embedding" });
  store.close();
  writeFileSync(join(cwd, "states.csv"), "U_DC1,U_DC2,U_DC3,label\n5,1,5,📡 hand\n2.5,0.5,1,\n");
  const predict = (...more) => cli(["predict", "1", "--states", "states.csv", ...more], { cwd });
  for (const out of ["p.mdf", "p.mat", "p.npz", "v1/", "v2/ --touchstone-version 2"])
    expect((await predict("--out", ...out.split(" "))).code).toBe(0);

  const { frequencies, states } = (await predict()).json();
  const script = fileURLToPath(new URL("predictions.py", import.meta.url));
  const read = JSON.parse((await runTool(PYTHON_WITH_SKRF_2, [script], { cwd })).trim().split("\n").at(-1));
  const expected = states.map(({ bias, s }) => ({ bias, frequencies, s }));
  const formats = ["mdif", "touchstone 1", "touchstone 2", "mat", "npz"];
  expect(read.states).toEqual(Object.fromEntries(formats.map((format) => [format, expected])));
  expect(read.mat).toEqual({
    errorDb: states.map(({ errorDb }) => errorDb),
    label: ["📡 hand", ""],
    findings: expect.stringMatching(/\(predicted\)\n.*\(drifted\)/),
  });
});
