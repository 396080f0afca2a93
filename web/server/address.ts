import { isIPv4, isIPv6 } from "node:net";
import { hostname, networkInterfaces } from "node:os";
import { InputError } from "../../src/findings/errors.js";

export const DEFAULT_PORT = 8690;

const EVERY_INTERFACE = ["0.0.0.0", "::"];

function isLoopback(host: string): boolean {
  return host.toLowerCase() === "localhost" || host === "::1" || (isIPv4(host) && host.startsWith("127."));
}

export function checkBinding(host: string, port: number, token: string | undefined): void {
  if (port > 65535) throw new InputError(`There is no port ${port}: the highest is 65535.`);
  if (host.trim() === "") throw new InputError("The host is empty. Leave --host out to serve on this computer only.");
  if (token !== undefined && !/^[\x21-\x7e]+$/.test(token)) {
    throw new InputError("A token is one word of ASCII letters, digits and punctuation, and cannot be empty.");
  }
  if (token === undefined && !isLoopback(host)) {
    throw new InputError(
      `Serving on ${host} opens the dashboard to other computers, so it needs a token. ` +
        "Set TUNEBENCH_TOKEN or give --token, or leave --host out.",
    );
  }
}

/** The names by which a browser may address a server that is bound to `host`, as they stand in a URL. */
export function servedNames(host: string): string[] {
  const names = ["localhost", "127.0.0.1", "::1", host];
  if (!isLoopback(host)) {
    const addresses = Object.values(networkInterfaces()).flatMap((each) => each ?? []);
    names.push(hostname(), `${hostname()}.local`, ...addresses.map(({ address }) => address));
  }
  return names.map(inUrl);
}

export function addressToOpen(host: string, port: number, token: string | undefined): string {
  const name = inUrl(EVERY_INTERFACE.includes(host) ? hostname() : host);
  return `http://${name}:${port}/${token === undefined ? "" : `?token=${encodeURIComponent(token)}`}`;
}

function inUrl(name: string): string {
  return (isIPv6(name) ? `[${name}]` : name).toLowerCase();
}
