import { symlinkSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../src/base/package.js";
import { type Cost, inScratchFolder, runProgram } from "./command.js";

/** The interpreter with scikit-rf 2.1 that `.ci/run` installs, and Debian's, which has PyVISA-py and pymodbus. */
const WITH_SKRF = join(process.env.TUNEBENCH_TOOLS ?? join(homedir(), ".cache", "tunebench-ci"), "skrf/bin/python");
const WITH_VISA = process.env.TUNEBENCH_PYTHON ?? "/usr/bin/python3";

const scriptOf = (name: string): string => packagePath("benchmarks", "peers", name);

/** Runs a script in `peers/`. */
export function runPeer(script: string, ...args: string[]): Promise<Cost> {
  return runProgram(WITH_SKRF, [scriptOf(script), ...args]);
}

/** Runs one that talks to instruments. Debian's interpreter borrows the other's scikit-rf, which is pure Python. */
export function runBenchPeer(script: string, ...args: string[]): Promise<Cost> {
  return inScratchFolder(async (folder) => {
    const { stdout } = await runProgram(WITH_SKRF, ["-c", "import skrf; print(skrf.__path__[0])"]);
    symlinkSync(stdout.trim(), join(folder, "skrf"));
    return runProgram(WITH_VISA, ["-B", scriptOf(script), ...args], { ...process.env, PYTHONPATH: folder });
  });
}

export async function peerVersions(): Promise<string> {
  const versions = async (python: string, names: readonly string[]): Promise<string> => {
    const script = `import sys; from importlib.metadata import version
print(", ".join(f"{name} {version(name)}" for name in sys.argv[1:]))`;
    return (await runProgram(python, ["-c", script, ...names])).stdout.trim();
  };
  return `${await versions(WITH_SKRF, ["scikit-rf", "numpy"])}, ${await versions(WITH_VISA, ["PyVISA", "PyVISA-py", "pymodbus"])}`;
}
