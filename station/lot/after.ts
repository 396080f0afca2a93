import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { stripVTControlCharacters } from "node:util";
import { printable } from "../../src/base/printable.js";
import { exportTable, TABLE_FORMATS, type TableFormat } from "../../src/exchange/table-export.js";
import { messageOf } from "../../src/findings/errors.js";
import { type Finding, finding, sentenceOf } from "../../src/findings/finding.js";
import type { Store } from "../../src/records/store.js";

/** The variable that names the table's file in each format, and that file's extension. */
const FILES: Record<TableFormat, readonly [variable: string, extension: string]> = {
  c: ["TUNEBENCH_HEADER", "h"],
  bin: ["TUNEBENCH_BINARY", "bin"],
  json: ["TUNEBENCH_JSON", "json"],
  csv: ["TUNEBENCH_CSV", "csv"],
};
/** How long a command has to end when it is asked to, and how long its last output is waited for. */
const GRACE_MS = { stop: 2000, output: 200 };
const LONGEST_QUOTE = 200;
/** A POSIX shell's exit codes for a program that it cannot start, or cannot find. */
const NOT_STARTED = [126, 127];

/** A board that has passed. */
export interface Passed {
  readonly serial: string;
  readonly tag: string;
  readonly run: number;
  readonly table: number;
}

/**
 * Runs the user's command for a board that has passed, and records in the board's run how it ended. All that it is told
 * is in its environment, so no serial can become part of the command.
 */
export async function runAfter(store: Store, command: string, board: Passed, stopped: AbortSignal): Promise<void> {
  const { serial, tag, run, table } = board;
  store.addEvent(run, { level: "info", message: `The --after command starts: ${command}` });
  let folder: string | undefined;
  let fault: Finding | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), "tunebench-lot-"));
    const told = { TUNEBENCH_SERIAL: serial, TUNEBENCH_TAG: tag, TUNEBENCH_RUN: `${run}`, TUNEBENCH_TABLE: `${table}` };
    fault = await runCommand(command, { ...told, ...writeFiles(store, board, folder) }, stopped);
  } catch (error) {
    fault = finding("after-unfinished", { command, cause: `could not be started (${messageOf(error)})` });
  }
  record(store, run, command, fault);
  if (folder) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}

function writeFiles(store: Store, { run, table }: Passed, folder: string): Record<string, string> {
  const [stored, ofRun] = [store.table(table), store.run(run)];
  const written = TABLE_FORMATS.map((format) => {
    const [variable, extension] = FILES[format];
    const name = `tuner_table.${extension}`;
    writeFileSync(join(folder, name), exportTable(stored, format, "tuner", ofRun));
    return [variable, join(folder, name)];
  });
  return Object.fromEntries(written);
}

/** Its output goes to stderr, and it has no input: stdout is for the lot's result, and stdin has the serials. */
async function runCommand(command: string, env: NodeJS.ProcessEnv, stopped: AbortSignal): Promise<Finding | undefined> {
  const unfinished = (cause: string): Finding => finding("after-unfinished", { command, cause });
  if (stopped.aborted) return unfinished("was not started, because the lot was stopped");
  // In a process group of its own, all that the shell has started can be stopped with it.
  const detached = process.platform !== "win32";
  const child = spawn(command, {
    shell: true,
    detached,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  let tail = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text: string) => {
      process.stderr.write(text);
      tail = (tail + text).slice(-10 * LONGEST_QUOTE);
    });
  }
  const kill = (signal: NodeJS.Signals): void => {
    try {
      if (child.pid) process.kill(detached ? -child.pid : child.pid, signal);
    } catch {
      // It has ended already.
    }
  };
  let force: NodeJS.Timeout | undefined;
  const stop = (): void => {
    kill("SIGTERM");
    force = setTimeout(kill, GRACE_MS.stop, "SIGKILL");
  };
  stopped.addEventListener("abort", stop);
  const closed = new Promise((resolve) => child.on("close", resolve));
  const [code, signal] = await new Promise<[number | null, string | null]>((resolve, reject) => {
    child.on("exit", (...ending) => resolve(ending)).on("error", reject);
  }).finally(() => stopped.removeEventListener("abort", stop));
  const wasStopped = force !== undefined;
  // A server that the command has left running keeps the pipes open.
  await Promise.race([closed, sleep(GRACE_MS.output)]);
  clearTimeout(force);

  if (wasStopped) return unfinished("was stopped before its end");
  if (code === 0) return undefined;
  const lastLine =
    stripVTControlCharacters(tail)
      .trim()
      .split(/[\r\n]+/)
      .at(-1) ?? "";
  const said = printable(lastLine.slice(0, LONGEST_QUOTE));
  if (code !== null && NOT_STARTED.includes(code))
    return unfinished(`could not be started (exit code ${code}: "${said}")`);
  const ending = code === null ? `was ended by ${signal}` : `failed with exit code ${code}`;
  return finding("after-failed", { command, ending, said });
}

function record(store: Store, run: number, command: string, fault: Finding | undefined): void {
  const ended = fault?.code !== "after-unfinished";
  store.transaction(() => {
    const { provenance } = store.run(run);
    const findings = [...provenance.findings, ...(fault ? [fault] : [])];
    const message = fault ? sentenceOf(fault) : "The --after command succeeded.";
    store.addEvent(run, { level: fault ? "error" : "info", message });
    store.updateRun(run, {
      ...(fault && ended && { status: "missed" }),
      endedAt: new Date().toISOString(),
      provenance: { ...provenance, findings, after: { command, ended } },
    });
  });
}
