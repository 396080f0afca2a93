import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { simBench } from "../support/sim.js";
import { dashboardRuns, labComputer, ROOT, serving } from "./machine.js";

const BIN = join("node_modules", "tunebench", "dist", "cli", "main.js");
const DEMO_RUNS = [
  { procedure: "recalibrate", status: "done" },
  { procedure: "sweep", status: "done" },
];
const SMALL_SWEEP = ["run", "sweep", "--set", "U_DC1=0:12:3", "--set", "U_DC2=0", "--set", "U_DC3=5"];

test.each([22, 24, 26])(
  "on Node %i with no install scripts and no compiler, it sweeps and runs a procedure",
  async (node) => {
    const lab = await labComputer({ node });
    await lab.install(inject("packed"));
    const { path } = await simBench();
    expect(await lab.tunebench(...SMALL_SWEEP, "--bench", path)).toMatchObject({ status: "done", states: 3 });
    await lab.tunebench("init");
    expect(await lab.tunebench("run", "c1-scan.ts", "--bench", path)).toMatchObject({ status: "done", states: 13 });
    expect(await lab.tunebench("runs")).toHaveLength(2);
    // The serial port's module has an install script too, and must work without it.
    const ports = "import('serialport').then(({ SerialPort }) => console.log(typeof SerialPort.binding.open))";
    expect(await lab.run("node", "-e", ports)).toBe("function\n");
  },
);

test("the installed demo serves the dashboard, and a user's procedure type-checks", async () => {
  const lab = await labComputer({ node: 24 });
  await lab.install(inject("packed"));
  const { url } = JSON.parse(await serving("node", [BIN, "demo", "--port", "0", "--json"], lab, /^\{.*\}\n$/s));
  expect(await dashboardRuns(url)).toMatchObject(DEMO_RUNS);

  await lab.tunebench("init");
  expect(JSON.parse(readFileSync(join(lab.cwd, "bench.schema.json"), "utf8")).properties).toHaveProperty("vna");
  expect((await lab.tunebench("run", "c1-scan.ts", "--bench", "bench.yaml", "--dry-run")).states).toBe(13);
  const tsc = [join(ROOT, "node_modules", "typescript", "bin", "tsc"), "--noEmit", "--strict", "--module", "nodenext"];
  await lab.run("node", ...tsc, "c1-scan.ts");
  const text = readFileSync(join(lab.cwd, "c1-scan.ts"), "utf8");
  writeFileSync(join(lab.cwd, "wrong.ts"), text.replace("parameters.steps)", "parameters.stpes)"));
  await expect(lab.run("node", ...tsc, "wrong.ts")).rejects.toMatchObject({ stdout: expect.stringMatching(/stpes/) });
});

test.each([
  ["installed for a later Node, where it would crash this one", 24],
  ["whose install script was blocked", 20],
])("on Node 20, a SQLite module %s gets one sentence, and off still works", async (_, node) => {
  const lab = await labComputer({ node, npm: "own" });
  await lab.install("--ignore-scripts", inject("packed"));
  const old = await labComputer({ node: 20, npm: "own" });
  const tunebench = (...args) => old.run("node", join(lab.cwd, BIN), ...args);
  const sim = await simBench();
  for (const command of [["runs"], [...SMALL_SWEEP, "--bench", sim.path], ["serve", "--port", "0"]]) {
    await expect(tunebench(...command)).rejects.toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /^The SQLite module .* Node 20\..* "npm install" there with this Node\. \[sqlite-missing\]\n$/,
      ),
    });
  }
  expect(sim.changes).toHaveLength(1);
  expect(JSON.parse(await tunebench("off", "--bench", sim.path, "--json"))).toMatchObject({ safe: true });
});

test("on Node 20, it sweeps once SQLite has been built", async () => {
  const lab = await labComputer({ node: 20, npm: "own" });
  await lab.install("--ignore-scripts", inject("packed"));
  // This checkout's module was built by the same install script, which takes minutes and checks nothing of ours.
  const addon = join("node_modules", "better-sqlite3", "build", "Release", "better_sqlite3.node");
  cpSync(join(ROOT, addon), join(lab.cwd, addon));
  const { path } = await simBench();
  expect(await lab.tunebench(...SMALL_SWEEP, "--bench", path)).toMatchObject({ status: "done", states: 3 });
  await lab.tunebench("init");
  expect(await lab.tunebench("run", "c1-scan.ts", "--bench", path)).toMatchObject({ status: "done", states: 13 });
});
