import { spawnSync } from "node:child_process";
import { closeSync, openSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { writeFile } from "../../cli/exchange/destination.js";
import { writeUserFile } from "../../cli/files.js";
import { openStore } from "../../db/open.js";
import { touchstone } from "../exchange/files.js";
import { BIN, cli } from "../support/cli.js";
import { expectSafe, runningBench } from "../support/running.js";
import { scratchFolder } from "../support/scratch.js";
import { runTool } from "./environment.js";

test("a database that cannot grow fails the run safely, keeps what it has, and the run resumes", async () => {
  const bench = await runningBench();
  const grid = ["--set", "U_DC1=0:12:10", "--set", "C2=0:15:10"];
  const command = [process.execPath, BIN, "run", "sweep", ...grid, "--bench", bench.path, "--db", bench.db, "--json"];
  // The system refuses to write any file past 1 MB.
  const failure = await runTool("bash", ["-c", 'ulimit -f 1000; exec "$@"', "bash", ...command]).catch(
    (error) => error,
  );
  expect([failure.code, failure.stderr]).toEqual([
    1,
    expect.stringMatching(/Cannot write to the database .*runs\.db: the disk/),
  ]);
  expectSafe(bench);
  const { status, states } = JSON.parse(failure.stdout);
  const store = openStore(bench.db);
  onTestFinished(store.close);
  expect([status, states > 0, store.run(1).states]).toEqual(["failed", true, states]);
  expect((await bench.cli("resume", "1", "--json")).json()).toMatchObject({ status: "done", states: 100 });
});

// Linux answers every write to /dev/full as a full disk does.

test("a file that does not fit on the disk fails as disk-full, and leaves nothing behind", async () => {
  const folder = scratchFolder();
  const path = join(folder, "report.html");
  const full = (path) => ({
    finding: expect.objectContaining({ code: "disk-full", effect: "fails", values: { path } }),
  });
  symlinkSync("/dev/full", `${path}.${process.pid}.partial`);
  expect(() => writeUserFile(path, "text")).toThrow(expect.objectContaining(full(path)));
  expect(readdirSync(folder)).toEqual([]);
  await expect(writeFile("/dev/full", ["text"], { db: "none.db" })).rejects.toMatchObject(full("/dev/full"));
});

test.each(["--out /dev/full", "--out - >/dev/full"])("export %s exits with 1", async (out) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "a.s2p"), touchstone(0.1));
  await cli(["import", "a.s2p"], { cwd });
  const command = ["-c", `"$0" "$1" export 1 --format csv ${out}`, process.execPath, BIN];
  await expect(runTool("bash", command, { cwd })).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/disk is full/),
  });
});

test("a result that cannot be written to a full disk is a failure", () => {
  const full = openSync("/dev/full", "w");
  const args = [BIN, "run", "sweep", "--describe"];
  const { status, stderr } = spawnSync(process.execPath, args, { stdio: ["ignore", full, "pipe"], encoding: "utf8" });
  closeSync(full);
  expect([status, stderr]).toEqual([1, expect.stringContaining("[disk-full]")]);
});
