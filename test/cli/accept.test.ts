import { appendFileSync } from "node:fs";
import { expect, test } from "vitest";
import { cli } from "../support/cli.js";
import { codesOf } from "../support/findings.js";
import { expectSafe, runningBench } from "../support/running.js";

const SWEEP = ["run", "sweep", "--set", "U_DC1=0,1,2,4,10,30", "--set", "points=5", "--json"];
const rawBench = () => runningBench({ vna: "nanovna-v2", board: "series-varactor" });
const accepted = { code: "uncorrected", blames: "bench", accepted: true };

test("raw traces are refused before anything moves, and once accepted the finding travels with the data", async () => {
  const bench = await rawBench();
  const stored = async (...args) => (await cli([...args, "--db", bench.db, "--json"])).json();
  const before = bench.changes.length;
  const refused = await bench.cli(...SWEEP);
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining("--accept uncorrected") });
  expect(refused.json()).toMatchObject({ run: null, findings: [{ code: "uncorrected", effect: "stops" }] });
  expect([bench.changes.length, await stored("runs")]).toEqual([before, []]);

  const run = await bench.cli(...SWEEP, "--accept", "uncorrected");
  expect([run.code, run.json().states]).toEqual([0, 6]);
  expectSafe(bench);
  for (const document of [run.json(), await stored("show", "1"), await stored("fit", "1")]) {
    expect(document.findings).toContainEqual(expect.objectContaining(accepted));
  }
});

test("the bench file can accept a finding, and a code that it mistypes still lets the outputs be switched off", async () => {
  const bench = await rawBench();
  appendFileSync(bench.path, "accept:\n  - uncorrected\n");
  expect((await bench.cli(...SWEEP)).json()).toMatchObject({ status: "done", findings: [accepted] });
  appendFileSync(bench.path, "  - streched\n");
  const [mistyped, off] = [await bench.cli(...SWEEP), await cli(["off", "--bench", bench.path])];
  expect([mistyped.code, codesOf(mistyped.json()), off.code]).toEqual([2, ["bad-bench-file"], 0]);
  expect(mistyped.stderr).toMatch(/line \d+.*Did you mean "stretched"/);
});

test("a calibration whose standards were never changed is a run that failed, and not bad usage", async () => {
  const bench = await rawBench();
  bench.connect("load");
  const args = ["run", "calibrate-vna", "--set", "points=5", "--bench", bench.path, "--db", bench.db, "--json"];
  const { code, json } = await cli(args, { input: "\n\n\n\n" });
  expect([code, json().status, codesOf(json())]).toEqual([1, "failed", ["calibration-failed"]]);
});
