import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { openSupply } from "../../drivers/supply/open.js";
import { openLink } from "../../drivers/transport/open.js";
import { addressOf } from "../../drivers/transport/resource.js";
import { openVna } from "../../drivers/vna/open.js";
import { SIM_ANALYSERS } from "../../sim/vna/index.js";
import { connectBias, deviceOf, editBench, state } from "../drivers/bias/opened.js";
import { coded } from "../drivers/coded.js";
import { drivingContract, readingContract } from "../drivers/supply/contract.js";
import { lopsided } from "../support/analyser.js";
import { ask, echoDevice, linkContract } from "../support/link-contract.js";
import { scratchFolder } from "../support/scratch.js";
import { served } from "../support/served.js";
import { simBench } from "../support/sim.js";
import { bringUp, simSupply } from "../support/supply.js";
import { runTool } from "./environment.js";

/** Puts a simulated instrument at the far end of a pseudo-terminal. */
async function onTerminal(device, options = {}) {
  const { port, inject } = await served(device, options);
  const path = join(scratchFolder(), "tty");
  const socat = spawn("socat", [`pty,raw,echo=0,link=${path}`, `tcp:127.0.0.1:${port},nodelay`]);
  onTestFinished(() => void socat.kill());
  await once(socat, "spawn");
  await vi.waitUntil(() => existsSync(path), { timeout: 60_000, interval: 5 });
  return { resource: `ASRL${path}::INSTR`, path, inject, unplug: () => socat.kill() };
}

async function supplyOnTerminal(name, { alternate = false, ...options } = {}) {
  const sim = simSupply(name, { alternate });
  // Only silence ends a Korad's reply, and on a busy computer socat could put one between two pieces.
  const line = await onTerminal(sim.device, name === "ka3005p" ? { splitSeed: undefined } : {});
  const supply = await openSupply(line.resource, { name: "psu", gapMs: 0, ...options });
  onTestFinished(() => supply.close());
  return { ...sim, ...line, supply };
}

describe("a serial link", () => {
  linkContract(onTerminal, { serialLine: true });

  it("says that the port is in use, by whichever name it was opened", async () => {
    const { resource } = await onTerminal(echoDevice());
    const first = await openLink(resource, { name: "a" });
    onTestFinished(() => first.close());
    expect(addressOf(resource)).toMatch(/^\/dev\/pts\//);
    await expect(openLink(addressOf(resource), { name: "b" })).rejects.toThrow("the serial port is in use");
  });

  it("reports a port that goes away", async () => {
    const { resource, unplug } = await onTerminal(echoDevice());
    const link = await openLink(resource, { name: "dmm" });
    onTestFinished(() => link.close());
    const pending = ask(link, "HOLD never");
    unplug();
    await expect(pending).rejects.toMatchObject({ instrument: "dmm", transient: true });
  });
});

describe.each([
  { name: "e3631a", driver: "e3631a" },
  { name: "dp832", alternate: true },
  { name: "hmp" },
  { name: "keithley2400" },
  { name: "ka3005p" },
  { name: "rd6006", driver: "rd6006" },
])("$name on a serial port", ({ name, ...options }) => {
  readingContract(() => supplyOnTerminal(name, options));
  drivingContract(() => supplyOnTerminal(name, options));

  it.each(["late", "truncate"])("gets back in step after a reply made %s", async (fault) => {
    const { supply, inject } = await supplyOnTerminal(name, { ...options, timeoutMs: 700 });
    await bringUp(supply, 1, 3);
    inject(fault);
    await expect(supply.setting(1)).rejects.toThrow(coded("no-answer"));
    await supply.setVolts(1, 2);
    expect(await supply.setting(1)).toEqual({ volts: 2, on: true });
  });
});

it.each([
  ["e3631a", undefined, /speed 9600 baud.* cstopb/s],
  ["e3631a", { baud: 4800, stopBits: undefined }, /speed 4800 baud.* cstopb/s],
  ["rd6006", undefined, /speed 115200 baud.* -cstopb/s],
])("gives the line of %s its factory settings, under those given: %j", async (driver, serial, settings) => {
  const { path } = await supplyOnTerminal(driver, { driver, serial });
  expect(await runTool("stty", ["-a", "-F", path])).toMatch(settings);
});

it.each(["nanovna", "nanovna-original", "nanovna-v2"])(
  "recognises %s on a serial port, and never takes a late sweep for the next",
  async (name) => {
    let gain = 0;
    const device = SIM_ANALYSERS[name]({ dut: (hz) => lopsided(hz, gain), seed: 1, realtime: false });
    const { resource, inject } = await onTerminal(device);
    const vna = await openVna(resource, { name: "vna" });
    onTestFinished(() => vna.close());
    const settings = { segments: [{ startHz: 700e6, stopHz: 900e6, points: 51 }], averages: 1, ports: 2 };
    await vna.configure(settings);
    const transmission = async (signal = undefined) => Math.hypot(...(await vna.sweep(signal)).raw.s.subarray(4, 6));
    expect(await transmission()).toBeLessThan(0.02);
    inject("late");
    await transmission(AbortSignal.timeout(300)).catch(() => {});
    gain = 1;
    await vna.reconnect();
    await vna.configure(settings);
    expect(await transmission()).toBeGreaterThan(0.3);
  },
);

it("drives a text board on a serial port, after its boot time and whatever is asked of DTR", async () => {
  const sim = await simBench({ bias: "text" });
  const { resource } = await onTerminal(deviceOf(sim, "dac"));
  editBench(sim.path, ({ text }) => Object.assign(text.dac, { resource, baud: 115_200, boot: "200ms", dtr: "off" }));
  const bias = await connectBias(sim);
  await bias.start();
  await bias.moveTo(state(4, -6));
  expect(sim.across().C2).toBeCloseTo(10, 2);
  expect([(await bias.makeSafe()).safe, sim.across().C2]).toEqual([true, 0]);
});
