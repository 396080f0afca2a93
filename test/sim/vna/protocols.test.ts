import { expect, test } from "vitest";
import { errorBoxes } from "../../../sim/vna/error-boxes.js";
import { SIM_ANALYSERS } from "../../../sim/vna/index.js";
import { add, divide, magnitude, multiply, subtract } from "../../../src/rf/complex.js";
import { say } from "../../support/analyser.js";

const constant = (matrix) => (frequencies) => ({
  frequencies,
  z0: [50, 50],
  s: Float64Array.from({ length: 8 * frequencies.length }, (_, at) => matrix[at % 8]),
});
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
/** 0.5 − 0.25j as little-endian doubles. */
const POINT = hex("000000000000E03F 000000000000D0BF").toString("latin1");

function start(name) {
  const board = { dut: constant([0.5, -0.25, 0, 0, 0.25, 0, 0, 0]) };
  const device = SIM_ANALYSERS[name]({ dut: (hz) => board.dut(hz), seed: 1, realtime: false, noiseDb: -Infinity });
  return { board, ask: (message) => say(device, message) };
}

test("a PNA sends blocks, and keeps its old trace until it is triggered", async () => {
  const { ask, board } = start("pna");
  await ask("*RST;SENS:SWE:POIN 2;MODE SING;:FORM:DATA REAL,64;BORD SWAP");
  board.dut = constant([1, 0, 0, 0, 0, 0, 0, 0]);
  expect(await ask("*OPC?;SENS:SWE:MODE?;:CALC1:DATA? SDATA")).toBe(`+1;HOLD;#232${POINT}${POINT}\n`);
  expect(await ask("FORM ASC;:SENS:SWE:MODE SING;:CALC1:DATA? SDATA")).toMatch(/^\+1\.0+E\+000,\+0\.0+E\+000,/);
});

test("a PNA's average holds the old state unless it is cleared", async () => {
  const { ask, board } = start("pna");
  await ask("*RST;SENS:SWE:POIN 2;:SENS:AVER:COUN 4;STAT ON;:SENS:SWE:GRO:COUN 4;:SENS:SWE:MODE GRO");
  board.dut = constant([0, 0, 0, 0, 0, 0, 0, 0]);
  expect(Number.parseFloat(await ask("SENS:SWE:MODE GRO;:CALC:DATA? SDATA"))).toBeCloseTo(0.5 * 0.75 ** 4, 9);
  expect(Number.parseFloat(await ask("SENS:AVER:CLE;:SENS:SWE:MODE GRO;:CALC:DATA? SDATA"))).toBe(0);
});

test.each([
  ["pna", "CALC1:DATA? SDAT", /^-224,/],
  ["pna", "CALC1:PAR:DEF:EXT 'CH1_S11_1','S21'", /^\+104,/],
  ["pna", "CALC1:PAR:SEL 'ch1_s11_1'", /^-224,/],
  ["pna", "SENS1:FREQ:STOP 30GHZ", /^-222,/],
  ["pna", "SENS2:FREQ:STOP?", /^-114,/],
  ["pna", "TRIG:SOUR EXT;:SENS:SWE:MODE SING;*OPC?", /^\+0,"No error"/],
  ["ena", "TRIG:SING", /^-211,/],
  ["ena", "FORM:DATA REAL,64;:CALC1:PAR2:DEF S21", /^-114,/],
  ["cmt", "SENS1:SWE:TIME?", /^-113, /],
  ["znb", "CALC1:PAR:SDEF 'Trc2',S11", /^-104,/],
  ["znb", "INIT1:IMM", /^-213,/],
])("a %s gives no reply to %s", async (name, message, error) => {
  const { ask } = start(name);
  expect(await ask(message)).toBe("");
  expect(await ask("SYST:ERR?")).toMatch(error);
});

test("an ENA pads its byte count to six digits, and a ZNB is little-endian and marks what it has not swept", async () => {
  const ena = start("ena");
  expect(await ena.ask("*RST;SENS:SWE:POIN 2;:FORM:DATA REAL;BORD SWAP;:CALC:DATA:SDAT?")).toBe(
    `#6000032${POINT}${POINT}\n`,
  );
  const znb = start("znb");
  await znb.ask("*RST;INIT:CONT OFF;:SWE:POIN 2;:CALC:PAR:SDEF 'a','S11'");
  expect(Number.parseFloat(await znb.ask("CALC:DATA? SDAT"))).toBe(9.91e37);
  expect(await znb.ask("INIT;*OPC?;FORM REAL,64;:CALC:DATA? SDAT")).toBe(`1;#232${POINT}${POINT}\n`);
});

test("a LibreVNA answers each query on its own line, and has no error queue", async () => {
  const { ask } = start("librevna");
  await ask("VNA:SWEEPTYPE LIN;FREQ:START 1000000;STOP 2000000;:VNA:ACQ:POINTS 2;SINGLE TRUE");
  expect(await ask("VNA:ACQ:FIN?;:VNA:TRAC:DATA? S11")).toBe("TRUE\n[1000000,0.5,-0.25],[2000000,0.5,-0.25]\n");
  expect(await ask("*CLS\nSYST:ERR?\nVNA:FREQ:STAR?\n*ESR?")).toBe("32\n");
});

test("the two NanoVNA shells differ over bandwidth, and neither reads an exponent", async () => {
  const [newer, original] = [start("nanovna"), start("nanovna-original")];
  expect(await newer.ask("bandwidth 3\r")).toBe("bandwidth 3\r\nbandwidth 3 (1000Hz)\r\nch> ");
  expect(await original.ask("bandwidth 3\r")).toMatch(/usage: bandwidth/);
  expect(await newer.ask("scan 1e6 2e6 2 7\r")).toMatch(/frequency range is invalid/);
  expect(await original.ask("scan 1000000 2000000 102\r")).toMatch(/sweep points exceeds range 101/);
  expect(await original.ask("scan 1000000 2000000 2 7\r")).toContain(
    "\r\n1000000 0.500000000 -0.250000000 0.250000000 0.000000000 \r\n",
  );
  const binary = hex("8700 0200  40420F00 0000003F 000080BE 0000803E 00000000").toString("latin1");
  expect(await newer.ask("scan 1000000 2000000 2 135\r")).toContain(`135\r\n${binary}`);
});

test("a NanoVNA V2 gives stale records until its queue is cleared", async () => {
  const { ask, board } = start("nanovna-v2");
  expect(await ask(hex("0D"))).toBe("2");
  const sweep = hex("23 00 00E1F50500000000  23 10 40420F0000000000  21 20 6500  21 22 0100  20 30 00  18 30 65");
  const first = await ask(sweep);
  expect(first).toHaveLength(3232);
  expect(first.slice(0, 8)).toBe(hex("00000040 00000000").toString("latin1"));
  board.dut = constant([-1, 0, 0, 0, 0, 0, 0, 0]);
  expect(await ask(hex("18 30 65"))).toBe(first);
  expect(await ask(sweep)).not.toBe(first);
});

test("the error boxes are large, and three standards remove them from a reflection", () => {
  const reading = (re, im) => [
    ...errorBoxes(3)(constant([re, im, 0, 0, 0, 0, 0, 0])(Float64Array.of(2e9))).subarray(0, 2),
  ];
  const [load, short, open, unknown] = [reading(0, 0), reading(-1, 0), reading(1, 0), reading(0.3, 0.4)];
  expect(magnitude(subtract(unknown, [0.3, 0.4]))).toBeGreaterThan(0.03);
  // A bilinear map keeps the cross-ratio, which for the points 0, −1 and 1 solves to this.
  const [a, b, m] = [open, short, unknown].map((value) => subtract(value, load));
  const actual = divide(multiply(m, subtract(b, a)), subtract(multiply(add(a, a), b), multiply(m, add(a, b))));
  expect(magnitude(subtract(actual, [0.3, 0.4]))).toBeLessThan(1e-12);
});
