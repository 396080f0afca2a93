import type { SimDevice } from "./device.js";
import type { ModbusServer } from "./modbus/server.js";
import { type ServeOptions, type SimServer, serve } from "./transport/serve.js";

/** A simulated instrument on its loopback port. */
export interface SimInstrument {
  /** Its key in the bench file. */
  readonly name: string;
  readonly kind: "vna" | "supply" | "module" | "chamber" | "meter";
  readonly device: SimDevice & Partial<Pick<ModbusServer, "corruptReply">>;
  readonly server: SimServer;
}

export async function startInstrument(
  name: string,
  kind: SimInstrument["kind"],
  device: SimInstrument["device"],
  options: ServeOptions = {},
): Promise<SimInstrument> {
  return { name, kind, device, server: await serve(device, options) };
}
