import { readBenchFile } from "../../drivers/bench-file.js";
import { InputError, messageOf } from "../../src/findings/errors.js";
import type { Estimate, Held, HoldRequest, ResumeRequest, RunRequest } from "../../src/run/control.js";
import { createHold, type HoldCommand } from "../../src/run/hold.js";
import type { Operator } from "../../src/run/operator.js";
import type { Outcome } from "../../src/run/runner.js";
import { estimate } from "./dry-run.js";
import { execute, executeHold } from "./execute.js";
import type { RunFiles } from "./request.js";

// One of the dashboard's runs, dry runs or holds, in a process of its own, so that no fit can stall the server.

export type JobMessage = { readonly files: RunFiles } & (
  | { readonly request: RunRequest | ResumeRequest; readonly dry: boolean }
  | { readonly hold: HoldRequest }
);

export interface JobReport {
  readonly run?: number | null;
  readonly error?: string | null;
  readonly estimate?: Estimate;
  readonly held?: Partial<Held>;
}

function readFile(path: string): never {
  throw new InputError(`A run started from the dashboard cannot read files, and this one asks for ${path}.`);
}

function report(message: JobReport): Promise<void> {
  return new Promise((resolve) => (process.connected ? process.send?.(message, () => resolve()) : resolve()));
}

async function work(message: JobMessage): Promise<JobReport> {
  const { files } = message;
  if ("dry" in message && message.dry) return { estimate: await estimate(message.request, files, readFile) };
  let known: number | null = null;
  const operator: Operator = {
    readFile,
    event() {}, // the pages read them from the run
    ask: () => new Promise(() => {}), // answers come through the bench's lock
    progress({ run }) {
      if (run !== known) void report({ run });
      known = run;
    },
  };
  const { run, error, safety } = await ("hold" in message
    ? hold(message.hold, files, operator)
    : execute(message.request, files, operator));
  return { run, error: error === null ? null : `${messageOf(error)} ${safety?.message ?? "Nothing was changed."}` };
}

function hold(request: HoldRequest, files: RunFiles, operator: Operator): Promise<Outcome> {
  const file = readBenchFile(files.bench);
  let [run, paused]: [number | null, boolean] = [null, false];
  const tell = (held: Partial<Held>): void => void report({ held: { ...held, run } });
  const procedure = createHold(file, request, { sweeps: true, report: tell });
  onCommand = procedure.command;
  // Without the server, nobody would ever end this hold.
  process.on("disconnect", stop);
  return executeHold(procedure, request, file, files, {
    ...operator,
    event: ({ level, message }) => level !== "info" && tell({ message }),
    progress(now) {
      run = now.run;
      if (now.phase === "paused" && !paused) tell({ phase: "paused" });
      paused = now.phase === "paused";
    },
  });
}

/** Ends the process as SIGTERM does: through the ramp down if a run is under way. */
function stop(): void {
  if (!process.emit("SIGTERM", "SIGTERM")) process.exit();
}

let onCommand: ((command: HoldCommand) => void) | undefined;

process.on("message", async (message: JobMessage | HoldCommand | "stop") => {
  if (message === "stop") return stop();
  if (!("files" in message)) return onCommand?.(message);
  await report(await work(message).catch((error) => ({ error: messageOf(error) })));
  process.exit();
});
