import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";

/** A serial port as the operating system lists it. The USB ids are hexadecimal. */
export interface PortInfo {
  readonly path: string;
  readonly vendorId?: string;
  readonly productId?: string;
  readonly manufacturer?: string;
  readonly serialNumber?: string;
}

const KERNEL_TERMINALS = "/sys/class/tty";

/** Opens no port. On Linux the serialport package needs udevadm, which containers and small systems lack. */
export async function serialPorts(): Promise<PortInfo[]> {
  try {
    return await (await import("serialport")).SerialPort.list();
  } catch (error) {
    if (!existsSync(KERNEL_TERMINALS)) throw error;
    return kernelPorts(KERNEL_TERMINALS);
  }
}

/** The terminals in Linux's list that have hardware behind them. Type 0 is a port with no UART fitted. */
export function kernelPorts(folder: string): PortInfo[] {
  return readdirSync(folder)
    .filter((name) => existsSync(join(folder, name, "device")) && attribute(join(folder, name), "type") !== "0")
    .map((name) => ({ path: `/dev/${name}`, ...usbIdsAbove(realpathSync(join(folder, name, "device"))) }));
}

function usbIdsAbove(device: string): Omit<PortInfo, "path"> {
  const [vendorId, productId, manufacturer, serialNumber] = ["idVendor", "idProduct", "manufacturer", "serial"].map(
    (name) => attribute(device, name),
  );
  if (vendorId) return { vendorId, productId, manufacturer, serialNumber };
  return dirname(device) === device ? {} : usbIdsAbove(dirname(device));
}

function attribute(folder: string, name: string): string | undefined {
  try {
    return readFileSync(join(folder, name), "utf8").trim();
  } catch {
    return undefined;
  }
}
