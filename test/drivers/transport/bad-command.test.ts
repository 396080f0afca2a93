import { expect, onTestFinished, test } from "vitest";
import { openLink } from "../../../drivers/transport/open.js";
import { Scpi } from "../../../drivers/transport/scpi.js";
import { kindOf } from "../../../drivers/transport/scpi-errors.js";
import { respell } from "../../../drivers/transport/spelling.js";
import { scpiDevice } from "../../../sim/scpi/device.js";
import { alterFirmware } from "../../../sim/scpi/firmware.js";
import { SettingCommands } from "../../../sim/scpi/settings.js";
import { serve } from "../../../sim/transport/serve.js";
import { coded } from "../coded.js";

async function instrument(replace = undefined, formatError = undefined) {
  const state = { hz: 10, points: 3 };
  const settings = new SettingCommands(state);
  const commands = {
    ...settings.number("SENSe#:BWIDth", "hz", { min: 1, max: 1e3 }),
    ...settings.number("SENSe#:POINts", "points", { min: 1, max: 99 }),
  };
  const device = scpiDevice({ identity: "Maker,Box,0,1", commands, reset() {}, formatError });
  const firmware = alterFirmware(device);
  const server = await serve(device);
  const link = await openLink(server.resource, { name: "box", timeoutMs: 400, replace });
  onTestFinished(() => link.close().then(server.close));
  return { scpi: new Scpi(link), firmware, state, device, server };
}

const lasting = (values) => coded("bad-command", values, { transient: false });

test.each([
  ["SENS1:BWID 10", { "SENS1:BWID": "SENS1:BAND" }, "SENS1:BAND 10"],
  [":sens1:bwid?", { ":SENS1:BWID?": "SENS1:BAND?" }, ":SENS1:BAND?"],
  ["SENS1:BWID:RES 1", { "SENS1:BWID": "X" }, "SENS1:BWID:RES 1"],
  ["INIT;*OPC?;:A 'x;INIT'", { INIT: "", "*OPC": "DONE" }, ":DONE?;:A 'x;INIT'"],
  ["CALC:PAR3:DEF S12", { "CALC:PAR#:DEF": "CALC:MEAS#:PAR" }, "CALC:MEAS3:PAR S12"],
  ["FORM3;OUTPDATA;", { FORM3: "FORM5" }, "FORM5;OUTPDATA;"],
  ["HOLD;", { HOLD: "" }, ""],
])("%s with %j is sent as %s", (message, replace, sent) => expect(respell(message, replace)).toBe(sent));

test("the command of a batch that is unknown is named, and another spelling gets round it", async () => {
  const batch = ["SENS1:POIN 5", "SENS1:BWID 100"];
  const plain = await instrument();
  plain.firmware.respell("SENS1:BWID", "SENS1:BAND");
  await expect(plain.scpi.command(batch, "testing")).rejects.toThrow(lasting({ header: "SENS1:BWID" }));
  const { scpi, firmware, state } = await instrument({ "SENS1:BWID": "SENS1:BAND" });
  firmware.respell("SENS1:BWID", "SENS1:BAND");
  await scpi.command(batch, "testing");
  expect([state, await scpi.number("SENS1:BWID?")]).toEqual([{ hz: 100, points: 5 }, 100]);
});

test("a value out of range is lasting with or without a number, and an old entry is not", async () => {
  for (const format of [undefined, (_, text) => text]) {
    const { scpi, device } = await instrument(undefined, format);
    await expect(scpi.command("SENS1:BWID 1e6", "testing")).rejects.toThrow(lasting({ kind: "value" }));
    await expect(scpi.command("SENS1:NONE 1", "testing")).rejects.toThrow(lasting({ kind: "unknown" }));
    device.injectError();
    await expect(scpi.command("SENS1:BWID 1", "testing")).rejects.toMatchObject({ transient: true });
  }
  const entries = ['33,"SYNTAX ERROR"', '-221,"Settings conflict"', '+550,"Command not allowed in local"'];
  expect(entries.map((entry) => kindOf([entry]))).toEqual(["unknown", "other", "other"]);
});

test.each(["refuse", "ignore"])("a query that the firmware is made to %s is named", async (how) => {
  const { scpi, firmware } = await instrument();
  firmware[how]("SENS1:BWID?");
  await expect(scpi.query("SENS1:POIN 4;:SENS1:BWID?")).rejects.toThrow(lasting({ header: "SENS1:BWID" }));
});

test("a reply that is merely late stays a passing fault", async () => {
  const { scpi, server } = await instrument();
  server.inject("late");
  await expect(scpi.query("SENS1:BWID?")).rejects.toThrow(coded("no-answer", {}, { transient: true }));
});

test("a setting can be left out, and a query that is left out is not waited for", async () => {
  const { scpi, firmware } = await instrument({ "SENS1:BWID": "" });
  await scpi.command(["SENS1:BWID 5", "SENS1:POIN 7"], "testing");
  await expect(scpi.query("SENS1:BWID?")).rejects.toThrow(coded("command-needed"));
  expect([...firmware.heard]).toEqual(["SENS1:POIN", "SYST:ERR?"]);
});
