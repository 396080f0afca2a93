import { type ChildProcess, fork, type StdioOptions } from "node:child_process";
import { parentPort, type Worker } from "node:worker_threads";
import { createBirpc } from "birpc";
import { CodedError, errorFor, InputError, InstrumentError, messageOf, NotFoundError } from "../src/findings/errors.js";
import { type Finding, finding } from "../src/findings/finding.js";
import { Aborted } from "../src/run/steering.js";

// Remote procedure calls between threads and processes. Calls arrive in the order in which they were made, and have no
// time limit. Arguments and results must be plain data.

type Functions<T> = Record<keyof T, (...args: never[]) => unknown>;

/** The other thread or process, which offers the functions `Remote`. */
export interface Peer<Remote extends Functions<Remote>> {
  /** Rejects with what the function threw, or with the reason why the peer is gone. */
  call<K extends keyof Remote>(name: K, ...args: Parameters<Remote[K]>): Promise<Awaited<ReturnType<Remote[K]>>>;
  /** Calls without asking for an answer. The peer may be gone; an error is an uncaught one over there. */
  tell<K extends keyof Remote>(name: K, ...args: Parameters<Remote[K]>): void;
  /** Resolves to the reason, once the peer is gone. */
  readonly gone: Promise<Error>;
}

interface Emitter {
  on(event: string, listener: (value: unknown) => void): unknown;
}

export type Child<Remote extends Functions<Remote>> = Peer<Remote> & { readonly process: ChildProcess };

/** Starts a module in a process of its own, where it calls `connectToParent`. `died` says what its death means. */
export function startChild<Remote extends Functions<Remote>>(
  module: string | URL,
  offered: object,
  died: Finding,
  { args = [] as string[], detached = false } = {},
): Child<Remote> {
  const stdio: StdioOptions = ["ignore", "ignore", "inherit", "ipc"];
  const child = fork(module, args, { detached, execArgv: [], serialization: "advanced", stdio });
  // Its last messages may be read after its exit, but not after the channel has closed.
  const ended = Promise.race([Promise.all([next(child, "exit"), next(child, "disconnect")]), next(child, "error")]);
  const gone = ended.then(() => errorFor(died));
  // With a callback, sending to a process that has just died is no error.
  return { ...connect(child, (message) => child.send(message, () => {}), gone, offered), process: child };
}

export function connectToWorker<Remote extends Functions<Remote>>(worker: Worker, offered: object): Peer<Remote> {
  const died = (text: string): Error => errorFor(finding("thread-died", { text }));
  const gone = Promise.race([
    next(worker, "error").then((error) =>
      Object.assign(died(`Uncaught error: ${messageOf(error)}`), { stack: Object(error).stack }),
    ),
    next(worker, "exit").then((code) => died(`Its thread ended with exit code ${code} before it had returned.`)),
  ]);
  return connect(worker, (message) => worker.postMessage(message), gone, offered);
}

/** The thread or the process that started this one. */
export function connectToParent<Remote extends Functions<Remote>>(offered: object): Peer<Remote> {
  const port = parentPort;
  if (port) return connect(port, (message) => port.postMessage(message), new Promise(() => {}), offered);
  const left = process.connected ? next(process, "disconnect") : Promise.resolve();
  const gone = left.then(() => errorFor(finding("process-died", { of: "parent" })));
  return connect(process, (message) => process.send?.(message, () => {}), gone, offered);
}

function connect<Remote extends Functions<Remote>>(
  source: Emitter,
  post: (message: object) => unknown,
  gone: Promise<Error>,
  offered: object,
): Peer<Remote> {
  const invoke = async (name: PropertyKey, args: unknown[]): Promise<unknown> => Reflect.get(offered, name)(...args);
  const served = {
    call: (name: PropertyKey, args: unknown[]) => answerOf(() => invoke(name, args)),
    tell: (name: PropertyKey, args: unknown[]) => void invoke(name, args),
  };
  const on = (listener: (message: unknown) => void): unknown => void source.on("message", listener);
  const rpc = createBirpc<typeof served, typeof served>(served, { post, on, timeout: -1 });
  void gone.then((reason) => rpc.$close(reason));
  return {
    call: async (name, ...args) => (rpc.$closed ? Promise.reject(await gone) : unpack(await rpc.call(name, args))),
    tell: (name, ...args) => void (rpc.$closed || rpc.tell.asEvent(name, args)),
    gone,
  } as Peer<Remote>;
}

/** Unlike `once`, it never rejects, and it leaves a listener for a second "error". */
function next(source: Emitter, event: string): Promise<unknown> {
  return new Promise((resolve) => source.on(event, resolve));
}

/** The classes that an error keeps as it crosses. A subclass stands before its base. */
const CLASSES = [NotFoundError, InputError, InstrumentError, CodedError, Aborted];

/** A result or an error as plain data. */
export type Answer = { readonly value: unknown } | { readonly error: object; readonly classIndex: number };

export async function answerOf(work: () => unknown): Promise<Answer> {
  try {
    return { value: await work() };
  } catch (thrown) {
    const error: Partial<Error> = thrown instanceof Error ? thrown : {};
    const fields = Object.entries(error).filter(([key, value]) => key === "finding" || Object(value) !== value);
    return {
      error: {
        ...Object.fromEntries(fields),
        name: error.name ?? "Error",
        stack: error.stack,
        message: messageOf(thrown),
      },
      classIndex: CLASSES.findIndex((known) => thrown instanceof known),
    };
  }
}

/** Returns an answer's value, or throws its error. */
export function unpack(answer: Answer): unknown {
  if ("value" in answer) return answer.value;
  throw Object.setPrototypeOf(
    Object.assign(new Error(), answer.error),
    (CLASSES[answer.classIndex] ?? Error).prototype,
  );
}
