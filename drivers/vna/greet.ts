import type { Link } from "../transport/link.js";
import type { VnaDriver } from "./driver.js";

/** The `*IDN?` reply, or for an instrument that speaks no SCPI the name of its driver. */
type Greeting = { readonly identity?: string; readonly driver?: string };

/** The usual port of SCPI sockets, and those of the ShockLine software and LibreVNA-GUI. */
const SCPI_PORT = /::(5025|5001|19542)::SOCKET$/i;
const SERIAL_QUIET_MS = 50;

/** Asks who is there, changing nothing. */
export function greet(link: Link, chosen: VnaDriver | undefined): Promise<Greeting> {
  const stream = link.transport === "serial" || (link.transport === "socket" && !SCPI_PORT.test(link.resource));
  return link.exchange(async (wire): Promise<Greeting> => {
    if (link.transport === "serial") await wire.readUntilQuiet(SERIAL_QUIET_MS);
    if (chosen ? chosen.identity : !stream) {
      await wire.write("*IDN?\n");
      return { identity: (await wire.readUntil("\n")).toString("latin1").trim() };
    }
    // One message suits all three, so there is no timeout to sit out. SCPI passes over the empty line. To CR a
    // NanoVNA's shell answers CR LF and a V2 answers "2", and none of the later bytes is a command to either.
    await wire.write("\r\n*IDN?\n");
    const first = (await wire.read(1)).toString("latin1");
    if (first === "2") return { driver: "nanovna-v2" };
    if (first === "\r") return { driver: "nanovna" };
    return { identity: (first + (await wire.readUntil("\n")).toString("latin1")).trim() };
  });
}
