import type { Connection, Receiver } from "./connection.js";
import type { Target } from "./resource.js";
import { connectTcp, reportLoss } from "./tcp.js";

const IF_REFUSED =
  "Check the port (5025 on most instruments, 5555 on a Rigol), that sockets are enabled in the instrument's " +
  "remote settings, and that no other program is connected. A simulated bench needs `tunebench sim` running.";

/** A raw socket has no device clear. A late reply goes to the connection that asked, which is closed by then. */
export async function openSocket({ host, port }: Target<"socket">, receiver: Receiver): Promise<Connection> {
  const socket = await connectTcp(host, port, IF_REFUSED, receiver.signal);
  socket.on("data", receiver.data);
  reportLoss(socket, receiver.lost);
  return { write: (data) => void socket.write(data), close: () => void socket.destroy() };
}
