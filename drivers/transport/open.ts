import { InputError } from "../../src/errors.js";
import type { Link, LinkOptions } from "./link.js";
import { QueuedLink } from "./queued-link.js";
import { parseResource } from "./resource.js";
import { socketTo } from "./socket.js";

/** Connects to the instrument at a VISA resource string. Sends it no command. */
export async function openLink(resource: string, options: LinkOptions): Promise<Link> {
  const target = parseResource(resource);
  if (target.transport !== "socket") throw new InputError(`${options.name}: ${resource} is not a raw socket.`);
  const link = new QueuedLink(resource, target.transport, socketTo(target), options);
  await link.reconnect();
  return link;
}
