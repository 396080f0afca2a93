import { describe, expect, onTestFinished, test } from "vitest";
import { modbusClient } from "../../../drivers/transport/modbus.js";
import { openLink } from "../../../drivers/transport/open.js";
import { modbusServer } from "../../../sim/modbus/server.js";
import { serve } from "../../../sim/transport/serve.js";
import { coded } from "../coded.js";

async function bus(framing, timeoutMs = 5000) {
  const registers = [10, 11, 12, 13];
  const coils = [true, false, true, false, false, false, false, false, false];
  const map = {
    holding: (at) => registers[at],
    input: (at) => 100 + at,
    coil: (at) => coils[at],
    writeRegisters: (at, values) => registers.splice(at, values.length, ...values),
    writeCoils: (at, states) => coils.splice(at, states.length, ...states),
  };
  const device = modbusServer({ framing, unit: (unit) => (unit === 1 ? map : undefined), reset() {} });
  const server = await serve(device, { splitSeed: 5 });
  const wire = { ">": "", "<": "", "!": "" };
  const trace = (_, direction, data) => {
    wire[direction] += Buffer.from(data).toString("hex");
  };
  const link = await openLink(server.resource, { name: "dac", timeoutMs, trace });
  onTestFinished(() => link.close().then(() => server.close()));
  return { unit: modbusClient(link, { unit: 1, framing }), link, device, server, wire };
}

test("RTU frames are those that Waveshare publishes", async () => {
  const { unit, wire } = await bus("rtu");
  await unit.readCoils(0, 8);
  await unit.writeRegisters(0, [1000]);
  await unit.writeCoils(0, [true]);
  expect(wire[">"]).toBe("0101000000083dcc" + "0106000003e88974" + "01050000ff008c3a");
  expect(wire["<"]).toBe("01010105918b" + "0106000003e88974" + "01050000ff008c3a");
});

describe.for(["tcp", "rtu"])("%s", (framing) => {
  test("requests made at once each get their own answer", async () => {
    const { unit } = await bus(framing);
    await Promise.all([unit.writeRegisters(1, [65535, 0]), unit.writeCoils(7, [true, true])]);
    expect(await Promise.all([unit.readHolding(0, 4), unit.readInput(2, 1), unit.readCoils(6, 3)])).toEqual([
      [10, 65535, 0, 13],
      [102],
      [false, true, true],
    ]);
  });

  test.for([1.9, Number.NaN, -1, 70_000])("%s is never written", async (value) => {
    const { unit, wire } = await bus(framing);
    await expect(unit.writeRegisters(0, [value])).rejects.toThrow(/does not fit/);
    expect(wire[">"]).toBe("");
  });

  test("a wrong address lasts; a device failure and a damaged reply pass", async () => {
    const { unit, device } = await bus(framing);
    await expect(unit.readHolding(9, 1)).rejects.toMatchObject({
      message: expect.stringMatching(/dac: reading holding register 9 .*exception 2.*register map/),
      code: "command-refused",
      transient: false,
    });
    for (const [fault, code] of [
      [device.injectError, "command-refused"],
      [device.corruptReply, "bad-reply"],
    ]) {
      fault();
      await expect(unit.readHolding(0, 1)).rejects.toMatchObject({ code, transient: true });
    }
    expect(await unit.readHolding(1, 1)).toEqual([11]);
  });

  test("a late reply is not taken for the next answer", async () => {
    const { unit, server } = await bus(framing, 500);
    server.inject("late");
    await expect(unit.readHolding(0, 1)).rejects.toMatchObject({ transient: true });
    expect(await unit.readHolding(3, 1)).toEqual([13]);
  });
});

test("an RS-485 adapter that echoes what is sent is recognised by the first read", async () => {
  const { device } = await bus("rtu");
  const echoing = {
    connect(send) {
      const session = device.connect(send);
      return { receive: (bytes) => [send(bytes), session.receive(bytes)], close: () => session.close() };
    },
  };
  const server = await serve(echoing, { splitSeed: 3 });
  const link = await openLink(server.resource, { name: "dac" });
  onTestFinished(() => link.close().then(() => server.close()));
  const unit = modbusClient(link, { unit: 1, framing: "rtu" });
  expect(await unit.readCoils(0, 3)).toEqual([true, false, true]);
  await unit.writeRegisters(0, [7]);
  await unit.writeRegisters(1, [8, 9]);
  expect(await unit.readHolding(0, 4)).toEqual([7, 8, 9, 13]);
  // The echo of a write looks like its answer, and must not hide the refusal that follows it.
  await expect(unit.writeRegisters(9, [1])).rejects.toThrow(coded("command-refused"));
});

test("the silence before a frame is 3.5 characters at the line's own speed", async () => {
  const { unit, link } = await bus("rtu");
  Object.assign(link, { baud: 1200 });
  const start = performance.now();
  await unit.readHolding(0, 1);
  // Load can only lengthen a pause.
  expect(performance.now() - start).toBeGreaterThan((3.5 * 11) / 1.2);
});
