import { messageOf } from "../src/findings/errors.js";
import { type Finding, finding } from "../src/findings/finding.js";
import { problemOf } from "./faults.js";
import { type PortInfo, serialPorts } from "./serial-ports.js";
import { openLink } from "./transport/open.js";
import { visaResources } from "./transport/visa.js";
import { greet } from "./vna/greet.js";
import { NANOVNA_SERIAL, openVna } from "./vna/open.js";

export interface ScannedResource {
  /** As a bench file takes it. */
  readonly resource: string;
  /** What its USB ids or its address say about it. */
  readonly known: string;
  /** Its own answer, or why it gave none; null unless it was asked. */
  readonly identity: string | null;
}

export interface ScanOptions {
  readonly visaLibrary?: string;
  /** The resources to ask who they are. Nothing is sent to any other. */
  readonly identify?: readonly string[];
}

/** By USB vendor and product, or by vendor alone. */
const USB_IDS: Readonly<Record<string, string>> = {
  "0483:5740": "NanoVNA, tinySA or another STM32 device",
  "04b4:0008": "NanoVNA V2 or LiteVNA",
  "0416:5011": "Korad KA3005P or a relative",
  "0403": "FTDI serial adapter",
  "067b": "Prolific serial adapter",
  "10c4": "Silicon Labs serial adapter",
  "1a86": "CH340 serial adapter, as in an RD6006 or an Arduino clone",
  "2341": "Arduino",
  "0957": "Keysight or Agilent",
  "2a8d": "Keysight",
  "0aad": "Rohde & Schwarz",
  "0b5b": "Anritsu",
  "05e6": "Keithley",
  "1ab1": "Rigol",
  f4ec: "Siglent",
};
const IDENTIFY_MS = 2000;

/** Lists the serial ports and the VISA library's resources. A list that cannot be had is a warning, not an error. */
export async function scan(options: ScanOptions = {}): Promise<{ resources: ScannedResource[]; findings: Finding[] }> {
  const { visaLibrary, identify = [] } = options;
  const findings: Finding[] = [];
  const orNone = <T>(list: "serial" | "visa", listing: Promise<T[]>): Promise<T[]> =>
    listing.catch((error) => {
      findings.push(finding("not-listed", { list, cause: messageOf(error) }));
      return [];
    });
  const ports = await orNone("serial", serialPorts());
  const visa = await orNone("visa", visaResources(visaLibrary));
  const known = new Map([
    ...ports.map((port) => [port.path, describePort(port)] as const),
    ...visa.map((resource) => [resource, describeVisa(resource)] as const),
  ]);
  const resources: ScannedResource[] = [];
  for (const resource of new Set([...known.keys(), ...identify])) {
    const identity = identify.includes(resource) ? await askIdentity(resource, visaLibrary) : null;
    resources.push({ resource, known: known.get(resource) ?? "not listed", identity });
  }
  return { resources, findings };
}

function describeUsb(vendor: string, product: string, serial: string | undefined, maker = "unknown device"): string {
  const name = USB_IDS[`${vendor}:${product}`] ?? USB_IDS[vendor] ?? maker;
  return `${name} (USB ${vendor}:${product}${serial ? `, serial ${serial}` : ""})`;
}

function describePort({ vendorId, productId = "", serialNumber, manufacturer }: PortInfo): string {
  if (!vendorId) return "serial port, not on USB";
  return describeUsb(vendorId.toLowerCase(), productId.toLowerCase(), serialNumber, manufacturer);
}

function describeVisa(resource: string): string {
  const [kind, first, second, serial] = resource.split("::");
  const hex = (id: string): string => Number(id).toString(16).padStart(4, "0");
  if (/^USB/i.test(kind)) return describeUsb(hex(first), hex(second), serial);
  if (/^GPIB/i.test(kind)) return `GPIB instrument at address ${first}`;
  return /^ASRL/i.test(kind) ? "serial port" : /^TCPIP/i.test(kind) ? `LAN instrument at ${first}` : "VISA resource";
}

async function askIdentity(resource: string, visaLibrary: string | undefined): Promise<string> {
  const options = { name: "instrument", timeoutMs: IDENTIFY_MS, serial: NANOVNA_SERIAL, visaLibrary };
  try {
    const link = await openLink(resource, options);
    const { identity } = await greet(link, undefined).finally(() => link.close());
    if (identity !== undefined) return identity;
    const vna = await openVna(resource, options);
    await vna.close();
    return vna.identity;
  } catch (error) {
    return problemOf(error).message;
  }
}
