import { expect, it, onTestFinished } from "vitest";
import { openSupply } from "../../../drivers/supply/open.js";
import { openLink } from "../../../drivers/transport/open.js";
import { addressOf, parseResource } from "../../../drivers/transport/resource.js";
import { openVna } from "../../../drivers/vna/open.js";
import { SIM_ANALYSERS } from "../../../sim/vna/index.js";
import { lopsided } from "../../support/analyser.js";
import { ask, echoDevice } from "../../support/link-contract.js";
import { served } from "../../support/served.js";
import { bringUp, simSupply } from "../../support/supply.js";
import { coded } from "../coded.js";

const at = (resource, gpib) => resource.replace("::16::", `::${gpib}::`);

async function linkTo(resource) {
  const link = await openLink(resource, { name: "dmm" });
  onTestFinished(() => link.close());
  return link;
}

it.each([
  ["PRLGX-TCPIP::192.0.2.7::16::INSTR", "TCPIP::192.0.2.7::1234::SOCKET", 16],
  ["prlgx-tcpip0::192.0.2.7::4000::5", "TCPIP::192.0.2.7::4000::SOCKET", 5],
  ["PRLGX-ASRL::/dev/ttyUSB0::16::INSTR", "ASRL/dev/ttyUSB0::INSTR", 16],
  ["PRLGX-ASRL::COM3::0::INSTR", "ASRLCOM3::INSTR", 0],
])("reads %s", (text, adapter, gpib) => expect(parseResource(text)).toEqual({ transport: "prologix", adapter, gpib }));

it("needs a GPIB address, which tells the instruments on one adapter apart", () => {
  for (const text of ["PRLGX-TCPIP::192.0.2.7::1234::INTFC", "PRLGX-TCPIP::192.0.2.7::1234", "PRLGX-ASRL::COM3::31"]) {
    expect(() => parseResource(text)).toThrow("GPIB address");
  }
  expect(addressOf("PRLGX-ASRL::3::5")).not.toBe(addressOf("PRLGX-ASRL::3::16"));
});

it("passes on a plus sign and an escape, and waits longer than one read lasts", async () => {
  const slow = { connect: (send) => ({ receive: (bytes) => setTimeout(send, 800, bytes), close() {} }) };
  const link = await linkTo((await served(slow, { transport: "prologix" })).resource);
  expect(await ask(link, "++1e+9\x1b")).toBe("++1e+9\x1b");
});

it("keeps one instrument's late reply and failure from its neighbour", async () => {
  const late = { connect: (send) => ({ receive: () => setTimeout(send, 200, Buffer.from("late\n")), close() {} }) };
  const { resource } = await served(late, { transport: "prologix", neighbours: { 5: echoDevice() } });
  const [first, second, missing] = await Promise.all([16, 5, 9].map((gpib) => linkTo(at(resource, gpib))));
  const asked = [ask(first, "A?", { timeoutMs: 50 }), ask(second, "ECHO mine"), ask(missing, "B?", { timeoutMs: 50 })];
  const [gaveUp, answer, silent] = await Promise.all(asked.map((each) => each.catch((error) => error)));
  expect([gaveUp, answer, silent]).toEqual([coded("no-answer"), "mine", coded("no-answer")]);
  expect(await ask(second, "ECHO still")).toBe("still");
});

it("serves an HP 8753 and an E3631A at once, and the trace is that of a direct connection", async () => {
  const analyser = () => SIM_ANALYSERS.hp8753({ dut: (hz) => lopsided(hz, 1), seed: 1, realtime: false });
  const psu = simSupply("e3631a", { alternate: true });
  const { resource } = await served(analyser(), { transport: "prologix", neighbours: { 5: psu.device } });
  const sweep = async (address) => {
    const vna = await openVna(address, { name: "vna" });
    onTestFinished(() => vna.close());
    await vna.configure({ segments: [{ startHz: 700e6, stopHz: 900e6, points: 51 }], averages: 1, ports: 2 });
    return (await vna.sweep()).raw;
  };
  const supply = await openSupply(at(resource, 5), { name: "psu", gapMs: 0 });
  onTestFinished(() => supply.close());
  const [raw] = await Promise.all([sweep(resource), bringUp(supply, 2, 3)]);
  expect(psu.volts[2]).toBe(3);
  expect(raw).toEqual(await sweep((await served(analyser(), { transport: "vxi11" })).resource));
});
