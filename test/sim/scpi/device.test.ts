import { expect, test } from "vitest";
import { channelList, numberArgument } from "../../../sim/scpi/arguments.js";
import { scpiDevice } from "../../../sim/scpi/device.js";
import { say } from "../../support/analyser.js";

function generator() {
  const state = { start: 1, stop: 2, pending: undefined, finish: undefined };
  const hertz = (text) => numberArgument(text, { min: 1, max: 9e9, preset: 5, unit: "HZ" });
  const device = scpiDevice({
    identity: "Acme,G1,0,1",
    errorCapacity: 3,
    reset() {},
    pending: () => state.pending,
    commands: {
      "[SENSe#:]FREQuency:STARt": ([hz]) => void Object.assign(state, { start: hertz(hz) }),
      "[SENSe#:]FREQuency:STOP": ([hz]) => void Object.assign(state, { stop: hertz(hz) }),
      "[SENSe#:]FREQuency:STARt?": () => `${state.start}`,
      "[SENSe#:]FREQuency:STOP?": () => `${state.stop}`,
      "SOURce#:PORT#[:NAME]?": (_, suffixes) => `${suffixes}`,
      "LIST?": ([list]) => `${channelList(list, 3)}`,
      INITiate: () => {
        state.pending = new Promise((resolve) => Object.assign(state, { finish: resolve }));
      },
    },
  });
  return { device, state };
}

test.each([
  ["sense1:Freq:START 2.5 GHz;star?", "2500000000"],
  ["FREQ:STAR 1MHZ;STOP 2e3kHz;*IDN?;STOP?;:SENS:FREQ:STAR?", "Acme,G1,0,1;2000000;1000000"],
  ["FREQ:STAR MAX;STAR?;STAR DEF;STAR?", "9000000000;5"],
  ["SOUR2:PORT?;:SOUR:PORT12:NAME?", "2,1;1,12"],
  ["LIST? (@1,2:3)", "1,2,3"],
  ["FREQ:STAR 0;STOP?", "2"],
])("%s is answered with %s", async (message, reply) => {
  expect(await say(generator().device, message)).toBe(`${reply}\n`);
});

test.each([
  ["FREQuen:STAR?", -113, 32],
  ["FREQ:STAR 5;FREQ:STOP?", -113, 32],
  ["BAD;*IDN?", -113, 32],
  ["FREQ:STAR", -109, 32],
  ["FREQ:STAR 1V", -131, 32],
  ["*IDN? 1", -108, 32],
  ["FREQ:STAR 10GHZ", -222, 16],
  ["LIST? (@4)", -222, 16],
])("%s gets no reply, and queues %i", async (message, code, event) => {
  const { device } = generator();
  expect(await say(device, `*CLS;${message}`)).toBe("");
  expect(await say(device, "*ESR?;*ESR?;SYST:ERR?;ERR?")).toMatch(
    new RegExp(`^${event};0;${code},".+";0,"No error"\n$`),
  );
});

test("a full queue ends in −350", async () => {
  const { device } = generator();
  await say(device, "A\nB\nC\nD");
  expect((await say(device, "SYST:ERR?;ERR?;ERR?;ERR?")).match(/-?\d+/g)).toEqual(["-113", "-113", "-350", "0"]);
});

test("*OPC? waits for the operation, and a message that does not wait for its reply costs it", async () => {
  const { device, state } = generator();
  const replies = [];
  const session = device.connect((reply) => replies.push(`${reply}`));
  const finish = async () => {
    await new Promise(setImmediate);
    expect(replies).toEqual([]);
    state.finish();
    await new Promise(setImmediate);
    return replies.splice(0);
  };
  for (const byte of Buffer.from("*CLS;INIT;*OPC;*OPC?;*ESR?\n")) session.receive(Uint8Array.of(byte));
  expect(await finish()).toEqual(["1;1\n"]);
  session.receive(Buffer.from("INIT;*OPC?\n"));
  session.receive(Buffer.from("SYST:ERR?\n"));
  expect(await finish()).toEqual(['-410,"Query INTERRUPTED"\n']);
});
