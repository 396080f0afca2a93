import { setTimeout as sleep } from "node:timers/promises";
import { type Connection, cannotOpen, type Receiver } from "./connection.js";
import type { Target } from "./resource.js";
import { rpcClient } from "./rpc.js";
import { connectTcp, reportLoss } from "./tcp.js";

const PORTMAPPER = { number: 100_000, version: 2, port: 111, unfragmented: true };
const CORE = { number: 0x0607af, version: 1 };
const [GET_PORT, TCP] = [3, 6];
const [CREATE_LINK, WRITE, READ, CLEAR, DESTROY_LINK] = [10, 11, 12, 15, 23];
const [END_FLAG, END_REASON] = [8, 4];
const [NOT_ACCESSIBLE, UNSUPPORTED, IO_TIMEOUT, INVALID_ADDRESS] = [3, 8, 15, 21];
const LARGEST_BLOCK = 2 ** 20;
const [GOODBYE_MS, DRAINING_MS] = [300, 100];
const ERRORS: Readonly<Record<number, string>> = {
  4: "the instrument has forgotten this link",
  9: "the instrument has no free link; close other programs that use it",
  11: "another program has locked the instrument",
  15: "the instrument did not take the command in time",
  17: "the instrument reports an I/O error",
};
const IF_NO_DEVICE = 'Most instruments have "inst0"; a gateway takes "gpib0,5".';
const IF_REFUSED =
  "Check that VXI-11 is enabled in the instrument's LAN settings, or use its raw socket: TCPIP::host::5025::SOCKET.";

export async function openVxi11({ host, port, device }: Target<"vxi11">, receiver: Receiver): Promise<Connection> {
  const corePort = port ?? (await askPortmapper(host, receiver.signal));
  const socket = await connectTcp(host, corePort, IF_REFUSED, receiver.signal);
  const call = rpcClient(socket, CORE);
  const created = await call(CREATE_LINK, [process.pid, 0, 0], Buffer.from(device));
  const [error, id, , largestWrite] = [created.word(), created.word(), created.word(), created.word()];
  if (error === NOT_ACCESSIBLE || error === INVALID_ADDRESS) {
    throw cannotOpen("link-unusable", `it has no device "${device}".`, IF_NO_DEVICE);
  }
  demand(error);
  reportLoss(socket, receiver.lost);
  const blockBytes = Math.min(largestWrite || 1024, LARGEST_BLOCK);
  const fetch = async (timeoutMs: number): Promise<number> => {
    const reply = await call(READ, [id, LARGEST_BLOCK, timeoutMs, 0, 0, 0]);
    const [error, reason, data] = [reply.word(), reply.word(), reply.opaque()];
    if (error !== IO_TIMEOUT) demand(error);
    if (error === 0 || data.length > 0) receiver.data(data, error === 0 && (reason & END_REASON) !== 0);
    return data.length;
  };
  return {
    async write(data, timeoutMs) {
      for (let sent = 0; sent < data.length; ) {
        const block = data.subarray(sent, sent + blockBytes);
        const reply = await call(WRITE, [id, timeoutMs, 0, sent + block.length === data.length ? END_FLAG : 0], block);
        demand(reply.word());
        sent += reply.word();
      }
    },
    fetch: async (timeoutMs) => void (await fetch(timeoutMs)),
    async clear(timeoutMs) {
      const error = (await call(CLEAR, [id, 0, 0, timeoutMs])).word();
      if (error !== UNSUPPORTED) return demand(error);
      while ((await fetch(DRAINING_MS)) > 0);
    },
    async close(orderly) {
      if (orderly) await Promise.race([call(DESTROY_LINK, [id]).catch(() => {}), sleep(GOODBYE_MS, 0, { ref: false })]);
      socket.destroy();
    },
  };
}

async function askPortmapper(host: string, signal: AbortSignal): Promise<number> {
  const socket = await connectTcp(host, PORTMAPPER.port, IF_REFUSED, signal);
  try {
    const corePort = (await rpcClient(socket, PORTMAPPER)(GET_PORT, [CORE.number, CORE.version, TCP, 0])).word();
    if (corePort > 0 && corePort <= 0xffff) return corePort;
    throw cannotOpen("no-connection", "the host does not offer VXI-11.", IF_REFUSED);
  } finally {
    socket.destroy();
  }
}

function demand(error: number): void {
  if (error !== 0) throw new Error(`${ERRORS[error] ?? "the instrument refused"} (VXI-11 error ${error}).`);
}
