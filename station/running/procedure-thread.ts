import { existsSync, readFileSync } from "node:fs";
import { MessageChannel, type MessagePort, SHARE_ENV, Worker } from "node:worker_threads";
import type { Board } from "../../src/board/board.js";
import { InputError, messageOf } from "../../src/findings/errors.js";
import { type ContextCall, mapCalls } from "../../src/run/calls.js";
import type { Typed } from "../../src/run/parameters.js";
import type { BoundProcedure } from "../../src/run/prepare.js";
import type { RunContext } from "../../src/run/procedure.js";
import { bindHere, builtInProcedures } from "./procedures.js";

// A procedure runs in a worker thread, and its calls come here as messages. However long it computes, this thread
// stays free to feed a bias board's watchdog, and to ramp down on a pause or a stop.

/** The serialport package, single key presses, and the process's signals and exit reach only the main thread. */
const NEEDS_MAIN_THREAD = /serialport|modbus-serial|setRawMode|process\.(on|once)\(\s*["'`](SIG|exit)/;

export interface WorkerSetting {
  readonly procedure: string;
  readonly board: Board;
  readonly typed: Typed;
  /** Answers to the calls that return no promise arrive here, while the worker waits on `answered`. */
  readonly answers: MessagePort;
  readonly answered: Int32Array;
}

/** A result or an error in a form that can pass between threads. */
export type Answer =
  | { readonly value: unknown }
  | { readonly error: { readonly message: string; readonly stack?: string; readonly input: boolean } };

export type FromWorker =
  | { readonly type: "loaded" | "returned"; readonly answer: Answer }
  | { readonly type: "call"; readonly id: number | null; readonly name: string; readonly args: unknown[] };

export type ToWorker =
  | { readonly type: "run"; readonly context: RunContext; readonly calls: readonly string[] }
  | { readonly type: "answer"; readonly id: number; readonly answer: Answer };

export async function answerOf(work: () => unknown): Promise<Answer> {
  try {
    return { value: await work() };
  } catch (error) {
    const stack = error instanceof Error ? error.stack : undefined;
    return { error: { message: messageOf(error), stack, input: error instanceof InputError } };
  }
}

/** Returns an answer's value, or throws its error. */
export function unpack(answer: Answer): unknown {
  if ("value" in answer) return answer.value;
  const { message, stack, input } = answer.error;
  throw Object.assign(input ? new InputError(message) : new Error(message), { stack });
}

/** Loads a procedure and checks its parameters, in a worker thread wherever that is possible and of use. */
export async function bindInThread(procedure: string, board: Board, typed: Typed): Promise<BoundProcedure> {
  // A sweep computes nothing under voltage, and a thread would add over a tenth to its start and to each state.
  const isFile = !builtInProcedures().includes(procedure) && /\.\w+s$/i.test(procedure) && existsSync(procedure);
  const here = procedure === "sweep" || (isFile && NEEDS_MAIN_THREAD.test(readFileSync(procedure, "utf8")));
  return (here ? undefined : await startWorker(procedure, board, typed)) ?? bindHere(procedure, board, typed);
}

/** Resolves to undefined if the worker finds that the procedure needs the main thread. */
async function startWorker(procedure: string, board: Board, typed: Typed): Promise<BoundProcedure | undefined> {
  const { port1: answers, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(new URL("./procedure-worker.js", import.meta.url), {
    workerData: { procedure, board, typed, answers: port2, answered } satisfies WorkerSetting,
    transferList: [port2],
    argv: process.argv.slice(2),
    env: SHARE_ENV,
    stdin: true,
  });
  const send = (message: ToWorker): void => worker.postMessage(message);
  const close = (): void => void worker.terminate();
  const calls = new Map<string, ContextCall>();
  const processCalls: Record<string, ContextCall> = {
    write: (stream, chunk) => process[stream as "stdout" | "stderr"].write(chunk as string),
    chdir: (folder) => process.chdir(folder as string),
    stdin: () => void (worker.stdin && process.stdin.pipe(worker.stdin)),
  };
  let onAnswer: (answer: Answer) => void;
  const died = new Promise<never>((_, reject) => {
    worker.on("error", (error: unknown) => {
      const stack = error instanceof Error ? error.stack : undefined;
      reject(Object.assign(new Error(`Uncaught error: ${messageOf(error)}`), { stack }));
    });
    worker.on("exit", (code) => reject(new Error(`it ended its thread with exit code ${code} and did not return.`)));
  });
  const nextAnswer = (): Promise<unknown> =>
    Promise.race([died, new Promise<Answer>((resolve) => (onAnswer = resolve)).then(unpack)]);

  worker.on("message", async (message: FromWorker) => {
    if (message.type !== "call") return onAnswer(message.answer);
    const answer = await answerOf(() => (calls.get(message.name) ?? processCalls[message.name])(...message.args));
    if (message.id !== null) return send({ type: "answer", id: message.id, answer });
    answers.postMessage(answer);
    Atomics.store(answered, 0, 1);
    Atomics.notify(answered, 0);
  });

  let loaded: Omit<BoundProcedure, "run"> | undefined;
  try {
    loaded = (await nextAnswer()) as typeof loaded;
  } finally {
    if (!loaded) close();
  }
  // A run that is refused after this point never calls `close`, and must not keep its process alive.
  worker.unref();
  return (
    loaded && {
      ...loaded,
      close,
      run(context) {
        worker.ref();
        const data = mapCalls({ ...context, unrecorded: undefined }, (name, call) => void calls.set(name, call));
        send({ type: "run", context: data as unknown as RunContext, calls: [...calls.keys()] });
        return nextAnswer() as ReturnType<BoundProcedure["run"]>;
      },
    }
  );
}
