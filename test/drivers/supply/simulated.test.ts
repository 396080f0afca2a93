import { describe, expect, it } from "vitest";
import { openSupply, SUPPLY_DRIVERS } from "../../../drivers/supply/open.js";
import { flawsOf } from "../../../sim/flaws.js";
import { SIM_SUPPLIES } from "../../../sim/supply/index.js";
import { served } from "../../support/served.js";
import { bringUp, openSimSupply, simSupply } from "../../support/supply.js";
import { coded } from "../coded.js";
import { drivingContract, readingContract } from "./contract.js";

const NAMES = Object.keys(SUPPLY_DRIVERS);
const READINGS = NAMES.flatMap((name) => [false, true].map((alternate) => ({ name, alternate })));

it("has a simulator for every driver", () => {
  expect(Object.keys(SIM_SUPPLIES)).toEqual(NAMES);
});

describe.each(READINGS)("$name, other reading: $alternate", ({ name, alternate }) => {
  const open = (options = {}) => openSimSupply(name, { alternate, ...options });
  readingContract(open);
  drivingContract(open);

  it("never shows a left-over voltage on the way up", async () => {
    const { supply, history } = await open();
    await bringUp(supply, 1, 5);
    expect(history).toEqual([[1, 5]]);
  });

  it("shows current limit on the shorted channel only", async () => {
    const { supply, shorts } = await open();
    const channels = supply.channels.length > 1 ? [1, 2] : [1];
    for (const channel of channels) await bringUp(supply, channel, 3);
    shorts.add(channels.length);
    const states = await Promise.all(channels.map(async (channel) => (await supply.measure(channel)).state));
    expect(states).toEqual(["regulating", "current-limit"].slice(-channels.length));
  });

  it("measures the terminals, not the setpoint", async () => {
    const { supply, volts } = await open();
    await bringUp(supply, 1, 3);
    volts[1] = 2.5;
    expect((await supply.measure(1)).volts).toBe(2.5);
  });

  it("reaches its safe state from its left-over state, even with an error in its queue", async () => {
    const { supply, device, history } = await open();
    if (name !== "rd6006") device.injectError?.();
    for (let channel = 1; channel <= supply.channels.length; channel++) await supply.makeSafe(channel);
    expect(await supply.setting(1)).toEqual({ volts: 0, on: supply.safeState === "on-at-zero" });
    expect(history).toEqual([]);
  });

  it("can be set up again after a dropped link and a power cycle", async () => {
    const { supply, server, device, volts } = await open();
    await bringUp(supply, 1, 3);
    server.inject("drop");
    await expect(supply.measure(1)).rejects.toMatchObject({ instrument: "psu", transient: true });
    device.reset();
    await supply.reconnect();
    expect((await supply.setting(1)).on).toBe(false);
    await bringUp(supply, 1, 2);
    expect(volts).toEqual({ 1: 2, 2: 0, 3: 0, 4: 0 });
  });
});

describe.each(NAMES)("%s with the errors of its data sheet", (name) => {
  const open = async () => ({ ...(await openSimSupply(name, { flaws: flawsOf({}, false) })), flawed: true });
  readingContract(open);
  drivingContract(open);
});

describe.each(["vxi11", "hislip"])("over %s", (transport) => {
  describe.each(["e36312a", "spd3303x"])("%s", (name) => {
    readingContract(() => openSimSupply(name, { transport, driver: undefined }));
    drivingContract(() => openSimSupply(name, { transport, driver: undefined }));
  });
});

// Behind a TCP gateway, nothing says that the far end is RS-232 with its own rules.
const ON_RS232 = { e3631a: false, dp832: true };

it.each(READINGS.filter(({ name, alternate }) => name !== "rd6006" && ON_RS232[name] !== alternate))(
  "recognises $name by its identity, other reading: $alternate",
  async ({ name, alternate }) => {
    const { supply } = await openSimSupply(name, { alternate, driver: undefined });
    expect(supply.identity).toMatch(SUPPLY_DRIVERS[name].identity);
    expect((await supply.measure(1)).state).toBe("off");
  },
);

it.each([
  ["e3631a", 50],
  ["dp832", 120],
  ["hmp", 50],
  ["spd3303x", 100],
  ["ka3005p", 80],
])("leaves %s alone for %i ms after each setting", async (name, pauseMs) => {
  const sent = [];
  const trace = (_, direction, data) => direction === ">" && sent.push({ text: String(data), at: performance.now() });
  const { supply } = await openSimSupply(name, { gapMs: undefined, trace });
  await supply.setVolts(1, 0);
  const pauses = sent.slice(1).flatMap(({ at }, index) => (sent[index].text.includes("?") ? [] : at - sent[index].at));
  expect(pauses.length).toBeGreaterThan(0);
  // Load can only lengthen a pause; a timer may fire a tick early.
  expect(Math.min(...pauses)).toBeGreaterThan(pauseMs - 2);
});

it("names the supply, and says what to do, when it stays silent or is not known", async () => {
  const silent = await served(simSupply("rd6006").device);
  await expect(openSupply(silent.resource, { name: "psu", timeoutMs: 500 })).rejects.toThrow(
    coded("no-answer", { command: "*IDN?", advice: expect.stringContaining("`driver:`") }, { instrument: "psu" }),
  );
  const meter = await served({
    connect: (send) => ({ receive: () => send(Buffer.from("ACME,DMM1,0,1\n")), close() {} }),
  });
  await expect(openSupply(meter.resource, { name: "psu" })).rejects.toThrow(
    coded("unknown-instrument", { text: expect.stringContaining("ACME,DMM1,0,1") }),
  );
  await expect(openSupply(meter.resource, { name: "psu", driver: "hmp" })).rejects.toThrow(coded("wrong-instrument"));
  await expect(openSupply(meter.resource, { name: "psu", driver: "dp823" })).rejects.toThrow('Did you mean "dp832"?');
});
