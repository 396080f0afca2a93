import { onTestFinished } from "vitest";
import { openSupply } from "../../drivers/supply/open.js";
import { SIM_SUPPLIES } from "../../sim/supply/index.js";
import { served } from "./served.js";

/** A simulated supply on open terminals. `volts` and `history` are the truth; add a channel to `shorts` to short it. */
export function simSupply(name, { alternate = false, realtime = false, flaws = undefined } = {}) {
  const [volts, history, shorts] = [{ 1: 0, 2: 0, 3: 0, 4: 0 }, [], new Set()];
  const output = (channel) => ({
    drive(to) {
      volts[channel] = to;
      history.push([channel, to]);
    },
    volts: () => volts[channel],
    shorted: () => shorts.has(channel),
  });
  return { device: SIM_SUPPLIES[name]({ output, realtime, alternate, flaws }), volts, history, shorts };
}

/** A simulated supply, served and opened for the current test. Its driver does not pace itself. */
export async function openSimSupply(
  name,
  { alternate = false, transport = "socket", flaws = undefined, ...options } = {},
) {
  const sim = simSupply(name, { alternate, flaws });
  const server = await served(sim.device, { transport });
  const supply = await openSupply(server.resource, {
    name: "psu",
    driver: name,
    timeoutMs: 60_000,
    gapMs: 0,
    ...options,
  });
  onTestFinished(() => supply.close());
  return { ...sim, server, supply };
}

/** Sends text straight to a simulated instrument, and gives what it answers. */
export async function tell(device, text) {
  const replies = [];
  const session = device.connect((reply) => replies.push(reply));
  session.receive(Buffer.from(text, "latin1"));
  await new Promise(setImmediate);
  session.close();
  return Buffer.concat(replies).toString("latin1");
}

/** Brings a channel up as a run does. */
export async function bringUp(supply, channel, volts) {
  await supply.setVolts(channel, 0);
  await supply.protect(channel, { amperes: 0.02, overVolts: Math.abs(volts) + 1 });
  await supply.switchOn(channel);
  await supply.setVolts(channel, volts);
}
