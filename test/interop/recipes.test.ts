import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openDatabase } from "../../index.js";
import { valueAt } from "../../src/rf/network.js";
import { cli } from "../support/cli.js";
import { blocksOf } from "../support/manual.js";
import { scratchFolder } from "../support/scratch.js";
import { simBench } from "../support/sim.js";
import { PYTHON, runTool } from "./environment.js";

test("the manual's Python recipe finds the state with the highest S21, and scikit-rf reads the folder", async () => {
  const cwd = scratchFolder();
  const board = join(cwd, "l-tuner.yaml");
  writeFileSync(board, blocksOf("tutorial.md")[0].body);
  const { path } = await simBench({ board });
  await cli(["run", "sweep", "--bench", path, "--set", "U1=0,12", "--set", "U2=0,5"], { cwd });
  await cli(["export", "1", "--out", "run1.npz"], { cwd });
  await cli(["export", "1", "--format", "touchstone", "--out", "files"], { cwd });
  const db = openDatabase(join(cwd, "tunebench.db"));
  onTestFinished(db.close);
  const [best] = [...db.states(1)]
    .map(({ bias, network }) => ({ bias, db: 20 * Math.log10(Math.hypot(...valueAt(network, "S21", 900e6))) }))
    .sort((a, b) => b.db - a.db);

  const { body } = blocksOf("recipes.md").find(({ language }) => language === "python");
  const [, level, U1, U2] = /(\S+) dB at U1 = (\S+) V, U2 = (\S+) V/.exec(await runTool(PYTHON, ["-c", body], { cwd }));
  expect(Number(level)).toBeCloseTo(best.db, 1);
  expect([Number(U1), Number(U2)]).toEqual([expect.closeTo(best.bias.U1, 2), expect.closeTo(best.bias.U2, 2)]);
  const count = "import skrf; print(len(skrf.NetworkSet.from_dir('files')))";
  expect(await runTool(PYTHON, ["-c", count], { cwd })).toMatch(/^4$/m);
});
