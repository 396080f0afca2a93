import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectSafe, runningBench } from "../support/running.js";

test("a procedure in its thread reads the input, changes folder, prints in order and returns any object", async () => {
  const bench = await runningBench();
  const file = bench.procedure(`await bench.measure(BIAS);
    const lines = (await import("node:readline/promises")).createInterface({ input: process.stdin, output: process.stderr });
    const kelvin = Number(await lines.question("Temperature? "));
    lines.close();
    process.chdir(${JSON.stringify(bench.folder)});
    (await import("node:fs")).writeFileSync("here", "");
    console.log("one"); log("two"); console.error("three");
    return new (class { kelvin = kelvin; path = process.env.PATH; twice = () => 2; })();`);
  const run = bench.start("run", file, "--json");
  await run.printed(/Temperature\? /);
  run.child.stdin.write("295\n");
  const { code, json, stderr } = await run.done;
  expect([code, json().result]).toEqual([0, { kelvin: 295, path: process.env.PATH }]);
  expect(stderr).toMatch(/one\ntwo\nthree\n/);
  expect(existsSync(join(bench.folder, "here"))).toBe(true);
  expectSafe(bench);
}, 30_000);

test("a procedure's own clean-up at the process's exit still runs, and its InputError exits 2", async () => {
  const bench = await runningBench();
  const file = bench.procedure(`const { writeSync } = await import("node:fs");
    process.on("exit", () => writeSync(2, "oven off"));
    throw new (await import("tunebench")).InputError("Too hot.");`);
  const { code, stderr } = await bench.cli("run", file);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/Too hot.*oven off/s)]);
});
