import { expect, it } from "vitest";
import { openSupply } from "../../../drivers/supply/open.js";
import { alterFirmware } from "../../../sim/scpi/firmware.js";
import { served } from "../../support/served.js";
import { bringUp, openSimSupply, simSupply, tell } from "../../support/supply.js";
import { coded } from "../coded.js";

/** What an earlier user may have sent to each supply. */
const LEFT = [
  ["keithley2450", ":SENS:VOLT:RSEN ON"],
  ["keithley2450", ":SENS:CURR:RSEN ON"],
  ["keithley2450", ":SENS:VOLT:REL:STAT ON"],
  ["keithley2450", ":CALC:VOLT:MATH:STAT ON"],
  ["keithley2450", ":SENS:VOLT:UNIT OHM"],
  ["keithley2450", ":SENS:VOLT:AVER ON"],
  ["keithley2450", ":INIT"],
  ["keithley2400", ":SYST:RSEN ON"],
  ["keithley2400", ":SOUR:VOLT:MODE LIST"],
  ["keithley2400", ":SENS:AVER ON"],
  ["keithley2400", ":SENS:RES:MODE AUTO"],
  ["b2900", ":SENS1:REM ON"],
  ["b2900", ":SOUR1:VOLT:MODE SWE"],
  ["b2900", ":SENS1:RES:MODE AUTO"],
  ["e36312a", "VOLT:SENS:SOUR EXT,(@1)"],
  ["e36312a", "VOLT:MODE LIST,(@1)"],
  ["e36312a", "OUTP:DEL:RISE 60,(@1)"],
  ["dp832", ":INST:NSEL 1\n:TIMER ON"],
  ["dp832", ":INST:NSEL 1\n:DELAY ON"],
  ["hmp", "ARB:STAR 1"],
  ["hmc804x", "INST:NSEL 1\nARB ON"],
  ["hmc804x", "INST:NSEL 1\nVOLT:AINP ON"],
  ["hmc804x", "INST:NSEL 1\nVOLT:RAMP ON"],
  ["hmc804x", "INST:NSEL 1\nSEQ ON"],
  ["spd3303x", "TIMER CH1,ON"],
];

it.each(LEFT)("%s, left with %j, gives and reads the voltage that is asked for", async (name, commands) => {
  const { supply, device, volts, history } = await openSimSupply(name);
  expect(await tell(device, `${commands}\nSYST:ERR?\n`)).toMatch(/no error/i);
  await bringUp(supply, 1, 3);
  expect(await supply.measure(1)).toEqual({ volts: 3, state: "regulating" });
  expect([volts[1], Math.max(...history.map(([, to]) => Math.abs(to)))]).toEqual([3, 3]);
});

it("reads a live 2450 without changing over to the four wires that its voltage function was left on", async () => {
  const { supply, device, history } = await openSimSupply("keithley2450");
  await tell(device, ":SENS:VOLT:RSEN ON\n:SOUR:VOLT 2\n:OUTP ON\n");
  expect((await supply.measure(1)).volts).toBe(2);
  expect(history).toEqual([[1, 2]]);
});

async function open(name, prepare, options = {}) {
  const sim = simSupply(name);
  await prepare(sim.device);
  const { resource } = await served(sim.device);
  return { ...sim, opening: openSupply(resource, { name: "psu", gapMs: 0, ...options }) };
}

it("leaves the output off where four-wire sensing will not go off", async () => {
  const { opening, history } = await open("keithley2400", async (device) => {
    await tell(device, ":SYST:RSEN ON\n");
    alterFirmware(device).ignore("SYST:RSEN");
  });
  const supply = await opening;
  await expect(bringUp(supply, 1, 3)).rejects.toThrow(coded("setting-not-taken", {}, { transient: false }));
  await supply.close();
  expect(history).toEqual([]);
});

it.each(["keithley2400", "keithley2450"])("%s uses the terminals that the bench file names", async (name) => {
  const { supply, device, volts } = await openSimSupply(name, { terminals: "front" });
  await tell(device, ":ROUT:TERM REAR\n");
  await bringUp(supply, 1, 3);
  expect(volts[1]).toBe(3);
});

it("says at once that a 2450 speaks TSP", async () => {
  const { opening } = await open("keithley2450", (device) => tell(device, "*LANG TSP\n").then(device.reset));
  const values = { text: expect.stringContaining("TSP") };
  await expect(opening).rejects.toThrow(coded("instrument-not-ready", values, { transient: false }));
});

it.each([
  ["e36312a", { OUTP: "" }],
  ["e36312a", { "MEAS:VOLT": "" }],
  ["e36312a", { "MEAS:VOLT?": "SOURce:VOLTage:LEVel?" }],
  ["hmp", { "OUTP:SEL": "" }],
  ["hmp", { "INST:NSEL": "" }],
  ["spd3303x", { "SYST:STAT": "" }],
  ["b2900", { "SENS#:REM": "" }],
  ["keithley2400", { "SOUR:VOLT:LEV": "" }],
])("%s is not opened with replace: %j", async (name, replace) => {
  const { opening } = await open(name, () => {}, { replace });
  await expect(opening).rejects.toThrow(coded("command-needed"));
});

it.each([
  ["ka3005p", { replace: { OUT0: "OUTP0" } }],
  ["e36312a", { terminals: "rear" }],
])("%s does not pass over %j in silence", async (driver, options) => {
  const { opening } = await open(driver, () => {}, { driver, ...options });
  await expect(opening).rejects.toThrow(coded("bad-bench-file"));
});
