import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openStore } from "../../db/open.js";
import { cli } from "../support/cli.js";
import { expectSafe, runningBench } from "../support/running.js";

test("a sweep goes through the drivers into the database, with its provenance", async () => {
  const bench = await runningBench();
  const grid = ["--set", "U_DC1=0:12:3", "--set", "U_DC2=-3,6", "--set", "U_DC3=5", "--set", "start=700MHz"];
  const { code, stderr, json } = await bench.cli(
    "run",
    "sweep",
    ...grid,
    "--tag",
    "cold",
    "--operator",
    "lab",
    "--json",
  );
  expect([code, json()]).toMatchObject([0, { run: 1, status: "done", states: 5 }]);
  expect(stderr).toMatch(
    /U_DC1 takes 3 values from 0 V to 12 V, in steps of 6 V.\nU_DC2 takes 2 values: -3 V, 6 V.\nU_DC3 stays at 5 V/,
  );
  expect(stderr).toMatch(/Skipped 1 illegal/);
  expect(json().stability.noiseDb).toBeLessThan(-50);
  expectSafe(bench);
  const store = openStore(bench.db);
  onTestFinished(store.close);
  const run = store.run(1);
  expect(run).toMatchObject({
    board: { name: "pi-tuner" },
    serial: "SIM-1",
    operator: "lab",
    tags: ["cold"],
    planned: 5,
  });
  expect(run.provenance.bench.text).toBe(readFileSync(bench.path, "utf8"));
  expect(run.provenance.instruments[0].identity).toMatch(/Keysight|Agilent/);
  expect(run.provenance.source.text).toContain("defineProcedure");
  expect([run.provenance.setup.correction, store.layout(1).frequencies[0]]).toEqual(["on", 700e6]);
  for (const { bias, measured } of store.stateInfos(1)) expect(measured.U_DC2).toBeCloseTo(bias.U_DC2, 1);
  const listed = await cli(["runs", "cold", "--db", bench.db, "--json"]);
  expect(listed.json()).toMatchObject([{ run: 1, procedure: "sweep", status: "done", states: 5 }]);
});

test("a dry run counts the states, and touches neither the bench nor the database", async () => {
  const bench = await runningBench();
  const before = bench.changes.length;
  const { json } = await bench.cli(
    "run",
    "sweep",
    "--set",
    "U_DC1=0:12:5",
    "--set",
    "C2=0:15:6",
    "--dry-run",
    "--json",
  );
  expect(json()).toMatchObject({ run: null, states: 30 });
  expect(json().seconds).toBeGreaterThan(0);
  const slip = await bench.cli("run", "sweep", "--set", "start=800", "--dry-run");
  expect([slip.code, slip.stderr]).toEqual([2, expect.stringMatching(/cannot sweep from 800 Hz/)]);
  expect([bench.changes.length, existsSync(bench.db)]).toEqual([before, false]);
});

test("a grid with no legal state, and a bench file with a typo, exit 2 and move nothing", async () => {
  const bench = await runningBench();
  const before = bench.changes.length;
  const illegal = await bench.cli("run", "sweep", "--set", "U_DC1=1", "--set", "U_DC2=3");
  expect([illegal.code, illegal.stderr]).toEqual([
    2,
    expect.stringMatching(/C2 would be forward-biased by 2 V.*Nothing was changed/),
  ]);
  writeFileSync(bench.path, readFileSync(bench.path, "utf8").replace(/^vna:/m, "vnna:"));
  const typo = await bench.cli("run", "sweep");
  expect([typo.code, typo.stderr]).toEqual([2, expect.stringMatching(/bench\.yaml, line \d+: .*vnna/)]);
  expect(bench.changes.length).toBe(before);
});

test("an analyser that does not answer is named, and the bias is made safe", async () => {
  const bench = await runningBench();
  const silent = createServer((socket) => socket.on("error", () => {}).resume()).listen(0, "127.0.0.1");
  await new Promise((resolve) => silent.on("listening", resolve));
  onTestFinished(() => void silent.close());
  const { server } = bench.instruments.find(({ name }) => name === "vna");
  const vna = `vna: { resource: "TCPIP::127.0.0.1::${silent.address().port}::SOCKET", driver: pna, timeout: 100ms }\n`;
  const text = readFileSync(bench.path, "utf8");
  expect(text).toContain(server.resource);
  writeFileSync(bench.path, text.replace(/^vna:.*\n(?: .*\n)*/m, vna));
  const { code, stderr } = await bench.cli("run", "sweep");
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^vna: .*\n.*(zero|0 V)/)]);
  expectSafe(bench);
});

test("a user's TypeScript procedure runs by path; a missed limit exits 3", async () => {
  const bench = await runningBench();
  const example = join(import.meta.dirname, "../../examples/c1-scan.ts");
  const passed = await bench.cli("run", example, "--set", "steps=4");
  expect([passed.code, passed.stdout]).toEqual([
    0,
    expect.stringMatching(/PASS {2}least insertion loss[\s\S]*4 states/),
  ]);
  const strict = bench.procedure(
    `console.log("a remark"); check("loss", -(await bench.measure(BIAS)).db("S21", 9e8), { max: 0, unit: "dB" });`,
  );
  const missed = await bench.cli("run", strict, "--json");
  expect([missed.code, missed.json().status]).toEqual([3, "missed"]);
});

test.each([
  ["throws", `throw new Error("boom");`, /Procedure own failed at own\.ts, line 6: boom/],
  [
    "throws in a timer",
    `await new Promise(() => setTimeout(() => { throw new Error("boom"); }));`,
    /Uncaught error: boom/,
  ],
  ["forgets to await a refusal", "bench.measure({ ...BIAS, U_DC1: 99 });", /did not await was refused.*99 V/],
])("a procedure that %s gives one message, and the outputs go to zero", async (_, body, message) => {
  const bench = await runningBench();
  const { code, stderr, json } = await bench.cli(
    "run",
    bench.procedure(`await bench.measure(BIAS);\n${body}`),
    "--json",
  );
  expect([code, json()]).toMatchObject([1, { status: "failed", states: 1, safe: true }]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expectSafe(bench);
});

test("prompts are answered from the input, and input that ends is never taken for an answer", async () => {
  const bench = await runningBench();
  const file = bench.procedure(
    `await prompt("Connect the load");\nreturn { volts: await ask("Meter?", { unit: "V", expected: 0 }) };`,
  );
  const args = ["run", file, "--bench", bench.path, "--db", bench.db, "--json"];
  expect((await cli(args, { input: "\nmany\n1500 mV\n" })).json()).toMatchObject({
    status: "done",
    result: { volts: 1.5 },
  });
  expect((await cli(args)).json()).toMatchObject({
    status: "failed",
    error: expect.stringMatching(/input has ended: Connect the load/),
  });
});

test("--describe needs no bench, and a run does", async () => {
  const { code, json } = await cli(["run", "sweep", "--describe", "--json"]);
  expect([code, json().fields.map(({ name }) => name)]).toEqual([0, expect.arrayContaining(["U_DC1", "C2", "points"])]);
  expect(await cli(["run", "sweep"])).toMatchObject({ code: 2, stderr: expect.stringMatching(/--bench/) });
});
