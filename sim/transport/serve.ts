import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { seededRandom } from "../../src/random.js";
import type { SimDevice } from "../device.js";
import { faultySession, type LinkFault } from "./faults.js";
import { type Peer, splittingWriter } from "./peer.js";

export interface ServeOptions {
  readonly transport?: "socket";
  /** Splits every reply at random bytes. */
  readonly splitSeed?: number;
}

export interface SimServer {
  readonly resource: string;
  readonly port: number;
  /** Spoils the next reply. */
  inject(fault: LinkFault): void;
  close(): Promise<void>;
}

/** Puts a simulated instrument on a free loopback port. */
export async function serve(device: SimDevice, { splitSeed }: ServeOptions = {}): Promise<SimServer> {
  const random = splitSeed === undefined ? undefined : seededRandom(splitSeed);
  const faults: LinkFault[] = [];
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket));
    socket.on("error", () => socket.destroy());
    acceptRaw({
      socket,
      write: splittingWriter(socket, random),
      session: (send) => faultySession(device, faults, { send, drop: () => socket.destroy() }),
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  return {
    resource: `TCPIP::127.0.0.1::${port}::SOCKET`,
    port,
    inject: (fault) => void faults.push(fault),
    async close() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

function acceptRaw({ socket, write, session }: Peer): void {
  const { receive, close } = session(write);
  socket.on("data", receive).on("close", close);
}
