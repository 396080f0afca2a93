import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { STEP_VOLTS, tableFolder } from "../support/tables.js";

const antennas = ["--antenna", "free=free-space.s1p", "--antenna", "hand=hand.s1p"];

it("builds, lists, compares, activates and exports tables", async () => {
  const { folder, lut } = tableFolder("=SN-1");
  const built = (await lut("build", "1", ...antennas, "--bands", "B8-DL,B1", "--json")).json();
  expect(built).toMatchObject({ table: 1, model: 1, run: 1, active: false, acrossScenarios: { length: 2 } });
  expect(built.scenarios).toEqual([
    { name: "free", file: "free-space.s1p" },
    { name: "hand", file: "hand.s1p" },
  ]);
  expect(built.entries.map(({ band, scenario }) => `${band} ${scenario}`)).toEqual([
    "B8-DL free",
    "B8-DL hand",
    "B1 free",
    "B1 hand",
  ]);
  for (const { bias, codes, gainDb, untuned } of built.entries) {
    expect(bias.U_DC2).toBeCloseTo(codes.U_DC2 * STEP_VOLTS, 8);
    expect(gainDb).toBeGreaterThan(untuned.gainDb);
  }

  const second = await lut("build", "2", ...antennas, "--bands", "B8-DL,B40");
  expect(second.stdout).toMatch(/table 2 of pi-tuner =SN-1\nModel 2, fitted to run 2.*\nAntenna free: free-space.s1p/);
  const diff = (await lut("diff", "1", "--json")).json();
  expect(diff).toMatchObject({
    old: 1,
    new: 2,
    entries: { length: 3 },
    onlyInOld: { length: 3 },
    onlyInNew: { length: 3 },
  });
  expect(diff.worstLostDb).toBeGreaterThan(0);

  await lut("activate", "2");
  const back = await lut("activate", "1", "--json");
  expect(back.json()).toMatchObject({ table: 1, previous: 2, findings: [{ code: "unverified" }] });
  expect(back.stderr).toMatch(/never measured/);
  expect((await lut("list", "--json")).json()).toMatchObject([
    { table: 2, active: false },
    { table: 1, active: true },
  ]);

  await lut("export", "1", "--out", "table.csv");
  const [heading, ...rows] = readFileSync(join(folder, "table.csv"), "utf8")
    .trim()
    .split("\n")
    .map((row) => row.split(","));
  expect(rows).toHaveLength(6);
  expect(Object.fromEntries(heading.map((name, at) => [name, rows[3][at]]))).toMatchObject({
    band: "B1",
    U_DC2: String(built.entries[2].bias.U_DC2),
    U_DC2_code: String(built.entries[2].codes.U_DC2),
    antennaFile: "free-space.s1p",
    serial: "'=SN-1",
    model: "1",
  });
  expect((await lut("export", "1", "--format", "json")).json().entries).toEqual(built.entries);
});

it("refuses bad input with exit code 2, and stores nothing", async () => {
  const { lut } = tableFolder();
  for (const [message, ...args] of [
    [/needs an antenna file/, "build", "1"],
    [/Cannot read none.s1p/, "build", "1", "--antenna", "a=none.s1p"],
    [/no band "B99"/, "build", "1", ...antennas, "--bands", "B99"],
    [/table 1/, "activate", "1"],
  ]) {
    expect(await lut(...args)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringMatching(message) });
  }
  expect((await lut("list", "--json")).json()).toEqual([]);
});
