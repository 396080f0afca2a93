import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { parse, stringify } from "yaml";
import { openBias } from "../../drivers/bench.js";
import { readBenchFile } from "../../drivers/bench-file.js";
import { checkBench } from "../../drivers/check.js";
import sweep from "../../procedures/sweep.js";
import { modbusServer } from "../../sim/modbus/server.js";
import { serve } from "../../sim/transport/serve.js";
import { checkQuery } from "../../src/run/query.js";
import { makeSafe } from "../../station/ownership/make-safe.js";
import { simBench } from "../support/sim.js";
import { runOnWires } from "../support/wired-run.js";

const ONE_STATE = { U_DC1: "2", U_DC2: "0", U_DC3: "3", points: "5" };

/** A simulated bench with a chamber, whose bench file `change` has edited. */
async function benchWith(change = (_) => {}, options = {}) {
  const sim = await simBench({ chamber: true, ...options });
  const settings = parse(readFileSync(sim.path, "utf8"));
  change(settings);
  writeFileSync(sim.path, stringify(settings));
  return sim;
}

async function opened(sim, trace = undefined) {
  const { surroundings, close } = await openBias(readBenchFile(sim.path), { trace });
  onTestFinished(close);
  return surroundings;
}

test.each([
  ["pna", "-10,40", "setting-out-of-range"],
  ["nanovna", "-20,-10", "bad-condition"],
])("a power that a %s cannot give is refused before anything moves", async (vna, power, code) => {
  const sim = await benchWith(undefined, { vna });
  const run = await runOnWires(sim, sweep, { set: { ...ONE_STATE, stop: "900MHz", power, temperature: "70" } });
  expect(run).toMatchObject({ run: null, safety: null, error: { code } });
  expect(sim.changes.map(({ across }) => across)).toEqual([{ C1: 0, C2: 0, C3: 0 }]);
  expect(sim.chamber.setpoints).toEqual([]);
});

test("a Modbus condition is a signed count or a float", async () => {
  const holding = [0, 0, 0];
  const map = {
    holding: (at) => holding[at],
    input: (at) => holding[at],
    writeRegisters: (at, words) => holding.splice(at, words.length, ...words),
  };
  const server = await serve(modbusServer({ framing: "tcp", unit: () => map, reset() {} }));
  onTestFinished(() => server.close());
  const sim = await benchWith((file) => {
    const common = { modbus: "plc", min: -40, max: 90, rest: 25, tolerance: 1 };
    file.modbus.plc = { resource: server.resource };
    file.conditions.cold = { ...common, register: 0, scale: 0.1, readBack: { register: 0 } };
    file.conditions.wet = { ...common, register: 1, float: "low-first", readBack: { register: 1, table: "holding" } };
  });
  const around = await opened(sim);
  await around.set("cold", -30.1);
  await around.set("wet", 85.1);
  // 85.1 is 0x42aa3333 in IEEE 754.
  expect(holding).toEqual([0x10000 - 301, 0x3333, 0x42aa]);
  expect([await around.read("cold"), await around.read("wet")]).toEqual([-30.1, 85.1]);
  expect(await around.query("plc", "input 2")).toBe(String(0x42aa));
});

test.each([
  [{}, "TEMP -5.25"],
  [{ command: "a0 {value:06.1f}" }, "a0 -005.3"],
  [{ command: "S{value}", scale: 0.01 }, "S-525"],
])("a text condition with %j is sent as %s", async (keys, line) => {
  const sent = [];
  const sim = await benchWith(({ conditions }) => Object.assign(conditions.temperature, keys));
  await (await opened(sim, (_, way, data) => way === ">" && sent.push(String(data)))).set("temperature", -5.25);
  expect(sent).toEqual([`${line}\n`]);
});

test("a bare number may come with its own unit or after an OK, but with no other unit", async () => {
  let answer = "";
  const server = createServer((socket) => socket.on("error", () => {}).on("data", () => socket.write(`${answer}\r\n`)));
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  onTestFinished(() => void server.close());
  const resource = `TCPIP::127.0.0.1::${server.address().port}::SOCKET`;
  const sim = await benchWith(({ text, readings }) => {
    text.oven.resource = resource;
    readings.leakage.text = "oven";
  });
  const around = await opened(sim);
  for (answer of ["+2.500000E+01", "25.0 C", "25°C", "25.0 degC", "OK\r\n25"]) {
    expect(await around.read("temperature")).toBe(25);
  }
  answer = "+1.5E-09ADC";
  expect(await around.read("leakage")).toBe(1.5e-9);
  answer = "1.5 mA";
  await expect(around.read("leakage")).rejects.toThrow(/answered "1.5 mA"/);
  answer = "77.0 F";
  await expect((await opened(sim)).read("temperature")).rejects.toThrow(/answered "77.0 F"/);
});

describe("a bench file", () => {
  test.each([
    [{ soak: "10m" }, /write "min" for minutes/],
    [{ rest: undefined }, /rest is missing/],
    [{ min: undefined }, /min is missing/],
    [{ max: undefined }, /max is missing/],
    [{ rest: 100 }, /between min and max/],
    [{ tolerance: undefined }, /tolerance is missing/],
    [{ command: "TEMP 70" }, /needs one \{value\}/],
    [{ text: "owen" }, /Did you mean "oven"/],
    [{ text: undefined }, /needs an instrument/],
    [{ text: undefined, command: undefined, modbus: "dac", register: 0 }, /already used by bias.U_DC1/],
    [{ text: undefined, command: undefined, modbus: "dac", register: 9, scale: 0.001 }, /does not fit in a register/],
  ])("with %j in a condition is refused", async (keys, message) => {
    const sim = await benchWith(({ conditions }) => Object.assign(conditions.temperature, keys));
    expect(() => readBenchFile(sim.path)).toThrow(message);
  });

  test.each(["U_DC1", "c2", "power", "Temperature"])("cannot name a reading %s", async (name) => {
    const sim = await benchWith(({ readings }) => Object.assign(readings, { [name]: readings.leakage }));
    expect(() => readBenchFile(sim.path)).toThrow(/name is taken/);
  });

  test("takes a soak in minutes or hours", async () => {
    const sim = await benchWith(({ conditions }) =>
      Object.assign(conditions.temperature, { soak: "10min", timeout: "1.5 h" }),
    );
    expect(readBenchFile(sim.path).conditions).toMatchObject([{ soakSeconds: 600, timeoutSeconds: 5400 }]);
  });

  test("with no range for a condition still sends it to its rest", async () => {
    const sim = await benchWith(({ conditions }) => Object.assign(conditions.temperature, { max: undefined }));
    expect((await makeSafe(readBenchFile(sim.path, { biasOnly: true }), () => {})).safe).toBe(true);
    expect(sim.chamber.setpoints).toEqual([25]);
  });

  test("with a mistake in a condition still switches off, and says what is not at rest", async () => {
    const sim = await benchWith(({ conditions }) => Object.assign(conditions.temperature, { sook: 1 }));
    const report = await makeSafe(readBenchFile(sim.path, { biasOnly: true }), () => {});
    expect(report).toMatchObject({ safe: false, finding: { code: "not-at-rest", values: { names: ["temperature"] } } });
    expect(report.message).toContain("Every control voltage is at 0 V");
  });
});

test("a query cannot get round the limits of the bias or of a condition", async () => {
  const file = readBenchFile((await benchWith(undefined, { bias: "text" })).path);
  const [board] = file.wiring.map(({ source }) => source.instrument);
  const refused = [
    [board, "SET 1 4000"],
    [board, "GET 1\nSET 1 4000"],
    ["vna", "*IDN?"],
    ["oven", "*CLS;:temp  200"],
  ];
  for (const [name, command] of refused) expect(() => checkQuery(file, name, command)).toThrow(/Cannot query/);
  for (const [name, command] of [
    [board, "GET 1"],
    ["oven", "TEMP?"],
    ["dmm", "*IDN?"],
  ])
    checkQuery(file, name, command);
});

test("a check reads the chamber and the meter, and sets nothing", async () => {
  const sim = await benchWith();
  const { instruments } = await checkBench(readBenchFile(sim.path));
  expect(instruments.slice(-2).map(({ details }) => details)).toEqual([
    "answers; temperature reads 25 °C",
    "answers; leakage reads 0 A",
  ]);
  expect(sim.chamber.setpoints).toEqual([]);
});

test("a chamber that is switched off does not hinder a run that leaves it alone", async () => {
  const sim = await benchWith();
  await sim.instruments.find(({ name }) => name === "oven").server.close();
  expect((await runOnWires(sim, sweep, { set: ONE_STATE })).status).toBe("done");
});
