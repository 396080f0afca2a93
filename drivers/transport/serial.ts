import { setTimeout as sleep } from "node:timers/promises";
import { serialPorts } from "../serial-ports.js";
import { type Connection, cannotOpen, type Receiver } from "./connection.js";
import type { LinkOptions } from "./link.js";

/** The silence after which a line counts as clear. */
const QUIET_MS = 100;
const IF_IN_USE = "Close the program that has it open, such as a terminal or the maker's software.";
const IF_DENIED = 'On Linux, join the group "dialout" and log in again.';

export async function openSerial(path: string, { serial, dtr }: LinkOptions, receiver: Receiver): Promise<Connection> {
  const { SerialPort } = await import("serialport");
  const { baud: baudRate, dataBits = 8, parity = "none", stopBits = 1 } = serial ?? { baud: 9600 };
  // Dropping DTR on closing would reset some boards. On Windows this option raises DTR, which an E3631A needs.
  const hupcl = process.platform === "win32" && (dtr ?? "on") === "on";
  const port = new SerialPort({ path, baudRate, dataBits, parity, stopBits, hupcl, autoOpen: false });
  const failure = await new Promise<Error | null>((resolve) => port.open(resolve));
  if (failure) throw cannotOpen("no-connection", ...(await explain(failure.message)));
  // Linux and macOS raise DTR on opening, whatever is asked. A port that has no such line refuses this, harmlessly.
  if (dtr === "on" || dtr === "off")
    await new Promise((resolve) => port.set({ dtr: dtr === "on", rts: dtr === "on" }, resolve));
  let pieces = 0;
  port.on("data", (bytes: Buffer) => {
    pieces++;
    receiver.data(bytes);
  });
  port.on("error", (error) => receiver.lost(`${error.message}.`));
  port.on("close", () => receiver.lost("the port has gone; check its USB cable."));
  return {
    write: (data) => new Promise((resolve, reject) => port.write(data, (error) => (error ? reject(error) : resolve()))),
    async clear() {
      for (let before = -1; before < pieces && port.isOpen; await sleep(QUIET_MS)) before = pieces;
    },
    close: () => new Promise((resolve) => port.close(() => resolve())),
  };
}

async function explain(failure: string): Promise<[text: string, advice?: string]> {
  // Windows says "Access denied" of a port that is in use.
  if (/lock port|busy|access denied/i.test(failure)) return ["the serial port is in use.", IF_IN_USE];
  if (/permission denied/i.test(failure)) return ["you may not use this serial port.", IF_DENIED];
  if (!/no such file|not found/i.test(failure)) return [`${failure.replace(/^Error:? /, "")}.`];
  const usb = (await serialPorts().catch(() => [])).filter(({ vendorId }) => vendorId).map(({ path }) => path);
  const advice = usb.length > 0 ? `The USB serial ports are ${usb.join(", ")}.` : "Check its USB cable and driver.";
  return ["there is no such serial port.", advice];
}
