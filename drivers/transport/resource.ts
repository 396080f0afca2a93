import { existsSync, realpathSync } from "node:fs";
import { InputError } from "../../src/findings/errors.js";

export type Resource =
  | { readonly transport: "socket"; readonly host: string; readonly port: number }
  /** With no `port`, the portmapper is asked for it. */
  | { readonly transport: "vxi11"; readonly host: string; readonly port?: number; readonly device: string }
  | { readonly transport: "hislip"; readonly host: string; readonly port: number; readonly device: string }
  | { readonly transport: "serial"; readonly path: string }
  /** `adapter` is the resource of its socket or serial port. */
  | { readonly transport: "prologix"; readonly adapter: string; readonly gpib: number }
  /** USB, GPIB, or whatever else only a VISA library reaches; `address` is the same for every spelling. */
  | { readonly transport: "visa"; readonly address: string };
export type Target<Transport> = Extract<Resource, { transport: Transport }>;

const HISLIP_PORT = 4880;
const SCPI_PORTS = [5024, 5025, 5555];
const HOST = String.raw`(\[[\da-f:.]+(?:%[\w.-]+)?\]|[\w.-]+)`;
const SOCKET = new RegExp(String.raw`^TCPIP\d*::${HOST}::(\d+)::SOCKET$`, "i");
const HISLIP = new RegExp(String.raw`^TCPIP\d*::${HOST}::(hislip\w*)(?:,(\d+))?$`, "i");
const VXI11 = new RegExp(
  String.raw`^TCPIP\d*::${HOST}(?:,(\d+))?(?:::(?!SOCKET$|hislip)([a-z][\w,]*(?:\[[^\]]+\])?))?$`,
  "i",
);
const USB = /^USB\d*::(0x[\da-f]{1,4}|\d{1,5})::(0x[\da-f]{1,4}|\d{1,5})::(?!RAW$)([^:\s]*)(?:::\d+)?$/i;
const GPIB = /^GPIB(\d*)::(\d+)(?:::(\d+))?$/i;
/** An instrument on another computer's VISA server, or in a VXI mainframe. */
const OTHER_VISA = /^(?:visa:\/\/\S+\/\S+|(?:GPIB-)?VXI\d*::\d+)$/i;
/** PyVISA-py hands this to pySerial, which opens a raw socket. */
const SERIAL_URL = new RegExp(String.raw`^ASRLsocket://${HOST}:(\d+)(?:::INSTR)?$`, "i");
const SERIAL = /^(?:ASRL(\d+)|(?:ASRL)?(?:\\\\\.\\)?(COM\d+)|ASRL((?:(?!::).)+)|(\/(?:(?!::).)+))$/i;
/** PyVISA's name for the adapter, with the instrument's GPIB address in place of INTFC. */
const PROLOGIX = new RegExp(String.raw`^PRLGX-(?:TCPIP\d*::${HOST}(?:::(\d+))?|ASRL\d*::((?:(?!::).)+))::(\d+)$`, "i");
const PROLOGIX_PORT = 1234;

/** Reads a VISA resource string as PyVISA takes it, or the bare name of a serial port. */
export function parseResource(text: string): Resource {
  const whole = text.trim();
  const bare = whole.replace(/::INSTR$/i, "");
  const resource = networkResource(whole, bare) ?? serialResource(bare) ?? visaResource(bare) ?? prologixResource(bare);
  if (!resource) throw new InputError(`"${text}" is not a resource string. ${adviceOn(bare)}`);
  if ("port" in resource && resource.port !== undefined && !(resource.port >= 1 && resource.port <= 65535)) {
    throw new InputError(`"${text}" has port ${resource.port}, but ports run from 1 to 65535.`);
  }
  return resource;
}

/** One key for every spelling of an instrument's address, and for its usual LAN protocols. */
export function addressOf(text: string): string {
  const resource = parseResource(text);
  if (resource.transport === "visa") return resource.address;
  if (resource.transport === "prologix") return `${addressOf(resource.adapter)}/gpib${resource.gpib}`;
  if (resource.transport === "serial") return existsSync(resource.path) ? realpathSync(resource.path) : resource.path;
  const host = resource.host.toLowerCase().replace(/^(?:127\.0\.0\.1|::1)$/, "localhost");
  const device = "device" in resource && !/^(?:inst|hislip)0?$/i.test(resource.device) ? `/${resource.device}` : "";
  // Any other port may be one of several instruments behind a gateway, and so may any port of this computer.
  const usual = host !== "localhost" && [...SCPI_PORTS, HISLIP_PORT].includes(resource.port ?? 0);
  return `${host}${usual || resource.port === undefined ? "" : `:${resource.port}`}${device.toLowerCase()}`;
}

function networkResource(whole: string, bare: string): Resource | undefined {
  const unbracketed = (host: string): string => host.replace(/^\[|\]$/g, "");
  const socket = SOCKET.exec(whole) ?? SERIAL_URL.exec(whole);
  if (socket) return { transport: "socket", host: unbracketed(socket[1]), port: Number(socket[2]) };
  const hislip = HISLIP.exec(bare);
  if (hislip) {
    const port = Number(hislip[3] ?? HISLIP_PORT);
    return { transport: "hislip", host: unbracketed(hislip[1]), port, device: hislip[2] };
  }
  const vxi11 = VXI11.exec(bare);
  if (!vxi11) return undefined;
  const port = vxi11[2] === undefined ? undefined : Number(vxi11[2]);
  return { transport: "vxi11", host: unbracketed(vxi11[1]), port, device: vxi11[3] ?? "inst0" };
}

function serialResource(bare: string): Resource | undefined {
  const match = SERIAL.exec(bare);
  if (!match) return undefined;
  const [, board, com, named, path] = match;
  if (board === undefined) return { transport: "serial", path: com?.toUpperCase() ?? named ?? path };
  if (Number(board) === 0) return undefined;
  return { transport: "serial", path: process.platform === "win32" ? `COM${+board}` : `/dev/ttyS${+board - 1}` };
}

function visaResource(bare: string): Resource | undefined {
  if (OTHER_VISA.test(bare)) return { transport: "visa", address: bare.toUpperCase() };
  const usb = USB.exec(bare);
  if (usb) return { transport: "visa", address: `USB::${Number(usb[1])}::${Number(usb[2])}::${usb[3].toUpperCase()}` };
  const gpib = GPIB.exec(bare);
  if (!gpib || Number(gpib[2]) > 30) return undefined;
  const secondary = gpib[3] === undefined ? "" : `::${Number(gpib[3])}`;
  return { transport: "visa", address: `GPIB${Number(gpib[1])}::${Number(gpib[2])}${secondary}` };
}

function prologixResource(bare: string): Resource | undefined {
  const [, host, port = PROLOGIX_PORT, line, gpib] = PROLOGIX.exec(bare) ?? [];
  if (!(Number(gpib) <= 30)) return undefined;
  const adapter = host ? `TCPIP::${host}::${port}::SOCKET` : `ASRL${line}::INSTR`;
  parseResource(adapter);
  return { transport: "prologix", adapter, gpib: Number(gpib) };
}

function adviceOn(bare: string): string {
  const forgotten = /^(?:TCPIP\d*::)?([\w.-]+)::?(\d+)$/i.exec(bare);
  if (/^PR(LGX|OLOGIX)/i.test(bare)) {
    return "Write PRLGX-TCPIP::host::16::INSTR or PRLGX-ASRL::/dev/ttyUSB0::16::INSTR, with the instrument's GPIB address, 0 to 30.";
  }
  if (/^GPIB/i.test(bare)) return "Write GPIB0::16::INSTR, with an address from 0 to 30.";
  if (/^USB/i.test(bare)) return "Write USB0::vendor::product::serial::INSTR, as your VISA software lists it.";
  if (/^ASRL/i.test(bare)) return "Write ASRL3::INSTR for COM3, or ASRL/dev/ttyUSB0::INSTR.";
  if (/^PXI\d*::/i.test(bare))
    return "A PXI analyser is reached through its software: copy the HiSLIP address from there.";
  if (forgotten) return `For a raw socket write TCPIP::${forgotten[1]}::${forgotten[2]}::SOCKET.`;
  return (
    "Write TCPIP::host::5025::SOCKET, TCPIP::host::INSTR, TCPIP::host::hislip0::INSTR, ASRL3::INSTR, " +
    "ASRL/dev/ttyUSB0::INSTR, USB0::vendor::product::serial::INSTR or GPIB0::16::INSTR."
  );
}
