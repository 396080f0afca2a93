import { connect, type Socket } from "node:net";
import { cannotOpen, type Receiver } from "./connection.js";

const UNKNOWN_HOST = ["the host name is unknown.", "Check its spelling, or use the IP address."];
const UNREACHABLE = ["the host cannot be reached.", "Check that it is on, its cable is in, and it is on this network."];
const CAUSES: Readonly<Record<string, string[]>> = {
  ENOTFOUND: UNKNOWN_HOST,
  EAI_AGAIN: UNKNOWN_HOST,
  EHOSTUNREACH: UNREACHABLE,
  ENETUNREACH: UNREACHABLE,
  ETIMEDOUT: UNREACHABLE,
};

/**
 * Connects with Nagle's algorithm off: it would stall every write that follows an unanswered one by 40 ms. `ifRefused`
 * says what to try when nothing listens on the port.
 */
export function connectTcp(host: string, port: number, ifRefused: string, signal: AbortSignal): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const socket = connect({ host, port, signal, noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 });
    socket.once("connect", () => resolve(socket));
    socket.on("error", (error: NodeJS.ErrnoException) => {
      const [text, advice] = CAUSES[error.code ?? ""] ?? [`${error.message}.`];
      reject(
        error.code === "ECONNREFUSED"
          ? cannotOpen("connection-refused", `the connection to port ${port} was refused.`, ifRefused)
          : cannotOpen("no-connection", text, advice),
      );
    });
  });
}

export function reportLoss(socket: Socket, lost: Receiver["lost"]): void {
  socket.on("error", (error: NodeJS.ErrnoException) =>
    lost(error.code === "ECONNRESET" ? "it was reset." : `${error.message}.`),
  );
  socket.on("close", () => lost("the instrument closed it."));
}
