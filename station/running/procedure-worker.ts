import { constants } from "node:os";
import { isatty } from "node:tty";
import { type MessagePort, receiveMessageOnPort, workerData } from "node:worker_threads";
import type { Bias } from "../../src/base/bias.js";
import { seededRandom } from "../../src/base/random.js";
import type { Condition } from "../../src/bench/surroundings.js";
import type { Board } from "../../src/board/board.js";
import type { Typed } from "../../src/run/parameters.js";
import { orderedPlan } from "../../src/run/plan.js";
import { type BoundProcedure, bindProcedure, type LoadedProcedure } from "../../src/run/prepare.js";
import { type RunContext, type Trace, traceFrom } from "../../src/run/procedure.js";
import { connectToParent, unpack } from "../rpc.js";
import { onOutsideInput } from "./outside-input.js";
import { loadProcedure } from "./procedures.js";

// The thread in which a procedure runs. It gives the procedure a context whose calls go to the main thread.

/** Answers to the calls that return no promise arrive on `answers`, while the worker waits on `answered`. */
export interface Mailbox {
  readonly answers: MessagePort;
  readonly answered: Int32Array;
}

/** `name` is that of a function of the context, such as "bench.measure", or of one that stands in for the process. */
export interface MainThread {
  call(name: string, args: unknown[]): unknown;
  answerInMailbox(name: string, args: unknown[]): void;
}

export type ProcedureWorker = typeof offered;

const { answers, answered }: Mailbox = workerData;
let loaded: LoadedProcedure | undefined;
let bound: BoundProcedure;
let returned = false;
/** The functions of the records that are under way, by their numbers. */
const takes = new Map<number, () => unknown>();
let records = 0;
let notesInput = false;

const offered = {
  /** Says whether the procedure asks for the main thread. */
  async load(path: string): Promise<boolean> {
    loaded = await loadProcedure(path);
    return Boolean(loaded.procedure.mainThread);
  },
  bind(board: Board, typed: Typed, conditions?: readonly Condition[]): Omit<BoundProcedure, "run"> {
    bound = bindProcedure(loaded as LoadedProcedure, board, typed, conditions);
    const { run: _run, ...data } = bound;
    return data;
  },
  async run(context: RunContext, calls: readonly string[]): ReturnType<BoundProcedure["run"]> {
    notesInput = true;
    const result = await bound.run(withCalls(context, calls));
    returned = true;
    return result;
  },
  take: (id: number): unknown => takes.get(id)?.(),
  signal: (name: NodeJS.Signals): void => void process.emit(name, name),
  /** Runs the procedure's exit handlers, and shows the error of one that throws. */
  exit(): void {
    try {
      process.exit(returned ? 0 : 1);
    } catch (error) {
      console.error(error);
      process.exit();
    }
  },
};
const main = connectToParent<MainThread>(offered);

/** For the calls that return no promise. It blocks this thread until the main one has answered. */
function callAndWait(name: string, ...args: unknown[]): unknown {
  Atomics.store(answered, 0, 0);
  // Copied first, so that an argument that cannot be sent throws here, and is not waited for.
  main.tell("answerInMailbox", name, structuredClone(args));
  while (Atomics.load(answered, 0) === 0) Atomics.wait(answered, 0, 0);
  return unpack(receiveMessageOnPort(answers)?.message);
}

function withCalls(context: RunContext, calls: readonly string[]): RunContext {
  for (const name of calls) {
    const [key, group] = name.split(".").reverse() as [string, ("bench" | "store")?];
    Object.assign(group ? context[group] : context, { [key]: (...args: unknown[]) => main.call("call", name, args) });
  }
  const { board, bench, readFile } = context;
  return {
    ...context,
    random: seededRandom(context.seed),
    check: (name, value, limits) => callAndWait("check", name, value, limits) as boolean,
    log: (message) => void callAndWait("log", String(message)),
    warn: (message) => void callAndWait("warn", "blames" in Object(message) ? message : String(message)),
    record(name, take, options) {
      const id = ++records;
      takes.set(id, take);
      return main.call("call", "record", [name, id, options]).finally(() => takes.delete(id)) as Promise<never>;
    },
    readFile: async (path) => Buffer.from(await readFile(path)),
    bench: {
      ...bench,
      // Ordering a long list takes time, so it is done on this thread.
      plan: ((ahead: readonly Bias[] | number) => {
        const ordered = typeof ahead === "number" ? undefined : orderedPlan({ board, scales: bench.scales }, ahead);
        callAndWait("bench.plan", ordered?.length ?? ahead);
        return ordered;
      }) as typeof bench.plan,
      measure: (bias, options) =>
        bench.measure({ ...bias }, options).then((trace: Trace) => traceFrom(trace, trace.bias, trace)),
    },
  };
}

// Node's own forwarding of a worker's output is lost when the worker is ended, and stalls while it computes.
for (const stream of ["stdout", "stderr"] as const) {
  process[stream].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    callAndWait("write", stream, chunk);
    const done = rest.at(-1);
    if (typeof done === "function") process.nextTick(done);
    return true;
  };
}

onOutsideInput(() => {
  if (notesInput) notesInput = callAndWait("noteInput") as boolean;
});

process.chdir = (folder) => void callAndWait("chdir", folder);

// The input is passed on only while the procedure reads it, since it otherwise belongs to the run's own prompts.
const { stdin, dlopen } = process;
const read = stdin._read;
stdin._read = (size) => {
  stdin._read = read;
  callAndWait("passInput", true);
  stdin._read(size);
};
stdin.on("pause", () => callAndWait("passInput", false)).on("resume", () => callAndWait("passInput", true));
if (isatty(0)) {
  stdin.isTTY = true;
  stdin.setRawMode = (isRaw) => Object.assign(stdin, { isRaw: callAndWait("setRawMode", isRaw) });
}

// The main thread answers "needsMainThread" by ending this one, so what follows in the procedure's file never runs here.
process.on("newListener", (event) => {
  if (event === "exit" || event in constants.signals) callAndWait(loaded ? "passEvent" : "needsMainThread", event);
});
// The native part of serialport answers on the main thread's event loop, whichever thread has called it.
process.dlopen = (...args) => {
  if (args[1].includes("@serialport")) callAndWait("needsMainThread", "serialport");
  dlopen(...args);
};
