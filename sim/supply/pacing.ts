import type { SimDevice } from "../device.js";

/** An instrument that needs time for each line, and silently loses those that come sooner than `busyMs` after it. */
export function losingHurriedLines(device: SimDevice, busyMs: number): SimDevice {
  if (busyMs === 0) return device;
  let readyAt = 0;
  return {
    ...device,
    connect(send) {
      const session = device.connect(send);
      let partial = "";
      return {
        receive(bytes) {
          const lines = (partial + Buffer.from(bytes).toString("latin1")).split(/(?<=[\n\0])/);
          partial = /[\n\0]$/.test(lines[lines.length - 1]) ? "" : (lines.pop() ?? "").slice(-4096);
          for (const line of lines) {
            if (performance.now() < readyAt) continue;
            readyAt = line.includes("?") ? 0 : performance.now() + busyMs;
            session.receive(Buffer.from(line, "latin1"));
          }
        },
        close: () => session.close(),
      };
    },
  };
}
