import { describe, expect, it, onTestFinished } from "vitest";
import { openSupply } from "../../../drivers/supply/open.js";
import { modbusServer } from "../../../sim/modbus/server.js";
import { served } from "../../support/served.js";
import { bringUp, openSimSupply, simSupply, tell } from "../../support/supply.js";
import { coded } from "../coded.js";

/** The device, with each piece of its input passed through `edit`. */
const hearing = (device, edit) => ({
  connect(send) {
    const session = device.connect(send);
    const receive = (bytes) => session.receive(Buffer.from(edit(Buffer.from(bytes).toString("latin1")), "latin1"));
    return { receive, close: () => session.close() };
  },
});

async function open(device, { transport = "socket", ...options } = {}) {
  const { resource } = await served(device, { transport });
  const supply = await openSupply(resource, { name: "psu", gapMs: 0, timeoutMs: 60_000, ...options });
  onTestFinished(() => supply.close());
  return supply;
}

it.each(["e36312a", "dp832", "hmp", "hmc804x", "spd3303x", "keithley2400", "ka3005p"])(
  "sends %s nothing but queries and channel selections to open and read it",
  async (name) => {
    const sent = [];
    const trace = (_, direction, data) => direction === ">" && sent.push(data.toString().trim());
    const { supply } = await openSimSupply(name, { driver: undefined, trace });
    await supply.setting(1);
    await supply.measure(1);
    expect(sent.filter((command) => !/\?|INST:NSEL/.test(command))).toEqual([]);
  },
);

it.each(["e36312a", "dp832", "hmp", "hmc804x", "rd6006"])("%s trips above its protection level", async (name) => {
  const { supply, volts } = await openSimSupply(name);
  await bringUp(supply, 1, 3);
  await supply.setVolts(1, 5);
  expect(await supply.measure(1)).toEqual({ volts: 0, state: "tripped" });
  await bringUp(supply, 1, 2);
  expect(volts[1]).toBe(2);
});

it("reports an entry in the error queue once, with what it was doing", async () => {
  const { supply, device } = await openSimSupply("e36312a");
  await bringUp(supply, 2, 3);
  device.injectError();
  await expect(supply.setVolts(2, 1)).rejects.toThrow(
    coded("error-queue", { entries: ['-310,"System error"'], doing: expect.stringContaining("channel 2 to 1 V") }),
  );
  await expect(supply.setVolts(2, 1)).resolves.toBeUndefined();
});

describe("a command that is lost without an error", () => {
  it.each([
    ["hmp", /VOLT 2\n/],
    ["ka3005p", /VSET1:02.00/],
  ])("is noticed on %s", async (name, lost) => {
    const supply = await open(hearing(simSupply(name).device, (text) => text.replace(lost, "")));
    await bringUp(supply, 1, 3);
    await expect(supply.setVolts(1, 2)).rejects.toThrow(coded("setting-not-taken"));
  });

  it("cannot put a voltage on another channel", async () => {
    const { device, volts } = simSupply("hmp");
    let deaf = false;
    const supply = await open(hearing(device, (text) => (deaf ? text.replace("INST:NSEL 2\n", "") : text)));
    await bringUp(supply, 1, 3);
    deaf = true;
    await expect(supply.setVolts(2, 12)).rejects.toThrow(coded("setting-not-taken"));
    expect(volts[1]).toBe(3);
  });

  it("is not taken for a safe state", async () => {
    const supply = await open(hearing(simSupply("e36312a").device, (text) => text.replace("OUTP 0,(@2)\n", "")));
    await bringUp(supply, 2, 3);
    await expect(supply.makeSafe(2)).rejects.toThrow(coded("setting-not-taken"));
  });
});

it.each(["hmp", "keithley2400", "ka3005p", "rd6006"])(
  "skips a late reply from %s that a gateway hands to the next connection",
  async (name) => {
    const { device } = simSupply(name);
    const line = { late: false, held: [], send: undefined, lose: undefined };
    const session = device.connect((reply) => {
      if (!line.late) return line.send(reply);
      line.late = false;
      line.held.push(reply);
      line.lose();
    });
    const gateway = {
      connect: (send) => ({
        receive(bytes) {
          line.send = send;
          for (const reply of line.held.splice(0)) send(reply);
          session.receive(bytes);
        },
        close() {},
      }),
    };
    const server = await served(gateway);
    const supply = await openSupply(server.resource, { name: "psu", driver: name, gapMs: 0, timeoutMs: 60_000 });
    onTestFinished(() => supply.close());
    await bringUp(supply, 1, 3);
    line.late = true;
    line.lose = () => {
      server.inject("drop");
      line.send(Buffer.of(0));
    };
    await expect(supply.setting(1)).rejects.toMatchObject({ transient: true });
    await supply.setVolts(1, 2);
    expect(await supply.setting(1)).toEqual({ volts: 2, on: true });
  },
);

it.each([
  ["hmp", '12.000\n0,"No error"\nON\n'],
  ["keithley2400", "+1.200000E+01\r"],
])("recognises %s behind replies that were meant for a killed program", async (name, stale) => {
  const { device } = simSupply(name);
  const gateway = {
    connect(send) {
      let first = true;
      return device.connect((reply) => {
        send(first ? Buffer.concat([Buffer.from(stale), reply]) : reply);
        first = false;
      });
    },
  };
  expect((await open(gateway)).identity).toMatch(/^(HAMEG,HMP4040|KEITHLEY)/);
});

it("brings an E3631A that is off, and so not at 0 V, on at 0 V without waking its other outputs", async () => {
  const { supply, device, volts, history } = await openSimSupply("e3631a");
  await tell(device, "OUTP OFF\nINST:NSEL 1\nVOLT 5\nINST:NSEL 2\nVOLT 24\n");
  expect(volts).toMatchObject({ 2: -0.4, 3: 0.4 });
  history.length = 0;
  await supply.makeSafe(2);
  expect(history).toEqual([1, 2, 3].map((channel) => [channel, 0]));
});

it("finds the terminator that a Siglent wants over VXI-11", async () => {
  const fussy = hearing(simSupply("spd3303x").device, (text) => (text.endsWith("\0") ? text : ""));
  const supply = await open(fussy, { transport: "vxi11", driver: "spd3303x", timeoutMs: 1500 });
  await bringUp(supply, 2, 3);
  expect(await supply.measure(2)).toEqual({ volts: 3, state: "regulating" });
});

it("takes a Keithley to 30 V on its high range, and back through zero on its low one", async () => {
  const { supply, history } = await openSimSupply("keithley2400");
  await bringUp(supply, 1, 30);
  await bringUp(supply, 1, -15);
  expect(history.map(([, volts]) => volts)).toEqual([30, 0, -15]);
});

it("sends a Riden the published frames, and refuses a model with another scale", async () => {
  const sent = [];
  const trace = (_, direction, data) => direction === ">" && sent.push(data.toString("hex"));
  await bringUp((await openSimSupply("rd6006", { trace })).supply, 1, 12);
  expect(sent).toEqual(expect.arrayContaining(["0103000000044409", "0106000804b00b7c", "010600120001e80f"]));
  const rd6018 = modbusServer({ framing: "rtu", unit: () => ({ holding: () => 60181 }), reset() {} });
  await expect(open(rd6018, { driver: "rd6006" })).rejects.toThrow(coded("wrong-instrument"));
});
