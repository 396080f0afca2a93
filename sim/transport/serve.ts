import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { seededRandom } from "../../src/base/random.js";
import type { SimDevice } from "../device.js";
import { faultySession, type LinkFault, type LinkFaults } from "./faults.js";
import { hislipServer } from "./hislip.js";
import { type Peer, splittingWriter } from "./peer.js";
import { GPIB_ADDRESS, prologixServer } from "./prologix.js";
import { acceptVxi11 } from "./vxi11.js";

export interface ServeOptions {
  readonly transport?: "socket" | "vxi11" | "hislip" | "prologix";
  /** Behind a Prologix adapter: other instruments on the bus, by address. */
  readonly neighbours?: Record<number, SimDevice>;
  /** Splits every reply at random bytes. */
  readonly splitSeed?: number;
}

export interface SimServer {
  readonly resource: string;
  readonly port: number;
  readonly faults: LinkFaults;
  /** Spoils the next reply. Faults do not pile up on an instrument that nobody is talking to. */
  inject(fault: LinkFault): void;
  close(): Promise<void>;
}

/** Puts a simulated instrument on a free loopback port. */
export async function serve(device: SimDevice, options: ServeOptions = {}): Promise<SimServer> {
  const { transport = "socket", splitSeed, neighbours = {} } = options;
  const faults: LinkFaults = {};
  const prologix = prologixServer(device, faults, neighbours);
  const accept = { socket: acceptRaw, vxi11: acceptVxi11, hislip: hislipServer(), prologix }[transport];
  const random = splitSeed === undefined ? undefined : seededRandom(splitSeed);
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket));
    socket.on("error", () => socket.destroy());
    accept({
      socket,
      write: splittingWriter(socket, random),
      session: (send) => faultySession(device, faults, { send, drop: () => socket.destroy() }),
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  const resources = {
    socket: `TCPIP::127.0.0.1::${port}::SOCKET`,
    vxi11: `TCPIP::127.0.0.1,${port}::INSTR`,
    hislip: `TCPIP::127.0.0.1::hislip0,${port}::INSTR`,
    prologix: `PRLGX-TCPIP::127.0.0.1::${port}::${GPIB_ADDRESS}::INSTR`,
  };
  return {
    resource: resources[transport],
    port,
    faults,
    inject(fault) {
      faults.next ??= fault;
    },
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
