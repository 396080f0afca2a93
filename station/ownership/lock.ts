import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import { createConnection, createServer, type Server, type Socket } from "node:net";
import { errorFor } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import type { Progress } from "../../src/run/control.js";
import type { Levels } from "./levels.js";

// A lock is a local socket, one per instrument address. The system frees it when its process dies, so none is ever
// stale, and whoever finds it taken can ask through it who holds it. The holder may be another release of tunebench,
// which "off" must still reach, so the socket's name and its one line of JSON each way are a fixed format.

export interface Holder {
  readonly name: string;
  /** True for a holder that is about to let go by itself, and so is waited for. */
  readonly brief: boolean;
  /** True where it holds the lock but did not answer. */
  readonly silent?: boolean;
  /** True for a brief holder that sets no voltage, so that a switch-off need not wait for it. */
  readonly readOnly?: boolean;
  /** The process that holds the lock. */
  readonly pid?: number;
  /** The database of its run. */
  readonly db: string | null;
  readonly progress: Progress | null;
  /** The serial of the board that it measures. Absent where that is not a board, as in a calibration. */
  readonly serial?: string | null;
  /** Absent for a holder that sets no voltage, or does not tell of them. */
  readonly levels?: Levels;
  /** What its run has said in the last few seconds. */
  readonly message?: string | null;
}

export type Request =
  | { readonly type: "status" | "pause" | "continue" | "abort" | "off" }
  | { readonly type: "answer"; readonly prompt: number; readonly value?: number };

export interface Lock {
  release(): Promise<void>;
}

const REPLY_TIMEOUT_MS = 5000;
const LONGEST_MESSAGE = 65_536;
/** Where sockets are files, which outlive a killed process. */
const IS_FILE = process.platform !== "linux" && process.platform !== "win32";

/** Takes every address or none. `onRequest` serves other processes for as long as the lock is held. */
export async function tryLock(
  addresses: readonly string[],
  onRequest: (request: Request) => Holder,
): Promise<Lock | undefined> {
  const servers: Server[] = [];
  const release = async (): Promise<void> => {
    await Promise.all(servers.splice(0).map((server) => new Promise((resolve) => server.close(resolve))));
  };
  // In one order for all, so that two who want the same pair cannot each hold one half.
  for (const address of [...new Set(addresses)].sort()) {
    const server = await listen(address, (socket) => serve(socket, onRequest));
    if (!server) {
      await release();
      return undefined;
    }
    servers.push(server);
  }
  return { release };
}

/** Sends a request to whoever holds any of the addresses, and gives those holders. */
export async function askHolders(
  addresses: readonly string[],
  request: Request,
  timeoutMs = REPLY_TIMEOUT_MS,
): Promise<Holder[]> {
  const replies = await Promise.all(addresses.map((address) => ask(address, request, timeoutMs)));
  const holders = replies.filter((holder) => holder !== undefined);
  return [...new Map(holders.map((holder) => [holder.name, holder])).values()];
}

function socketPath(address: string): string {
  const name = `tunebench-${createHash("sha256").update(address).digest("hex").slice(0, 32)}`;
  if (process.platform === "win32") return `\\\\.\\pipe\\${name}`;
  // Not the user's own temporary folder: the lock must hold across users.
  return IS_FILE ? `/tmp/${name}.sock` : `\0${name}`;
}

async function listen(address: string, onConnection: (socket: Socket) => void): Promise<Server | undefined> {
  const path = socketPath(address);
  // Wine lets a second process listen on a named pipe that is taken, and a socket file must not be removed while it is
  // in use. So everywhere but on Linux, a connection is tried first.
  if (process.platform !== "linux" && (await isListening(path))) return undefined;
  if (IS_FILE) removeStale(path);
  return new Promise((resolve, reject) => {
    const server = createServer(onConnection);
    server.on("error", (error: NodeJS.ErrnoException) =>
      error.code === "EADDRINUSE" || isForbidden(error) ? resolve(undefined) : reject(error),
    );
    server.listen({ path, writableAll: process.platform !== "linux" }, () => resolve(server));
  });
}

function isListening(path: string): Promise<boolean> {
  const socket = createConnection(path);
  return new Promise<boolean>((resolve) => {
    socket.on("connect", () => resolve(true)).on("error", (error) => resolve(isForbidden(error)));
  }).finally(() => socket.destroy());
}

/** What a connection to the lock of another user, or of an elevated process, may be told. */
function isForbidden({ code }: NodeJS.ErrnoException): boolean {
  return code === "EPERM" || code === "EACCES";
}

function removeStale(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch (cause) {
    throw errorFor(finding("stale-lock", { path }), { cause });
  }
}

function serve(socket: Socket, onRequest: (request: Request) => Holder): void {
  socket.setTimeout(REPLY_TIMEOUT_MS, () => socket.destroy());
  void readMessage<Request>(socket).then((request) => {
    if (request) socket.end(`${JSON.stringify(onRequest(request))}\n`);
    else socket.destroy();
  });
}

async function ask(address: string, request: Request, timeoutMs: number): Promise<Holder | undefined> {
  const socket = createConnection(socketPath(address));
  let stranger: string | undefined;
  socket.on("error", (error) => {
    if (isForbidden(error)) stranger = "a process of another user, or one run as administrator";
  });
  socket.setTimeout(timeoutMs, () => {
    stranger = "a process that does not answer";
    socket.destroy();
  });
  socket.write(`${JSON.stringify(request)}\n`);
  const holder = await readMessage<Holder>(socket);
  socket.destroy();
  return stranger ? silentHolder(stranger) : holder;
}

export function silentHolder(name: string): Holder {
  return { name, silent: true, brief: false, db: null, progress: null };
}

/** One line of JSON, or undefined if the other side goes away or sends something else. */
function readMessage<T>(socket: Socket): Promise<T | undefined> {
  return new Promise((resolve) => {
    let text = "";
    socket.on("error", () => {}).on("close", () => resolve(undefined));
    socket.setEncoding("utf8").on("data", (chunk: string) => {
      text += chunk;
      if (!text.endsWith("\n") && text.length < LONGEST_MESSAGE) return;
      try {
        resolve(JSON.parse(text));
      } catch {
        resolve(undefined);
      }
    });
  });
}
