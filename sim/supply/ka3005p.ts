import type { SimDevice } from "../device.js";
import type { Accuracy } from "../flaws.js";
import { leaveAwkward, type SimSupplyOptions, simChannels } from "./channel.js";

/** Its data sheet allows 0.5 %, which its meter would not show; this unit is better. */
const accuracy: Accuracy = { set: [5e-4, 0.02], read: [0, 0], limitAmperes: 0.01 };
/** Within this distance of the setpoint, its meter shows the setpoint. */
const SNAP_VOLTS = 0.2;
const COMMAND = /\*IDN\?|STATUS\?|[VI](?:SET|OUT)1\?|VSET1:\d\d\.\d\d|ISET1:\d\.\d{3}|(?:OUT|OVP|OCP|BEEP)[01]/;

/**
 * Korad KA3005P with firmware 2.0, which adds a stray byte to `ISET1?`. It ignores what it does not understand and,
 * in real time, what comes too soon. The other reading is the slow Velleman PS3005D, with junk after its identity.
 */
export function simKa3005p(options: SimSupplyOptions): SimDevice {
  const { alternate, realtime } = options;
  const [channel] = simChannels(options, 1000, [{ maxVolts: 31, stepVolts: 0.01, maxAmperes: 5.1, accuracy }]);
  const identity = alternate ? "VELLEMANPS3005DV1.3\x00\xbc" : "KORADKA3005PV2.0";
  const volts = (value: number): string => Math.max(0, value).toFixed(2).padStart(5, "0");
  let [identified, readyAt] = [false, 0];
  const queries: Readonly<Record<string, () => string>> = {
    "*IDN?": () => {
      identified = true;
      return identity;
    },
    "VSET1?": () => volts(channel.state.volts),
    "VOUT1?": () => {
      const [set, read] = [channel.state.volts, channel.measuredVolts];
      return volts(channel.live && Math.abs(read - set) < SNAP_VOLTS ? set : read);
    },
    "ISET1?": () => channel.state.amperes.toFixed(3) + (identified && !alternate ? identity[5] : ""),
    "IOUT1?": () => channel.measuredAmperes.toFixed(3),
    "STATUS?": () => String.fromCharCode((channel.limited ? 0 : 0x01) | 0x10 | (channel.live ? 0x40 : 0)),
  };
  const run = (command: string): string | undefined => {
    if (realtime && performance.now() < readyAt) return undefined;
    readyAt = performance.now() + (alternate && /^STATUS|\d$/.test(command) ? 450 : 40);
    const [name, value] = [command.slice(0, 6), Number(command.slice(6))];
    if (name === "VSET1:" && value <= 31) channel.set({ volts: value });
    if (name === "ISET1:" && value <= 5.1) channel.set({ amperes: value });
    if (command.startsWith("OCP")) channel.set({ fused: command === "OCP1" });
    if (command.startsWith("OUT")) channel.set({ on: command === "OUT1" });
    return queries[command]?.();
  };
  leaveAwkward(channel);
  return {
    connect(send) {
      let input = "";
      return {
        receive(bytes) {
          input += Buffer.from(bytes).toString("latin1");
          for (let match = COMMAND.exec(input); match; match = COMMAND.exec(input)) {
            input = input.slice(match.index + match[0].length);
            const reply = run(match[0]);
            if (reply !== undefined) send(Buffer.from(reply, "latin1"));
          }
          input = input.slice(-16);
        },
        close() {
          input = "";
        },
      };
    },
    reset() {
      identified = false;
      channel.reset();
    },
  };
}
