import type { Connection, Receiver } from "./connection.js";
import { openHislip } from "./hislip.js";
import type { Link, LinkOptions } from "./link.js";
import { openPrologix, turnsOn } from "./prologix.js";
import { QueuedLink } from "./queued-link.js";
import { addressOf, parseResource, type Resource } from "./resource.js";
import { openSerial } from "./serial.js";
import { openSocket } from "./socket.js";
import { openVisa } from "./visa.js";
import { openVxi11 } from "./vxi11.js";

/** A Prologix takes any speed, and its copies take this one. */
const PROLOGIX_SERIAL = { baud: 115_200 };

/** Connects to the instrument at a VISA resource string. Sends it no command. */
export async function openLink(resource: string, options: LinkOptions): Promise<Link> {
  const target = parseResource(resource);
  const inTurn = target.transport === "prologix" ? turnsOn(addressOf(target.adapter)) : undefined;
  const link = new QueuedLink(
    resource,
    target.transport,
    (to) => connect(resource, target, options, to),
    options,
    inTurn,
  );
  await link.reconnect();
  return link;
}

function connect(resource: string, target: Resource, options: LinkOptions, receiver: Receiver): Promise<Connection> {
  switch (target.transport) {
    case "socket":
      return openSocket(target, receiver);
    case "vxi11":
      return openVxi11(target, receiver);
    case "hislip":
      return openHislip(target, receiver);
    case "serial":
      return openSerial(target.path, options, receiver);
    case "prologix": {
      const { adapter, gpib } = target;
      const line = { ...options, serial: PROLOGIX_SERIAL };
      return openPrologix(
        addressOf(adapter),
        (to) => connect(adapter, parseResource(adapter), line, to),
        gpib,
        receiver,
      );
    }
    case "visa":
      return openVisa(resource, options.visaLibrary, receiver);
  }
}
