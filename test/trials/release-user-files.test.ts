import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { statesOf } from "../release/contents.js";
import { recorded, releases } from "../release/lab.js";
import { roughly, workplace } from "../release/workplace.js";

test("a user's procedure runs with their own supply driver, bench file and board file", async () => {
  const lab = workplace(null);
  await lab.simulate("supplies.yaml", "--board board.yaml --vna pna --bias supplies --supply hmp");
  const line = "run procedure.ts --bench supplies.yaml --set steps=5 --set frequency=950MHz";
  expect(await lab.json(line, "\n2\n")).toMatchObject({
    status: "done",
    safe: true,
    checks: [{ name: "least insertion loss", passed: true }],
    result: { board: "own-tuner", antennas: 1, dryRun: false, volts: 2, points: 5, values: 40, read: 31 },
  });
  expect(statesOf(lab, "tunebench.db", 1).map(({ measured }) => JSON.parse(measured).U_DC1)).toEqual(
    [0, 2, 4, 6, 8].map((volts) => expect.closeTo(volts, 1)),
  );
});

test("a procedure's calls and the exit codes hold, on a text board and a user's analyser driver", async () => {
  const lab = workplace();
  await lab.simulate("text.yaml", "--vna ena --bias text");
  async function outcome(flags) {
    const { code, json } = await lab.run(`run context.ts --bench text.yaml ${flags}`);
    return { ...json(), exit: code };
  }
  expect(await outcome("--serial PT-001")).toMatchObject({
    exit: 0,
    status: "done",
    states: 2,
    result: {
      correctionFault: null,
      noiseDb: expect.closeTo(-60, -1.3),
      measuredAgain: true,
      hasTable: true,
      stop: 980e6,
    },
  });
  expect(await outcome("--set fail=true")).toMatchObject({ exit: 1, status: "failed", states: 2, safe: true });
  expect((await lab.run("run context.ts --bench text.yaml --set mostLossDb=much")).code).toBe(2);
  expect(await outcome("--set mostLossDb=0.01")).toMatchObject({ exit: 3, status: "missed", safe: true });

  const waiting = lab.start("run procedure.ts --bench text.yaml");
  await waiting.printed(/Close the lid/);
  for (const word of ["pause", "continue", "abort"]) await lab.json(`${word} --bench text.yaml`, "", [0]);
  const { code, json } = await waiting.done;
  expect({ ...json(), exit: code }).toMatchObject({ exit: 130, status: "aborted", safe: true });
});

test("a board with banks is swept and held by its codes", async () => {
  const lab = workplace(null);
  await lab.simulate("banks.yaml", "--vna pna --board bank-tuner");
  await lab.json("run sweep --bench banks.yaml --set N1=0..30/15 --set N2=7 --set order=given", "", [0]);
  expect(statesOf(lab, "tunebench.db", 1).map(({ set }) => [set.N1, set.N2])).toEqual([0, 15, 30].map((N1) => [N1, 7]));

  const held = lab.start("hold --bench banks.yaml --set N1=3");
  await held.printed(/N1/);
  await lab.json("abort --bench banks.yaml", "", [0]);
  expect((await held.done).code).toBe(0);
});

test("a user's scripts get the same from the library, board files, a kit file and stored models", () => {
  expect(workplace(releases()[0]).scripts()).toMatchObject(roughly(recorded("script")));
});

test.skipIf(spawnSync("cc", ["--version"]).error)("a user's firmware reads an entry from the C header", async () => {
  const lab = workplace("0.2.0");
  await lab.json("lut export 1 --out tuner_table.h");
  execFileSync("cc", ["-std=c99", "-o", "firmware", "firmware.c"], { cwd: lab.cwd });
  const [{ codes, bias, meetsMatch }] = recorded("0.2.0/database")["tables/1"].entries;
  expect(JSON.parse(execFileSync(join(lab.cwd, "firmware"), { encoding: "utf8" }))).toEqual([
    codes.U_DC2,
    Math.round(1000 * bias.U_DC2),
    Number(meetsMatch),
  ]);
});
