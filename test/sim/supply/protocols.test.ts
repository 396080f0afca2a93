import { expect, it, onTestFinished, vi } from "vitest";
import { simSupply, tell } from "../../support/supply.js";

it.each([
  ["e36312a", "VOLT 12,(@2)\nVOLT? (@2,3)\n", "+1.20000E+01,+1.20000E+01\n"],
  ["e36312a", "VOLT 7,(@1)\nSYST:ERR?\n", '-222,"Data out of range"\n'],
  ["e36312a", "CURR 0,(@2)\nSYST:ERR?\n", '-222,"Data out of range"\n'],
  ["e3631a", "*IDN?\nSYST:REM\nSYST:ERR?\n", '+550,"Command not allowed in local"\r\n'],
  ["e3631a", "SYST:REM\nOUTP 1,(@2)\nSYST:ERR?\n", '-108,"Parameter not allowed"\r\n'],
  ["e3631a", "SYST:REM\nINST N25V\nVOLT 5\nSYST:ERR?\n", '-222,"Data out of range"\r\n'],
  ["e3631a", "SYST:REM\nINST N25V\nVOLT MAX\nINST P25V\nVOLT?\n", "+2.57505000E+01\r\n"],
  ["dp832", ":INST:NSEL 3\n:SOUR:VOLT 1.234\n:SOUR:VOLT?\n", "1.230\n"],
  ["dp832", ":OUTP CH1,ON\n:OUTP:OVP:QUES? CH1\n", "YES\n"],
  ["hmp", "INST:NSEL 1;:VOLT 1\nVOLT?\n", "28.845\n"],
  ["spd3303x", "*OPC?\nSYST:ERR?\n", "-113 Undefined header\n"],
  ["spd3303x", "OUTP:TRACK 0\nOUTP CH2,ON\nSYST:STAT?\n", "0x0224\n"],
  ["keithley2400", ":READ?\n:SYST:ERR?\n", '803,"Not permitted with OUTPUT off"\r'],
  ["keithley2400", ":SOUR:VOLT 5\n:SYST:ERR?\n", '-222,"Data out of range"\r'],
  ["keithley2450", "SOUR:VOLT:PROT\nSYST:ERR?\n", '-109,"Missing parameter;1;2024/01/01 00:00:00.000"\n'],
  ["ka3005p", "VSET1:5.0VSET1?", "27.90"],
  ["ka3005p", "ISET1:0.010ISET1?*IDN?ISET1?", "0.010KORADKA3005PV2.00.010K"],
  ["ka3005p", "OUT1STATUS?", "\x51"],
])("%s answers %j with %j", async (name, commands, reply) => {
  expect(await tell(simSupply(name).device, commands)).toBe(reply);
});

it("wakes every armed channel of an HMP with one OUTP ON", async () => {
  const { device, volts } = simSupply("hmp");
  await tell(device, "INST:NSEL 1\nVOLT 1\nOUTP ON\n");
  expect(volts).toEqual({ 1: 1, 2: 28.845, 3: 28.845, 4: 28.845 });
});

it("gives a Keithley's setpoint for its voltage until that is sensed", async () => {
  const { device, volts } = simSupply("keithley2400");
  await tell(device, "*RST\n:FORM:ELEM VOLT\n:SOUR:VOLT 5\n:OUTP 1\n");
  volts[1] = 4;
  expect(await tell(device, ':READ?\n:SENS:FUNC "VOLT"\n:READ?\n')).toBe("+5.000000E+00\r+4.000000E+00\r");
});

it.each([
  ["ka3005p", "VSET1:01.00OUT1"],
  ["spd3303x", "CH1:VOLT 1\nOUTP CH1,ON\n"],
])("makes %s lose a command that comes too soon in real time", async (name, commands) => {
  const clock = vi.spyOn(performance, "now").mockReturnValue(1000);
  onTestFinished(() => clock.mockRestore());
  const [instant, real] = [simSupply(name), simSupply(name, { realtime: true })];
  for (const { device } of [instant, real]) await tell(device, commands);
  expect([instant.volts[1], real.volts[1]]).toEqual([1, 0]);
});
