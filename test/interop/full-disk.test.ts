import { expect, onTestFinished, test } from "vitest";
import { openStore } from "../../db/open.js";
import { BIN } from "../support/cli.js";
import { expectSafe, runningBench } from "../support/running.js";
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
