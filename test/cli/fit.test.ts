import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { finding } from "../../src/findings/finding.js";
import { readNetwork } from "../../src/formats/read.js";
import { builtBoard } from "../model/built-board.js";
import { storeRun } from "../model/stored-run.js";
import { cli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

test("fit, compare and predict on a run of S11 and S21", async () => {
  const cwd = scratchFolder();
  const board = loadBoard("series-varactor");
  const built = builtBoard(board, { seed: 1, points: 21, parameters: ["S11", "S21"] });
  const store = openStore(join(cwd, "tunebench.db"), { create: true });
  for (const volts of [
    [0, 0.5, 1, 2, 4, 10],
    [0, 1],
  ])
    storeRun(
      store,
      board,
      volts.map((U_DC1) => built.measure({ U_DC1 })),
    );
  store.close();
  const run = (line) => cli(line.split(" "), { cwd });

  expect((await run("fit 1 --to 2GHz --json")).json()).toMatchObject({ model: 1, kind: "embedding", states: 6 });
  expect((await run("fit 1 --kind circuit")).stdout).toMatch(/feed 1 delay +0 s +[\d.]+ ps/);
  expect(await run("fit 2")).toMatchObject({ code: 2, stderr: expect.stringMatching(/Add at least.*\n {2}U_DC1 = /) });
  expect((await run("compare 1 --model 1 --json")).json().rmsDb).toBeLessThan(-55);
  expect((await run("compare 1")).stdout).toMatch(/from its nominal circuit[\s\S]*S21[\s\S]*5: U_DC1 = 10 V/);

  writeFileSync(join(cwd, "states.csv"), "U_DC1\n3\n");
  const { frequencies, states } = (await run("predict 1 --states states.csv --json")).json();
  expect(Math.max(...frequencies)).toBeLessThanOrEqual(2e9);
  const [re, im] = built.exact({ U_DC1: 3 }).s.slice(4, 6);
  expect(states[0].s[0]).toEqual([
    [expect.any(Array), null],
    [[expect.closeTo(re, 2), expect.closeTo(im, 2)], null],
  ]);
  expect((await run("predict 1 --bias U_DC1=3")).json().states).toEqual(states);
  expect((await run("predict 1 --bias C1=3 --out state.s2p")).code).toBe(0);
  expect([...readNetwork(readFileSync(join(cwd, "state.s2p")), "state.s2p").s.slice(4, 6)]).toEqual(
    states[0].s[0][1][0],
  );
  expect(await run("predict 1 --bias C1=3 --out state.s1p")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/\.s2p/),
  });
  const degrees = (Math.atan2(im, re) * 180) / Math.PI;
  expect((await run(`closest 1 --at 690MHz --phase ${degrees} --json`)).json().bias.U_DC1).toBeCloseTo(3, 1);
  writeFileSync(join(cwd, "states.csv"), "U_DC1\n3\n12\n");
  const near = await run("predict 1 --states states.csv");
  expect(near).toMatchObject({ code: 0, stderr: expect.stringMatching(/Extrapolated to 1 .*C1 would see 12 V/) });
  expect(near.json().states[1].s[0][1][0][0]).toBeCloseTo(built.exact({ U_DC1: 12 }).s[4], 1);
  writeFileSync(join(cwd, "states.csv"), "U_DC1\n3\n25\n");
  const beyond = await run("predict 1 --states states.csv");
  expect(beyond).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(/states.csv, state 2.*25 V.*\[outside-model\]/),
  });
});

test("raw traces are fitted only once that is accepted, and predict and closest then warn of them", async () => {
  const cwd = scratchFolder();
  const board = loadBoard("series-varactor");
  const built = builtBoard(board, { seed: 1, points: 3 });
  const store = openStore(join(cwd, "tunebench.db"), { create: true });
  const samples = [0, 1, 2, 4, 10, 30].map((U_DC1) => built.measure({ U_DC1 }));
  storeRun(store, board, samples, { findings: [finding("uncorrected", { parameters: ["S11"], all: true })] });
  store.close();
  const refused = await cli(["fit", "1", "--accept", "stretched", "--json"], { cwd });
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining("--accept uncorrected") });
  expect(refused.json().findings).toMatchObject([{ code: "uncorrected" }]);
  for (const line of [
    "fit 1 --kind embedding --accept uncorrected",
    "predict 1 --bias U_DC1=3",
    "closest 1 --at 690MHz --phase 45",
  ]) {
    expect(await cli(line.split(" "), { cwd })).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("[uncorrected]"),
    });
  }
  const { findings } = (await cli("closest 1 --at 690MHz --phase 45 --json".split(" "), { cwd })).json();
  expect(findings).toMatchObject([{ code: "uncorrected", accepted: true }]);
});
