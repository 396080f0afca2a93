import { connect, type Socket } from "node:net";
import type { Receiver } from "./connection.js";

const UNKNOWN_HOST = "the host name is unknown. Check its spelling, or use the IP address.";
const UNREACHABLE = "the host cannot be reached. Check that it is on, its cable is in, and it is on this network.";
const CAUSES: Readonly<Record<string, string>> = {
  ENOTFOUND: UNKNOWN_HOST,
  EAI_AGAIN: UNKNOWN_HOST,
  EHOSTUNREACH: UNREACHABLE,
  ENETUNREACH: UNREACHABLE,
  ETIMEDOUT: UNREACHABLE,
};

interface TcpTarget {
  readonly host: string;
  readonly port: number;
  /** What to try when nothing listens on the port. */
  readonly ifRefused: string;
}

/** Connects with Nagle's algorithm off: it would stall every write that follows an unanswered one by 40 ms. */
export function connectTcp({ host, port, ifRefused }: TcpTarget, signal: AbortSignal): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const socket = connect({ host, port, signal, noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 });
    socket.once("connect", () => resolve(socket));
    socket.on("error", (error: NodeJS.ErrnoException) => {
      const refused = `the connection to port ${port} was refused. ${ifRefused}`;
      const problem = error.code === "ECONNREFUSED" ? refused : (CAUSES[error.code ?? ""] ?? `${error.message}.`);
      reject(new Error(problem, { cause: error }));
    });
  });
}

/** True where a host is there, and has said that nothing listens on the port. */
export function wasRefused(error: unknown): boolean {
  return (
    error instanceof Error && ((error as NodeJS.ErrnoException).code === "ECONNREFUSED" || wasRefused(error.cause))
  );
}

export function reportLoss(socket: Socket, lost: Receiver["lost"]): void {
  socket.on("error", (error: NodeJS.ErrnoException) =>
    lost(error.code === "ECONNRESET" ? "it was reset" : error.message),
  );
  socket.on("close", () => lost("the instrument closed it"));
}
