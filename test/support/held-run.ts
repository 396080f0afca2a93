import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { openStore } from "../../db/open.js";
import { runningBench } from "./running.js";

export const PATIENTLY = { timeout: 60_000, interval: 20 };

/** Measures two states and stays under voltage until a file appears; then measures two more. */
export async function heldRun(wait = "await new Promise((resolve) => setTimeout(resolve, 10));", options = {}) {
  const bench = await runningBench(options);
  const flag = join(bench.folder, "go");
  const file = bench.procedure(`for (const U_DC3 of [1, 2]) await bench.measure({ ...BIAS, U_DC3 });
    const { existsSync, writeSync } = await import("node:fs");
    writeSync(2, "holding\\n");
    while (!existsSync(${JSON.stringify(flag)})) { ${wait} }
    for (const U_DC3 of [3, 4]) await bench.measure({ ...BIAS, U_DC3 });`);
  const run = bench.start("run", file, "--json");
  await run.printed(/holding/);
  expect(bench.across().C2).toBeCloseTo(14, 1);
  const store = openStore(bench.db);
  onTestFinished(store.close);
  return { bench, run, file, store, go: () => writeFileSync(flag, "") };
}
