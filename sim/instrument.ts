import type { SimDevice } from "./device.js";
import type { ModbusServer } from "./modbus/server.js";
import type { LinkFault } from "./transport/faults.js";
import { type ServeOptions, type SimServer, serve } from "./transport/serve.js";

/** A simulated instrument on its loopback port. */
export interface SimInstrument {
  /** Its key in the bench file. */
  readonly name: string;
  readonly kind: "vna" | "supply" | "module";
  readonly device: SimDevice & Partial<Pick<ModbusServer, "corruptReply">>;
  readonly server: SimServer;
  /** While true it hears nothing, as with a cut cable, and keeps its outputs. */
  unplugged: boolean;
  /** Spoils its next reply. Faults do not pile up on an instrument that nobody is talking to. */
  spoilReply(fault: LinkFault): void;
}

export async function startInstrument(
  name: string,
  kind: SimInstrument["kind"],
  device: SimInstrument["device"],
  options: ServeOptions = {},
): Promise<SimInstrument> {
  let waiting = false;
  const plugged: SimDevice = {
    reset: () => device.reset(),
    connect(send) {
      const session = device.connect((reply) => {
        waiting = false;
        send(reply);
      });
      return {
        receive(bytes) {
          if (!instrument.unplugged) session.receive(bytes);
        },
        close: () => session.close(),
      };
    },
  };
  const server = await serve(plugged, options);
  const spoilReply = (fault: LinkFault): void => {
    if (!waiting) server.inject(fault);
    waiting = true;
  };
  const instrument: SimInstrument = { name, kind, device, server, unplugged: false, spoilReply };
  return instrument;
}
