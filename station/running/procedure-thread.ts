import { setTimeout as sleep } from "node:timers/promises";
import { MessageChannel, SHARE_ENV, Worker } from "node:worker_threads";
import type { Condition } from "../../src/bench/surroundings.js";
import type { Board } from "../../src/board/board.js";
import { errorFor } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { type ContextCall, mapCalls } from "../../src/run/calls.js";
import type { Typed } from "../../src/run/parameters.js";
import type { BoundProcedure } from "../../src/run/prepare.js";
import type { RunContext } from "../../src/run/procedure.js";
import { answerOf, connectToWorker } from "../rpc.js";
import type { Mailbox, MainThread, ProcedureWorker } from "./procedure-worker.js";
import { bindHere, builtInProcedures, loadProcedure } from "./procedures.js";

// A procedure runs in a worker thread, and its calls come here. However long it computes, this thread stays free to
// feed a bias board's watchdog, and to ramp down on a pause or a stop.

/** How long a procedure's signal and exit handlers may take once the run is over. */
const HANDLERS_MS = 10_000;

/** Loads a procedure and checks its parameters, in a worker thread unless it needs the main one. */
export async function bindInThread(
  path: string,
  board: Board,
  typed: Typed,
  conditions?: readonly Condition[],
): Promise<BoundProcedure> {
  // Loading a built-in procedure has no side effects, so it is asked here. A user's file is first loaded in the worker.
  const builtIn = builtInProcedures().includes(path);
  if (builtIn && (await loadProcedure(path)).procedure.mainThread) return bindHere(path, board, typed, conditions);

  const { port1: answers, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(new URL("./procedure-worker.js", import.meta.url), {
    workerData: { answers: port2, answered } satisfies Mailbox,
    transferList: [port2],
    argv: process.argv.slice(2),
    env: SHARE_ENV,
    stdin: true,
  });
  const handled = new Set<unknown>();
  let needsMain: Error | undefined;
  const calls = new Map<string, ContextCall>();
  const processCalls: Record<string, ContextCall> = {
    write: (stream, chunk) => process[stream as "stdout" | "stderr"].write(chunk as string),
    chdir: (folder) => process.chdir(folder as string),
    setRawMode: (isRaw) => process.stdin.setRawMode(Boolean(isRaw)).isRaw,
    passInput(wanted) {
      const input = worker.stdin as NodeJS.WritableStream;
      process.stdin.unpipe(input);
      if (wanted) process.stdin.pipe(input);
      // Unpiping pauses the input, which the run's own prompts may still be reading.
      else if (process.stdin.listenerCount("data") > 0) process.stdin.resume();
    },
    passEvent(event) {
      if (event !== "exit" && !handled.has(event)) process.on(event as "SIGINT", (name) => thread.tell("signal", name));
      handled.add(event);
    },
    needsMainThread(uses) {
      needsMain = errorFor(finding("needs-main-thread", { uses: String(uses) }));
      return worker.terminate();
    },
  };
  const call: MainThread["call"] = (name, args) => (calls.get(name) ?? processCalls[name])(...args);
  const thread = connectToWorker<ProcedureWorker>(worker, {
    call,
    async answerInMailbox(name, args) {
      answers.postMessage(await answerOf(() => call(name, args)));
      Atomics.store(answered, 0, 1);
      Atomics.notify(answered, 0);
    },
  } satisfies MainThread);

  async function close(): Promise<void> {
    if (handled.size > 0) {
      thread.tell("exit");
      const ended = await Promise.race([thread.gone, sleep(HANDLERS_MS, null, { ref: false })]);
      if (!ended) console.error(finding("handlers-cut-short", { seconds: HANDLERS_MS / 1000 }).message);
    }
    void worker.terminate();
  }

  const explained = (error: unknown): Promise<never> => Promise.reject(needsMain ?? error);

  function run(context: RunContext): ReturnType<BoundProcedure["run"]> {
    worker.ref();
    const data = mapCalls({ ...context, unrecorded: undefined }, (name, call) => void calls.set(name, call));
    // A function cannot cross threads, so the worker sends a number that stands for it.
    calls.set("record", (name, id, options) =>
      context.record(name as string, () => thread.call("take", id as number), options as object),
    );
    return thread.call("run", data as unknown as RunContext, [...calls.keys()]).catch(explained);
  }

  try {
    let failure: unknown;
    const mainThread = await thread.call("load", path).catch((error) => (failure = error));
    if (!mainThread) {
      const bound = await thread.call("bind", board, typed, conditions).catch(explained);
      // A run that is refused after this point never calls `close`, and must not keep its process alive.
      worker.unref();
      return { ...bound, run, close };
    }
    await close();
    // A file that cannot be loaded in a worker could not say there that it wants the main thread.
    const here = await bindHere(path, board, typed, conditions);
    if (failure && !needsMain && !here.mainThread) throw failure;
    return here;
  } catch (error) {
    await close();
    throw error;
  }
}
