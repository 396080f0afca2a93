import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { stringify } from "yaml";
import { modbusServer } from "../../../sim/modbus/server.js";
import { SIM_SUPPLIES } from "../../../sim/supply/index.js";
import { Terminal } from "../../../sim/terminal.js";
import { serve } from "../../../sim/transport/serve.js";
import { scratchFolder } from "../../support/scratch.js";
import { coded } from "../coded.js";
import { connectBias, state } from "./opened.js";

async function resourceOf(device) {
  const server = await serve(device);
  onTestFinished(() => server.close());
  return server.resource;
}

/** A supply, and the Waveshare pair as units 1 and 2 of one RTU line. `wire` gives the bench file's own sections. */
async function wired(model, wire) {
  const terminals = [0, 1, 2, 3].map(() => new Terminal(false, () => {}));
  const [millivolts, coils] = [Array(8).fill(0), Array(8).fill(false)];
  const units = {
    1: { holding: (at) => millivolts[at], writeRegisters: (at, to) => millivolts.splice(at, to.length, ...to) },
    2: { coil: (at) => coils[at], writeCoils: (at, to) => coils.splice(at, to.length, ...to) },
  };
  const line = {
    resource: await resourceOf(modbusServer({ framing: "rtu", unit: (at) => units[at], reset() {} })),
    framing: "rtu",
  };
  const supply = SIM_SUPPLIES[model]({ output: (channel) => terminals[channel], realtime: false });
  const path = join(scratchFolder(), "bench.yaml");
  const bench = {
    board: "pi-tuner",
    vna: { resource: "TCPIP::127.0.0.1::1::SOCKET" },
    supplies: { psu: { resource: await resourceOf(supply), driver: model, gap: 0 } },
    modbus: { dac: { ...line, preset: "waveshare-analog" }, relays: { ...line, preset: "waveshare-relay", unit: 2 } },
    bias: {
      U_DC1: { modbus: "dac", channel: 1, gain: 1.25, settle: 0 },
      U_DC3: { modbus: "dac", channel: 8, gain: 1.25, offset: "-0.1V", settle: 0 },
      U_DC2: { settle: 0, ...wire },
    },
  };
  writeFileSync(path, stringify(bench));
  const bias = await connectBias({ path });
  await bias.start();
  return { bias, millivolts, coils, volts: (channel) => terminals[channel].volts() };
}

test("the Waveshare presets share a line, with gain, offset and a pair of relays", async () => {
  const polarity = { modbus: "relays", channel: 3, count: 2, negativeWhen: "off", settle: 0 };
  const { bias, millivolts, coils } = await wired("e36312a", { modbus: "dac", channel: 2, gain: 1.6, polarity });
  await bias.moveTo(state(10, 8, 4.9));
  expect(millivolts).toEqual([8000, 5000, 0, 0, 0, 0, 0, 4000]);
  expect(coils.slice(0, 5)).toEqual([false, false, true, true, false]);
  await bias.moveTo(state(5, -8));
  expect([await bias.read(), coils.includes(true)]).toEqual([state(5, -8), false]);
});

test("a bipolar supply gives the sign itself, beside a Modbus module", async () => {
  const { bias, volts } = await wired("keithley2400", { supply: "psu", channel: 1 });
  for (const target of [state(12, 12), state(0, -15)]) {
    await bias.moveTo(target);
    expect(volts(1)).toBeCloseTo(target.U_DC2, 2);
  }
});

test("a negative output gives only negative voltages, and an E3631A stays on at 0 V", async () => {
  const { bias, volts } = await wired("e3631a", { supply: "psu", channel: 3 });
  await bias.moveTo(state(3, -9));
  expect(volts(3)).toBeCloseTo(-9, 2);
  await expect(bias.moveTo(state(3, 1))).rejects.toThrow(/reaches -25.7\d* to 0 V/);
  expect([(await bias.makeSafe()).safe, Math.abs(volts(3))]).toEqual([true, 0]);
});

test("swapped leads turn a positive output into a negative voltage", async () => {
  const { bias, volts } = await wired("e36312a", { supply: "psu", channel: 2, inverted: true });
  expect((await bias.moveTo(state(3, -9))).measured.U_DC2).toBeCloseTo(-9, 2);
  expect(volts(2)).toBeCloseTo(9, 2);
});

test("a channel that the supply lacks is named", async () => {
  await expect(wired("e36312a", { supply: "psu", channel: 4 })).rejects.toThrow(
    coded("setting-out-of-range", { text: expect.stringContaining("channel 4 (U_DC2)") }),
  );
});
