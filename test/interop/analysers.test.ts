import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { linear } from "../../src/base/spacing.js";
import { traceOf } from "../../src/rf/network.js";
import { lopsided, simAnalyser } from "../support/analyser.js";
import { PYTHON, runTool } from "./environment.js";

const SCRIPT = fileURLToPath(new URL("analysers-skrf.py", import.meta.url));

test.each(["pna", "znb"])("scikit-rf's commands measure the device on a simulated %s", async (name) => {
  const { server } = await simAnalyser(name, { noiseDb: -Infinity, splitSeed: 2 });
  const read = JSON.parse(await runTool(PYTHON, ["-B", SCRIPT, name, server.resource]));
  const truth = lopsided(Float64Array.from(linear(1e9, 2e9, 101)));
  expect(read).toMatchObject({ stop: 2e9, error: expect.stringMatching(/^\+?0,/) });
  for (const parameter of ["S11", "S12", "S21", "S22"]) expect(read[parameter]).toEqual([...traceOf(truth, parameter)]);
  if (name !== "pna") return;
  const realS21 = traceOf(truth, "S21").filter((_, at) => at % 2 === 0);
  expect([read.snp.slice(0, 101), read.snp.slice(303, 404)]).toEqual([[...truth.frequencies], [...realS21]]);
});
