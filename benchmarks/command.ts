import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { packagePath } from "../src/base/package.js";

export const BIN = packagePath("dist", "cli", "main.js");
const REPORT_MEMORY = `data:text/javascript,process.on("exit",()=>console.error("peak kB",process.resourceUsage().maxRSS))`;

export interface Cost {
  /** The whole process, start-up included. */
  readonly ms: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs a program to its end. One that fails throws. */
export async function runProgram(program: string, args: readonly string[], env = process.env): Promise<Cost> {
  const start = performance.now();
  const { stdout, stderr } = await promisify(execFile)(program, args, { maxBuffer: 2 ** 28, env });
  return { ms: performance.now() - start, stdout, stderr };
}

/** Runs the built command, and also gives its peak resident memory. */
export async function runCommand(args: readonly string[]): Promise<Cost & { peakMb: number }> {
  const cost = await runProgram(process.execPath, ["--import", REPORT_MEMORY, BIN, ...args]);
  return { ...cost, peakMb: Number(/peak kB (\d+)\s*$/.exec(cost.stderr)?.[1]) / 1024 };
}

export async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "tunebench-benchmark-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export interface Simulator {
  readonly folder: string;
  readonly bench: string;
  readonly instruments: readonly { readonly name: string; readonly resource: string }[];
  /** Types a line into the simulator, and waits for its answer. */
  operate(line: string): Promise<void>;
}

/** Runs `work` beside a simulated bench in a process of its own. */
export function withSimulator<T>(flags: readonly string[], work: (simulator: Simulator) => Promise<T>): Promise<T> {
  return inScratchFolder(async (folder) => {
    const args = [BIN, "sim", "--write-bench", join(folder, "bench.yaml"), "--json", ...flags];
    const child = spawn(process.execPath, args, { cwd: folder, stdio: "pipe" });
    const ended = once(child, "exit");
    try {
      const [ready] = await Promise.race([once(child.stdout, "data"), ended]);
      if (!Buffer.isBuffer(ready)) throw new Error(`The simulator did not start: ${child.stderr.read()}`);
      const operate = async (line: string): Promise<void> => {
        child.stdin.write(`${line}\n`);
        await once(child.stderr, "data");
      };
      return await work({ folder, operate, ...JSON.parse(String(ready)) });
    } finally {
      child.kill();
      await ended;
    }
  });
}
