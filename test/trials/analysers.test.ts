import { join } from "node:path";
import { expect, test } from "vitest";
import { found } from "../drivers/coded.js";
import { cli } from "../support/cli.js";
import { expectSafe, runningBench } from "../support/running.js";

const set = (...settings) => settings.flatMap((setting) => ["--set", setting]);
const calibratedHz = [50e6, 900e6];
const STRETCHED = found("stretched", { calibratedHz });
const ACCEPT = ["--accept", "stretched"];
const corrections = async ({ db }) => (await cli(["runs", "--db", db, "--json"])).json().map((run) => run.correction);

test("a stretched calibration is refused, and the analyser's own sweep gives a table", async () => {
  const bench = await runningBench({ vna: "cmt", calibratedHz });
  const stretched = await bench.cli("run", "recalibrate", ...set("bands=B20", "stop=905MHz", "points=21"), "--json");
  expect([stretched.code, stretched.json().findings]).toEqual([2, expect.arrayContaining([STRETCHED])]);
  const asFound = await bench.cli("run", "recalibrate", ...set("bands=B20", "setup=as-found"), "--json");
  expect(asFound.code, asFound.stderr).toBe(0);
  expect(await corrections(bench)).toEqual(["on"]);
});

test("a recalibration blames a calibration that does not hold, and not the board", async () => {
  const bench = await runningBench({ vna: "cmt", calibratedHz });
  const { code, stdout } = await bench.cli("run", "recalibrate", ...set("bands=B20", "points=41"), ...ACCEPT, "--json");
  const { result, findings } = JSON.parse(stdout);
  expect([code, result]).toMatchObject([3, { cause: "poor bench", table: 1, active: false }]);
  expect(findings).toContainEqual(STRETCHED);
});

test("the span that a killed run leaves behind does not pass for the calibrated one, in any database", async () => {
  const bench = await runningBench({ vna: "ena", calibratedHz });
  const killed = bench.start(
    "run",
    bench.procedure(`await bench.measure(BIAS); await prompt("Wait");`),
    ...set("points=5"),
    ...ACCEPT,
  );
  await new Promise((resolve) => {
    for (const stream of [killed.child.stdout, killed.child.stderr])
      stream.on("data", (text) => /Wait/.test(text) && resolve());
  });
  killed.child.kill("SIGKILL");
  await killed.done;
  const db = join(bench.folder, "other.db");
  const sweep = () =>
    cli(["run", "sweep", ...set("U_DC1=1,2", "points=5"), "--bench", bench.path, "--db", db, "--json"]);
  // The bench is refused until the killed run's guardian has let go of it.
  await expect.poll(async () => (await sweep()).json().findings, { timeout: 30_000 }).toContainEqual(STRETCHED);
  const again = await sweep();
  expect([again.code, again.json().findings]).toEqual([2, expect.arrayContaining([STRETCHED])]);
});

test("one frequency goes through a table", async () => {
  const bench = await runningBench({ vna: "hp8753" });
  const one = set("start=900MHz", "stop=900MHz", "points=1", "bands=ISM=900MHz:900MHz");
  const { code, stderr } = await bench.cli("run", "recalibrate", ...one);
  expect(code, stderr).toBe(0);
});

test("a frozen analyser ends the run after one retry, with the bias at zero", async () => {
  const bench = await runningBench({ onChange: ({ across }) => across.C3 > 2.5 && bench.inject("unplug", "vna") });
  const { code, stderr } = await bench.cli("run", "sweep", ...set("U_DC3=1,2,3,4", "points=5"));
  expect(code).toBe(1);
  expect(stderr.match(/Retry \d/g)).toEqual(["Retry 1"]);
  expect(stderr).toMatch(/could not be given back/);
  expectSafe(bench);
});
