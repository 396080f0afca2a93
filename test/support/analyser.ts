import { onTestFinished } from "vitest";
import { openVna } from "../../drivers/vna/open.js";
import { serve } from "../../sim/transport/serve.js";
import { SIM_ANALYSERS } from "../../sim/vna/index.js";

/** 690 MHz to 2.7 GHz at 201 points, with the driver's defaults. */
export const PLAIN_SWEEP = { segments: [{ startHz: 690e6, stopHz: 2.7e9, points: 201 }], averages: 1, ports: 2 };

/** Four delay lines of different loss and length, so that no parameter can pass for another. */
export function lopsided(frequencies, gain = 1) {
  const s = new Float64Array(8 * frequencies.length);
  for (const [point, hz] of frequencies.entries()) {
    for (const [index, size] of [0.3, 0.5, 0.7, 0.2].entries()) {
      const phase = -2 * Math.PI * hz * (index + 1) * 0.4e-9;
      s.set([gain * size * Math.cos(phase), gain * size * Math.sin(phase)], 8 * point + 2 * index);
    }
  }
  return { frequencies, z0: [50, 50], s };
}

/** The RMS complex error of the measured values in dB, against a two-port's `s`. */
export function errorAgainst({ z0, s }, twoPort) {
  const truth = z0.length === 2 ? twoPort : twoPort.filter((_, at) => at % 8 < 2);
  const squares = s.map((value, at) => (value - truth[at]) ** 2).filter((square) => !Number.isNaN(square));
  return 10 * Math.log10((2 * squares.reduce((sum, square) => sum + square)) / squares.length);
}

/** A simulated analyser on loopback for the current test. Assign to `board.dut` to change what it measures; `board.powerDbm` is what last drove it. */
export async function simAnalyser(name, { splitSeed = undefined, transport = undefined, ...options } = {}) {
  const board = { dut: options.dut ?? lopsided };
  const dut = (hz, powerDbm) => Object.assign(board, { powerDbm }).dut(hz);
  const device = SIM_ANALYSERS[name]({ seed: 1, realtime: false, ...options, dut });
  const server = await serve(device, { splitSeed, transport });
  const opened = [];
  onTestFinished(async () => {
    for (const vna of opened) await vna.close();
    await server.close();
  });
  const open = async (more = {}) => {
    opened.push(await openVna(server.resource, { name: "vna", ...more }));
    return opened.at(-1);
  };
  return { board, device, server, open, say: (message) => say(device, message) };
}

/** What a device answers to one message, as Latin-1 text, with no driver and no network between. */
export async function say(device, message) {
  const replies = [];
  const session = device.connect((reply) => replies.push(reply));
  session.receive(
    typeof message === "string" ? Buffer.from(`${message}${message.endsWith("\r") ? "" : "\n"}`) : message,
  );
  await new Promise(setImmediate);
  session.close();
  return Buffer.concat(replies).toString("latin1");
}
