import { createRequire } from "node:module";
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import type { Bias } from "../../src/base/bias.js";
import { seededRandom } from "../../src/base/random.js";
import { orderedPlan } from "../../src/run/plan.js";
import type { BoundProcedure } from "../../src/run/prepare.js";
import { type RunContext, type Trace, traceFrom } from "../../src/run/procedure.js";
import {
  type Answer,
  answerOf,
  type FromWorker,
  type ToWorker,
  unpack,
  type WorkerSetting,
} from "./procedure-thread.js";
import { bindHere } from "./procedures.js";

// The thread in which a procedure runs. It gives the procedure a context whose calls go to the main thread.

const port = parentPort as MessagePort;
const { procedure, board, typed, answers, answered }: WorkerSetting = workerData;
const send = (message: FromWorker): void => port.postMessage(message);
const waiting = new Map<number, (answer: Answer) => void>();
let count = 0;

function call(name: string, args: unknown[]): Promise<unknown> {
  return new Promise<Answer>((resolve) => {
    send({ type: "call", id: ++count, name, args });
    waiting.set(count, resolve);
  }).then(unpack);
}

/** For the calls that return no promise. It blocks this thread until the main one has answered. */
function callAndWait(name: string, ...args: unknown[]): unknown {
  Atomics.store(answered, 0, 0);
  send({ type: "call", id: null, name, args });
  while (Atomics.load(answered, 0) === 0) Atomics.wait(answered, 0, 0);
  return unpack(receiveMessageOnPort(answers)?.message);
}

function contextOf({ context, calls }: Extract<ToWorker, { type: "run" }>): RunContext {
  for (const name of calls) {
    const [key, group] = name.split(".").reverse() as [string, ("bench" | "store")?];
    Object.assign(group ? context[group] : context, { [key]: (...args: unknown[]) => call(name, args) });
  }
  const { bench, readFile } = context;
  return {
    ...context,
    random: seededRandom(context.seed),
    check: (name, value, limits) => callAndWait("check", name, value, limits) as boolean,
    log: (message) => void callAndWait("log", String(message)),
    warn: (message) => void callAndWait("warn", String(message)),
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
        bench.measure({ ...bias }, options).then((trace: Trace) => traceFrom(trace, trace.bias)),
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

process.chdir = (folder) => void callAndWait("chdir", folder);

// The input is passed on only once the procedure reads it, since it otherwise belongs to the run's own prompts.
const { stdin } = process;
const read = stdin._read;
stdin._read = (size) => {
  stdin._read = read;
  callAndWait("stdin");
  stdin._read(size);
};

let bound: BoundProcedure;
port.on("message", async (message: ToWorker) => {
  if (message.type === "run")
    return send({ type: "returned", answer: await answerOf(() => bound.run(contextOf(message))) });
  waiting.get(message.id)?.(message.answer);
  waiting.delete(message.id);
});

const answer = await answerOf(async () => {
  bound = await bindHere(procedure, board, typed);
  // A file that the procedure imports may have loaded serialport, which works only on the main thread.
  const needsMainThread = Object.keys(createRequire(import.meta.url).cache).some((path) =>
    path.includes("@serialport"),
  );
  return needsMainThread ? undefined : { ...bound, run: undefined };
});
send({ type: "loaded", answer });
