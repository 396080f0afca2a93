import type { SimDevice } from "./device.js";
import type { ModbusServer } from "./modbus/server.js";
import { type ServeOptions, type SimServer, serve } from "./transport/serve.js";

/** A simulated instrument on its loopback port. */
export interface SimInstrument {
  /** Its key in the bench file. */
  readonly name: string;
  readonly kind: "vna" | "supply" | "modbus";
  readonly device: SimDevice & Partial<Pick<ModbusServer, "corruptReply">>;
  readonly server: SimServer;
  /** While true it hears nothing, as with a cut cable, and keeps its outputs. */
  unplugged: boolean;
}

export async function startInstrument(
  name: string,
  kind: SimInstrument["kind"],
  device: SimInstrument["device"],
  options: ServeOptions = {},
): Promise<SimInstrument> {
  const plugged: SimDevice = {
    reset: () => device.reset(),
    connect(send) {
      const session = device.connect(send);
      return {
        receive(bytes) {
          if (!instrument.unplugged) session.receive(bytes);
        },
        close: () => session.close(),
      };
    },
  };
  const instrument: SimInstrument = { name, kind, device, server: await serve(plugged, options), unplugged: false };
  return instrument;
}
