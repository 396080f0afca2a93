import type { Socket } from "node:net";
import { MAX_REPLY_BYTES } from "./connection.js";
import { Inbox } from "./inbox.js";

/** Reads a socket by counts, one read at a time. */
export function socketReader(socket: Socket): (count: number) => Promise<Buffer> {
  const inbox = new Inbox();
  let wake = (): void => {};
  socket.on("close", () => wake());
  socket.on("data", (bytes) => {
    if (inbox.length > MAX_REPLY_BYTES) socket.destroy();
    inbox.add(bytes);
    wake();
  });
  return async (count) => {
    if (count > MAX_REPLY_BYTES) throw new Error(`a reply is above the limit of ${MAX_REPLY_BYTES / 2 ** 20} MB.`);
    for (;;) {
      const bytes = inbox.take(count);
      if (bytes) return bytes;
      if (socket.destroyed) throw new Error("the instrument closed the connection.");
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  };
}
