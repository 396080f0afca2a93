import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/base/package.js";
import { procedureFile } from "../station/procedure-file.js";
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

test("an exit handler that a procedure adds as it runs is called, and its InputError exits 2", async () => {
  const bench = await runningBench();
  const file = bench.procedure(`process.on("exit", (code) => console.log("oven off", code));
    throw new (await import("tunebench")).InputError("Too hot.");`);
  const { code, stderr } = await bench.cli("run", file);
  expect(code).toBe(2);
  expect(stderr).toContain("Too hot.");
  expect(stderr).toContain("oven off 1");
});

test("a signal handler that a procedure adds as it runs is called, and the run still ramps down", async () => {
  const bench = await runningBench();
  const file = bench.procedure(`await bench.measure(BIAS);
    process.once("SIGTERM", (name) => console.log("heard", name));
    log("listening");
    await new Promise(() => {});`);
  const run = bench.start("run", file);
  await run.printed(/listening/);
  run.child.kill("SIGTERM");
  expect(await run.done).toMatchObject({ code: 130, stderr: expect.stringContaining("heard SIGTERM") });
  expectSafe(bench);
});

/** A bench whose procedures can import the packages that tunebench has. */
async function benchWithPackages() {
  const bench = await runningBench();
  symlinkSync(packagePath("node_modules"), join(bench.folder, "node_modules"), "junction");
  return bench;
}

test.each([
  ["only mentions serialport and handlers", `/* serialport, setRawMode, process.on("exit") */`, false, false, 1],
  ["says mainThread", "", true, true, 2],
  ["says mainThread, and cannot be loaded in a worker", "process.umask(0o22);", true, true, 1],
  ["imports serialport", `import "serialport";`, false, true, 1],
  ["imports modbus-serial, which hides a failure to load serialport", `import "modbus-serial";`, false, true, 1],
  ["adds an exit handler as it loads", `process.on("exit", () => {});`, false, true, 1],
  ["adds a signal handler as it loads", `process.once("SIG" + "INT", () => {});`, false, true, 1],
])("the thread of a procedure that %s", async (_, top, mainThread, onMain, loads) => {
  const bench = await benchWithPackages();
  const count = join(bench.folder, "loads");
  const file = procedureFile(bench, `return { onMain: (await import("node:worker_threads")).isMainThread };`, {
    mainThread,
    top: `${top} (await import("node:fs")).appendFileSync(${JSON.stringify(count)}, "x");`,
  });
  expect((await bench.cli("run", file, "--json")).json().result).toEqual({ onMain });
  expect(readFileSync(count, "utf8")).toHaveLength(loads);
});

test("a procedure that loads serialport only as it runs is ended safely, even if it catches the failure", async () => {
  const bench = await benchWithPackages();
  const file = bench.procedure(`await bench.measure(BIAS);
    await import("serialport").catch(() => {});
    await bench.measure(BIAS);`);
  const { code, json, stderr } = await bench.cli("run", file, "--json");
  expect([code, json()]).toMatchObject([2, { status: "failed", states: 1 }]);
  expect(stderr).toContain("mainThread: true");
  expectSafe(bench);
});
