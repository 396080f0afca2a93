import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { modbusClient } from "../../drivers/transport/modbus.js";
import { openLink } from "../../drivers/transport/open.js";
import { SimChannel } from "../../sim/supply/channel.js";
import { boardText, legalStates } from "../bench/boards.js";
import { connectBias, editBench, impatient, largestVoltage, startedBias, state } from "../drivers/bias/opened.js";
import { coded, found } from "../drivers/coded.js";
import { scratchFolder } from "../support/scratch.js";
import { simBench } from "../support/sim.js";

const SUPPLIES = { bias: "supplies" };

/** Another program's hands on the bias board. */
async function onBoard(sim, work) {
  const link = await openLink(sim.instruments.find(({ name }) => name === "dac").server.resource, { name: "dac" });
  return work(modbusClient(link, { unit: 1, framing: "tcp" })).finally(() => link.close());
}

async function expectMadeSafe(sim, bias) {
  expect(await bias.makeSafe()).toMatchObject({ safe: true });
  expect(largestVoltage(sim)).toBeLessThan(0.05);
  expect(sim.worstExcursion()).toBeLessThanOrEqual(0.05);
}

describe.for([
  ["dac", {}, ["drop", "late", "truncate", "modbus-exception", "bad-crc", "reset"]],
  ["dac", { readBack: false, framing: "rtu" }, ["truncate", "bad-crc", "reset"]],
  ["psu", {}, ["drop", "error-queue", "reset"]],
  ["psu", { silentUnpowered: true }, ["reset"]],
  ["psu1", SUPPLIES, ["drop", "late", "error-queue", "reset"]],
  ["relays", SUPPLIES, ["drop", "bad-crc"]],
])("%s of %o", ([instrument, options, faults]) => {
  test.for(faults)("%s passes, during a move and during the ramp down", async (fault) => {
    let countdown = 0;
    const onChange = () => --countdown === 0 && setImmediate(() => sim.inject(fault, instrument));
    const { sim, bias } = await startedBias({ ...options, edit: impatient, onChange });
    await bias.moveTo(state(12, 12, 3));
    countdown = 1;
    const measure = () => bias.moveTo(state(2, -13, 5)).then(() => bias.confirm());
    const retry = async (error) => {
      expect(error).toMatchObject({ name: "InstrumentError", transient: true });
      await bias.recover();
      await measure();
    };
    // On a busy machine the short timeout can itself be a second passing fault.
    await measure().catch(retry).catch(retry);
    expect(sim.across().C2).toBeCloseTo(15, 1);
    sim.inject(fault, instrument);
    await expectMadeSafe(sim, await connectBias(sim));
  });
});

describe.for([
  ["dac", {}],
  ["dac", { readBack: false }],
  ["psu", {}],
  ["psu", { readBack: false }],
  ["psu1", SUPPLIES],
])("a reset of %s of %o", ([instrument, options]) => {
  test("is named when the bias is confirmed", async () => {
    const { sim, bias } = await startedBias(options);
    await bias.moveTo(state(6, 5));
    sim.inject("reset", instrument);
    await expect(bias.confirm()).rejects.toThrow(coded("bias-reset", {}, { instrument, transient: true }));
  });
});

test("advice that suits several lost instruments is given once", async () => {
  const { sim, bias } = await startedBias(SUPPLIES);
  await Promise.all(sim.instruments.map(({ server }) => server.close()));
  const { message } = await bias.makeSafe();
  expect(message).toMatch(/psu1: .*psu2: /);
  expect(message.match(/Check the port/g)).toHaveLength(1);
});

test("a reset just before a move does not leave U_DC2 to rise alone", async () => {
  const { sim, bias } = await startedBias({ readBack: false });
  await bias.moveTo(state(12, 5));
  await bias.confirm();
  sim.inject("reset", "dac");
  await bias.moveTo(state(12, 11)).catch(() => {});
  expect(sim.worstExcursion()).toBeLessThanOrEqual(0.05);
});

test.for([
  [{}, "psu", "power of dac"],
  [SUPPLIES, "psu2", "U_DC3"],
])("a current limit on %o is named, and is not retried", async ([options, instrument, feeds]) => {
  const { sim, bias } = await startedBias(options);
  await bias.moveTo(state(8, 8, 8));
  sim.inject("current-limit");
  await expect(bias.confirm()).rejects.toThrow(
    coded("current-limit", { channel: 2, feeds }, { instrument, transient: false }),
  );
  await expectMadeSafe(sim, bias);
});

test.for([
  [state(12, 12), state(0, -15)],
  [state(0, -15), state(12, 12)],
])("a relay that sticks at %o is found at a harmless level", async ([from, to]) => {
  const { sim, bias } = await startedBias();
  await bias.moveTo(from);
  sim.inject("stuck-relay");
  await expect(bias.moveTo(to)).rejects.toThrow(coded("relay-stuck", { control: "U_DC2" }, { transient: false }));
  await expectMadeSafe(sim, bias);
  expect(sim.worstExcursion()).toBeLessThan(0.005);
});

describe("another process, on a fresh connection,", () => {
  test.for([{}, SUPPLIES, { readBack: false }])("ramps down %o from the middle of a fall", async (options) => {
    const { sim, bias } = await startedBias({ ...options, realtime: true });
    await bias.moveTo(state(12, 12, 12));
    const died = new AbortController();
    bias.moveTo(state(0, 0), died.signal).catch(() => {});
    await vi.waitFor(() => expect(sim.bias().U_DC2).toBeLessThan(12 - 0.01), { interval: 1, timeout: 20_000 });
    died.abort();
    await expectMadeSafe(sim, await connectBias(sim));
  });

  test("starts from an illegal state without making it worse", async () => {
    const { sim } = await startedBias();
    await onBoard(sim, (unit) => unit.writeRegisters(0, [1000, 2500, 7000]));
    await (await connectBias(sim)).start();
    expect(largestVoltage(sim)).toBe(0);
    expect(sim.worstExcursion()).toBeCloseTo(3, 2);
  });

  test("clears the setpoints left in a board before it gives it power", async () => {
    const sim = await simBench();
    await onBoard(sim, (unit) => unit.writeRegisters(0, [0, 5000, 0]));
    sim.inject("modbus-exception");
    await (await connectBias(sim)).start();
    expect(sim.changes).toHaveLength(1);
  });

  test.for([{}, { silentUnpowered: true }, SUPPLIES])("finds %o safe when it is already off", async (options) => {
    const sim = await simBench(options);
    editBench(sim.path, impatient);
    await expectMadeSafe(sim, await connectBias(sim));
  });

  test("leaves the bias board without power", async () => {
    const { sim, bias } = await startedBias();
    await bias.moveTo(state(5, 1, 5));
    await expectMadeSafe(sim, await connectBias(sim));
    await onBoard(sim, (unit) => unit.writeRegisters(0, [1000]));
    expect(largestVoltage(sim)).toBe(0);
  });
});

describe("with an instrument out of reach", () => {
  const apart = { bias: "supplies", supply: "keithley2400", edit: impatient };

  test("U_DC1 stops at the last known U_DC2, and both are named", async () => {
    const { sim, bias } = await startedBias(apart);
    await bias.moveTo(state(10, 4, 7));
    sim.inject("unplug", "psu2");
    const { safe, message } = await bias.makeSafe();
    expect(safe).toBe(false);
    expect(message).toMatch(/U_DC1 \(held at (4|3\.9\d+) V.*U_DC2 \(last known at 4 V\).*psu2: /);
    expect(sim.bias()).toMatchObject({ U_DC1: expect.closeTo(4, 1), U_DC3: 0 });
    expect(sim.worstExcursion()).toBeLessThanOrEqual(0.05);
    sim.mend();
    await expectMadeSafe(sim, bias);
  });

  test("U_DC1 stays put while nothing is known of U_DC2", async () => {
    const { sim, bias } = await startedBias(apart);
    await bias.moveTo(state(10, 10, 7));
    sim.inject("unplug", "psu2");
    const { finding } = await (await connectBias(sim)).makeSafe();
    expect(finding.values.outputs).toContainEqual({ control: "U_DC2", state: "unknown" });
    expect(sim.bias()).toMatchObject({ U_DC1: expect.closeTo(10, 2), U_DC3: 0 });
  });

  test.for([state(12, 12), state(1, -14)])("a relay module does not keep %o from zero", async (from) => {
    const { sim, bias } = await startedBias(apart);
    await bias.moveTo(from);
    sim.inject("unplug", "relays");
    await expectMadeSafe(sim, await connectBias(sim));
  });

  test("a live bias board keeps its power", async () => {
    const { sim, bias } = await startedBias({ edit: impatient });
    await bias.moveTo(state(0, -15));
    sim.inject("unplug", "dac");
    const { finding } = await bias.makeSafe();
    expect(finding).toMatchObject({ code: "still-live", blames: "bench", effect: "fails" });
    expect(finding.values.outputs).toContainEqual({ control: "U_DC2", state: "unreachable", rangeVolts: [-15, -15] });
    expect(sim.across().C2).toBeCloseTo(15, 1);
  });

  test("the bias board's supply does not keep the board from zero", async () => {
    const { sim, bias } = await startedBias({ edit: impatient });
    await bias.moveTo(state(12, 12, 12));
    sim.inject("unplug", "psu");
    const { safe, finding } = await (await connectBias(sim)).makeSafe();
    expect([safe, largestVoltage(sim)]).toEqual([false, 0]);
    expect(finding).toEqual(
      found("still-live", { outputs: [], remarks: expect.arrayContaining([expect.stringMatching(/^psu: /)]) }),
    );
  });
});

test.each([10, 4])(
  "a supply's channel that keeps its setpoint of %d V is switched off, with the others",
  async (volts) => {
    const { set } = SimChannel.prototype;
    const spy = vi.spyOn(SimChannel.prototype, "set");
    onTestFinished(() => spy.mockRestore());
    const { sim, bias } = await startedBias({ bias: "supplies", supply: "dp832" });
    await bias.moveTo(state(10, 4, 8));
    const stuck = spy.mock.contexts.find((channel) => channel.live && Math.abs(channel.state.volts - volts) < 0.1);
    spy.mockImplementation(function (change) {
      set.call(this, this === stuck ? { ...change, volts } : change);
    });
    const { safe, message } = await (await connectBias(sim)).makeSafe();
    expect(largestVoltage(sim)).toBe(0);
    expect([safe, message]).toEqual([false, expect.stringContaining(`is set to ${volts} V after ":SOUR:VOLT 0"`)]);
    expect(sim.worstExcursion()).toBeLessThanOrEqual(0.05);
  },
);

test("the watchdog is fed while the link lives, and zeroes the board once it is cut", async () => {
  const { sim, bias } = await startedBias({ watchdogSeconds: 1.5, edit: impatient });
  await bias.moveTo(state(0, -15));
  await sleep(2000);
  await bias.confirm();
  sim.inject("unplug", "dac");
  await vi.waitFor(() => expect(largestVoltage(sim)).toBe(0), { timeout: 20_000 });
  expect(sim.worstExcursion()).toBeLessThanOrEqual(0.05);
});

test("a reset at any moment of a move, seen or not, harms no varactor of a chain", async () => {
  const board = join(scratchFolder(), "board.yaml");
  writeFileSync(
    board,
    boardText([
      ["A", null, 6],
      ["A", "B", 9],
      ["C", "B", 8],
      ["C", "D", 5],
    ]),
  );
  let countdown = 0;
  const trace = (name, direction) =>
    name === "dac" && direction === ">" && --countdown === 0 && sim.inject("reset", "dac");
  const sim = await simBench({ board, readBack: false });
  const bias = await connectBias(sim, { trace });
  await bias.start();
  for (const [at, target] of fc.sample(legalStates(sim.board), 120).entries()) {
    countdown = at % 2 === 0 ? 0 : 1 + (at % 7);
    await bias
      .moveTo(target)
      .then(() => bias.confirm())
      .catch((error) => expect(error.transient).toBe(true));
  }
  expect(sim.worstExcursion()).toBeLessThanOrEqual(0.05);
});

test("a reset just before the polarity is confirmed harms no varactor", async () => {
  let armed = false;
  const trace = (_, direction, frame) => {
    const isProbe = direction === ">" && [6, 16].includes(frame[7]) && sim.relaySwitches().length === 2;
    if (armed && isProbe) armed = !sim.inject("reset", "dac");
  };
  const sim = await simBench();
  const bias = await connectBias(sim, { trace });
  await bias.start();
  await bias.moveTo(state(5, -5));
  armed = true;
  await bias.moveTo(state(5, 5));
  expect([armed, sim.worstExcursion() < 0.005]).toEqual([false, true]);
});
