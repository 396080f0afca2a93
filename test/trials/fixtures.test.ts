import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli } from "../support/cli.js";
import { codesOf } from "../support/findings.js";
import { shortfallDb } from "../support/recalibration.js";
import { runningBench } from "../support/running.js";

const set = (...pairs) => pairs.flatMap((pair) => ["--set", pair]);
const SEED = 4;

/** Runs calibrate-vna, and connects each of the simulator's `standards` when asked. */
async function calibrate(bench, settings, standards) {
  const guided = bench.start("run", "calibrate-vna", ...set("points=68", ...settings));
  for (const [asked, name] of Object.entries(standards)) {
    await guided.printed(new RegExp(asked));
    bench.connect(name);
    guided.child.stdin.write("\n");
  }
  guided.child.stdin.end();
  const done = await guided.done;
  bench.connect("board");
  return done;
}

/** Recalibrates, and gives the table with the most that it loses on the board without its fixture. */
async function tableThrough(bench, ...flags) {
  const run = await bench.cli("run", "recalibrate", ...set("points=68", "bands=B20-DL,B3-DL"), ...flags, "--json");
  const table = (await cli(["lut", "show", String(run.json().result.table), "--db", bench.db, "--json"])).json();
  const entries = table.entries.filter(({ scenario }) => scenario === "hand");
  return { table, lostDb: shortfallDb(bench.board, { ...table, entries }, { seed: SEED }) };
}

test("calibrate-vna keeps a fixture with the bench, and tables through it are the best at the pads", async () => {
  const bench = await runningBench({ fixture: 150e-12, seed: SEED });
  const standards = {
    "fixture's thru": "fixture-thru",
    "fixture's short": "fixture-short",
    "fixture's line": "fixture-line",
  };
  const misnamed = await calibrate(bench, ["method=trl", "reflect=short"], {
    ...standards,
    "fixture's short": "fixture-open",
  });
  expect(misnamed).toMatchObject({ code: 1, stderr: expect.stringContaining("[wrong-standard]") });
  const long = await calibrate(bench, ["method=trl", "reflect=short"], {
    ...standards,
    "fixture's line": "fixture-line-2",
  });
  expect(long.stderr).toContain("[fixture-unsound]");

  for (const [settings, asked] of [
    [["method=trl", "reflect=short"], standards],
    [["method=2x-thru"], { "fixture's 2x-thru": "fixture-thru" }],
  ]) {
    expect((await calibrate(bench, settings, asked)).code).toBe(0);
    const { table, lostDb } = await tableThrough(bench);
    expect(table).toMatchObject({ active: true, planes: [{ fixture: true }, { fixture: true }] });
    expect(codesOf(table)).not.toContain("track-at-antenna");
    expect(lostDb).toBeLessThan(0.1);
  }
  const wider = await bench.cli("run", "sweep", ...set("plan=4", "start=500MHz"));
  expect(wider).toMatchObject({ code: 2, stderr: expect.stringContaining("keeps this bench's fixture") });

  appendFileSync(bench.path, "fixtures: { port2: { delay: 0 } }\n");
  const { table, lostDb } = await tableThrough(bench);
  expect(codesOf(table)).toContain("track-at-antenna");
  expect(lostDb).toBeGreaterThan(0.5);
});

test("a stored run of a 2x-thru gives halves for the bench file, and an exported antenna says where it was measured", async () => {
  const bench = await runningBench({ fixture: 150e-12, seed: SEED });
  const once = set("U_DC1=0", "U_DC2=0", "U_DC3=0", "points=68");
  const stored = (...args) => cli([...args, "--db", bench.db]);
  const out = join(bench.folder, "halves");
  await bench.cli("run", "sweep", ...once);
  expect(await stored("fixture", "--thru", "run:1", "--out", out)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("[wrong-standard]"),
  });
  expect(existsSync(out)).toBe(false);
  bench.connect("fixture-thru");
  expect((await bench.cli("run", "sweep", ...once)).code).toBe(0);
  expect((await stored("fixture", "--thru", "run:2", "--out", out)).code).toBe(0);

  appendFileSync(bench.path, "fixtures: { port1: { file: halves/port1.s2p }, port2: { file: halves/port2.s2p } }\n");
  bench.connect("hand");
  await bench.cli("run", "sweep", ...once, ...set("ports=1"));
  const antenna = join(bench.folder, "measured.s1p");
  await stored("export", "3", "--out", antenna);
  expect(readFileSync(antenna, "utf8")).toMatch(/Reference planes: port 1 behind a fixture of 1\d\d ps/);
  bench.connect("board");
  expect((await tableThrough(bench)).lostDb).toBeLessThan(0.1);
  const others = ["csv", "json"].map((format) => join(bench.folder, `as-${format}.${format}`));
  for (const file of others) await stored("export", "3", "--out", file);
  const antennas = [antenna, ...others].flatMap((file) => ["--antenna", file]);
  const built = await stored("lut", "build", "1", ...antennas, "--bands", "B20-DL");
  expect(built.stdout.match(/measured with port 1 behind a fixture of 1\d\d ps$/gm)).toHaveLength(3);
});
