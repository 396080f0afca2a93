import type { Connect } from "./connection.js";
import { hislipTo } from "./hislip.js";
import type { Link, LinkOptions } from "./link.js";
import { QueuedLink } from "./queued-link.js";
import { parseResource, type Resource } from "./resource.js";
import { serialTo } from "./serial.js";
import { socketTo } from "./socket.js";
import { visaTo } from "./visa.js";
import { vxi11To } from "./vxi11.js";

/** Connects to the instrument at a VISA resource string. Sends it no command. */
export async function openLink(resource: string, options: LinkOptions): Promise<Link> {
  const target = parseResource(resource);
  const link = new QueuedLink(resource, target.transport, connector(resource, target, options), options);
  await link.reconnect();
  return link;
}

function connector(resource: string, target: Resource, options: LinkOptions): Connect {
  switch (target.transport) {
    case "socket":
      return socketTo(target.host, target.port);
    case "vxi11":
      return vxi11To(target.host, target.port, target.device);
    case "hislip":
      return hislipTo(target.host, target.port, target.device);
    case "serial":
      return serialTo(target.path, options.serial, options.dtr);
    case "visa":
      return visaTo(resource, options.visaLibrary);
  }
}
