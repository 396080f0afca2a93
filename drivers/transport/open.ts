import type { Connection, Receiver } from "./connection.js";
import { openHislip } from "./hislip.js";
import type { Link, LinkOptions } from "./link.js";
import { QueuedLink } from "./queued-link.js";
import { parseResource, type Resource } from "./resource.js";
import { openSerial } from "./serial.js";
import { openSocket } from "./socket.js";
import { openVisa } from "./visa.js";
import { openVxi11 } from "./vxi11.js";

/** Connects to the instrument at a VISA resource string. Sends it no command. */
export async function openLink(resource: string, options: LinkOptions): Promise<Link> {
  const target = parseResource(resource);
  const link = new QueuedLink(resource, target.transport, (to) => connect(resource, target, options, to), options);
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
    case "visa":
      return openVisa(resource, options.visaLibrary, receiver);
  }
}
