import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { cli, startCli } from "./cli.js";
import { simBench } from "./sim.js";

/** A simulated bench with a database beside it, and `cli` and `start` for commands on the two. */
export async function runningBench(options = {}) {
  const sim = await simBench(options);
  const db = join(sim.folder, "runs.db");
  const on = (args) => [...args, "--bench", sim.path, "--db", db];
  return {
    ...sim,
    db,
    cli: (...args) => cli(on(args)),
    start(...args) {
      const started = startCli(on(args));
      onTestFinished(async () => {
        started.child.kill("SIGKILL");
        await started.done;
      });
      return started;
    },
    /** Writes a procedure whose body starts on line 5, and gives its path. */
    procedure(body) {
      const path = join(sim.folder, "own.ts");
      const head = `import { defineProcedure } from "tunebench";
const BIAS: Record<string, number> = { U_DC1: 10, U_DC2: -4, U_DC3: 8 };
export default defineProcedure({ name: "own",
async run({ bench, check, prompt, ask, log }) {`;
      writeFileSync(path, `${head}\n${body}\n}});\n`);
      return path;
    },
  };
}

/** Every true voltage is at zero, and none has ever passed a limit by more than 50 mV. */
export function expectSafe(bench) {
  for (const volts of Object.values(bench.bias())) expect(Math.abs(volts)).toBeLessThan(0.05);
  expect(bench.worstExcursion()).toBeLessThanOrEqual(0.05);
}
