import type { SimDevice, SimSession } from "../device.js";

export type LinkFault = "drop" | "late" | "truncate";

/** What is wrong with the link to one instrument. */
export interface LinkFaults {
  /** Strikes the next reply. */
  next?: LinkFault;
  /** While true the instrument hears nothing, as with a cut cable, and keeps its outputs. */
  unplugged?: boolean;
}

/** A transport's end of one session. */
export interface Client {
  /** `whole` is false for a reply that was cut short. */
  send(reply: Uint8Array, whole: boolean): void;
  drop(): void;
}

/**
 * Opens a session in which each fault strikes one reply. "drop" closes the connection in its place, "truncate"
 * sends half of it, and "late" holds it until the client has given up and sent something else: the worst moment.
 */
export function faultySession(device: SimDevice, faults: LinkFaults, client: Client): SimSession {
  let struck: LinkFault | undefined;
  const held: Uint8Array[] = [];
  const session = device.connect((reply) => {
    if (struck === undefined) {
      [struck, faults.next] = [faults.next, undefined];
      if (struck === undefined) client.send(reply, true);
      if (struck === "drop") client.drop();
      if (struck === "truncate") client.send(reply.subarray(0, reply.length >> 1), false);
    }
    if (struck === "late") held.push(reply);
  });
  return {
    receive(bytes) {
      if (struck === "drop") return;
      if (struck === "late") for (const reply of held.splice(0)) client.send(reply, true);
      struck = undefined;
      if (!faults.unplugged) session.receive(bytes);
    },
    close: () => session.close(),
  };
}
