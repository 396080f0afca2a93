import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

/** Debian's interpreter, which sees Debian's PyVISA-py, scikit-rf and pymodbus. */
export const PYTHON = process.env.TUNEBENCH_PYTHON ?? "/usr/bin/python3";

/** An interpreter with scikit-rf 2, which `.ci/run` installs. */
export const PYTHON_WITH_SKRF_2 = join(
  process.env.TUNEBENCH_TOOLS ?? join(homedir(), ".cache", "tunebench-ci"),
  "skrf/bin/python",
);

/** A path inside the folder of public sample files. */
export function sample(...path) {
  const folder = process.env.TUNEBENCH_SAMPLES;
  if (!folder || !existsSync(folder)) throw new Error("Set TUNEBENCH_SAMPLES to the folder of sample files.");
  return join(folder, ...path);
}

/** Runs another program and gives its output. A missing program fails the test. */
export async function runTool(program, args, options = {}) {
  return (await promisify(execFile)(program, args, { maxBuffer: 2 ** 28, timeout: 100_000, ...options })).stdout;
}
