import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { z } from "zod";
import { readBenchFile } from "../../drivers/bench-file.js";
import { benchSchema } from "../../drivers/bench-schema.js";
import { packagePath } from "../../src/base/package.js";
import { controlRanges } from "../../src/board/limits.js";
import { scratchFolder } from "../support/scratch.js";
import { coded } from "./coded.js";

const GOOD = `board: pi-tuner
vna: { resource: "TCPIP::127.0.0.1::1::SOCKET" }
supplies:
  psu: { resource: "TCPIP::127.0.0.1::2::SOCKET" }
modbus:
  dac: { resource: "TCPIP::127.0.0.1::3::SOCKET" }
bias:
  U_DC1: { modbus: dac, register: 0, scale: 1mV, maxCount: 10000, gain: 1.6 }
  U_DC2: { modbus: dac, register: 1, scale: 1mV, maxCount: 10000, gain: 1.6, polarity: { coil: 0 } }
  U_DC3: { supply: psu, channel: 2 }
`;

function written(text, files = {}) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries({ "bench.yaml": text, ...files }))
    writeFileSync(join(folder, name), content);
  return join(folder, "bench.yaml");
}

const onDac = (keys) => ['3::SOCKET" }', `3::SOCKET", ${keys} }`];

const onText = (keys) => [/U_DC3: .*/, `U_DC3: { text: uno, ${keys} }\ntext: { uno: { resource: "ASRL9::INSTR" } }`];

test.for(readdirSync(packagePath("examples")).filter((name) => name.endsWith(".yaml")))(
  "the example %s reaches its board's whole range",
  (name) => {
    const file = readBenchFile(join(packagePath("examples"), name));
    for (const [control, needed] of Object.entries(controlRanges(file.board))) {
      expect(file.scales[control].minVolts).toBeLessThanOrEqual(needed.minVolts);
      expect(file.scales[control].maxVolts).toBeGreaterThanOrEqual(needed.maxVolts);
    }
  },
);

test("it is plain data, with files found beside it", () => {
  const extra = "serial: 042\nantennas: { hand: a.s1p }\nfixtures: { port2: { delay: 35ps } }\n";
  const file = readBenchFile(written(GOOD + extra, { "a.s1p": "# GHz S RI R 50\n1 0.5 0\n2 0 0.5\n" }));
  expect(structuredClone(file)).toEqual(file);
  expect(file.scales.U_DC2).toMatchObject({ minVolts: -16, maxVolts: 16, stepVolts: 0.0016 });
  expect(file).toMatchObject({ serial: "042", fixtures: [{}, { delaySeconds: 35e-12 }] });
  expect([...file.antennas[0].antenna.s]).toEqual([0.5, 0, 0, 0.5]);
  expect(file.addresses).toHaveLength(3);
});

test.for([
  [["register: 0", "regster: 0"], /line 8: bias\.U_DC1\.regster/],
  [["pi-tuner", "pi-tunr"], /line 1: .*Did you mean "pi-tuner"/],
  [["U_DC3:", "U_DC4:"], /line 10: .*no such control voltage/],
  [["  U_DC3: { supply: psu, channel: 2 }\n", ""], /line 7: .*needs a source for U_DC3/],
  [["supply: psu", "supply: pus"], /line 10: .*no "pus" under supplies/],
  [["supply: psu", "supply: psu, modbus: dac"], /line 10: .*one of modbus and supply/],
  [["register: 1", "register: 0"], /line 9: .*register 0 of dac is already used by bias\.U_DC1/],
  [["scale: 1mV", "scale: 1"], /line 8: .*write 1mV/],
  [["scale: 1mV", "scale: 1mA"], /line 8: .*found "1mA"/],
  [[", maxCount: 10000", ""], /line 8: .*maxCount is missing/],
  [["gain: 1.6", "gain: -1.6"], /line 8: bias\.U_DC1\.gain/],
  [["channel: 2", "channel: 2, current: 5"], /line 10: .*write 5mA/],
  [["channel: 2", "channel: 2, settle: 50"], /line 10: .*write 50ms/],
  [["::1::SOCKET", ":5025"], /line 2: .*TCPIP::127.0.0.1::5025::SOCKET/],
  [[/psu: \{.*/, "psu: GPIB::5"], /line 4: .*Write \{ resource: "GPIB::5" \}/],
  [["::2::SOCKET", "::1::SOCKET"], /line 4: .*already used by vna/],
  [['2::SOCKET"', '2::SOCKET", driver: e36312'], /line 4: .*Did you mean "e36312a"/],
  [['2::SOCKET"', '2::SOCKET", driver: mine.ts'], /line 4: .*no file .*mine\.ts/],
  [onDac("power: { supply: psu, channel: 2, volts: 24 }"), /line 10: .*channel 2 of psu is already used/],
  [onDac("watchdog: { register: 9 }"), /line 6: .*could release the polarity relay of U_DC2 under voltage/],
  [onDac("watchdog: { register: 9, relays: release }"), /could release the polarity relay/],
  [["bias:", "antennas: { hand: gone.s1p }\nbias:"], /line 7: .*gone\.s1p: there is no such file/],
  [["bias:", "sweep: { start: 3GHz }\nbias:"], /line 7: .*must lie above start/],
  [["gain: 1.6 }", "zeroCount: 20000 }"], /line 8: .*must not lie above maxCount/],
  [["gain: 1.6 }", "command: SET }"], /line 8: .*applies only to a text board/],
  [onText('command: "SET 3", scale: 4mV, maxCount: 4095'), /line 10: .*needs one \{count\} or \{volts\}/],
  [onText('command: "SET 3 {cuont}", scale: 4mV, maxCount: 4095'), /line 10: .*has \{cuont\}/],
  [onText('command: "SET 3 {volts}"'), /line 10: .*maxVolts is missing/],
  [onText('command: "V {volts}", maxVolts: 12, readBack: { command: M, reply: "{count}" }'), /goes with scale/],
  [onText('command: "V {volts}", maxVolts: 12, reply: {volts}'), /line 10: .*put it in quotes/],
])("%j gives one message with its line", ([[from, to], message]) => {
  const read = () => readBenchFile(written(GOOD.replace(from, to)));
  expect(read).toThrow(coded("bad-bench-file"));
  expect(read).toThrow(message);
});

test("a mistake in the board file that it names is that file's", () => {
  const path = written(GOOD.replace("pi-tuner", "b.yaml"), { "b.yaml": "controls: { U: { min: 5 } }" });
  expect(() => readBenchFile(path)).toThrow(coded("bad-board-file"));
});

test("a watchdog that would zero one side of a varactor is refused", () => {
  const mixed = GOOD.replace(...onDac("watchdog: { register: 9, relays: hold }"));
  expect(readBenchFile(written(mixed)).modbus.dac.watchdog.timeout).toBe(10);
  const split = mixed.replace(/U_DC2: .*/, "U_DC2: { supply: psu, channel: 3 }");
  expect(() => readBenchFile(written(split))).toThrow(/only one of U_DC1 and U_DC2/);
});

test("the path of a VISA library counts from the bench file, and a bare name is left to the system", () => {
  const path = written(`${GOOD}visaLibrary: lib/visa.so\n`);
  expect(readBenchFile(path).visaLibrary).toBe(join(path, "..", "lib", "visa.so"));
  expect(readBenchFile(written(`${GOOD}visaLibrary: visa64.dll\n`)).visaLibrary).toBe("visa64.dll");
});

test.for([
  ["bias:", "antennas: { hand: gone.s1p }\nbias:"],
  ["bias:", "sweep: { pionts: 3 }\nnotes: none\nbias:"],
  ['1::SOCKET"', '1::SOCKET", driver: gone.ts'],
  ['2::SOCKET"', '2::SOCKET", driver: gone.ts'],
  ["::1::SOCKET", ":5025"],
  [/vna: .*\n/, ""],
])("%j does not stand in the way of switching off", ([from, to]) => {
  const { wiring, biasAddresses } = readBenchFile(written(GOOD.replace(from, to)), { biasOnly: true });
  expect([wiring.length, biasAddresses.length]).toEqual([3, 2]);
});

test("every key has a description for editors to show", () => {
  const bare = [];
  JSON.stringify(z.toJSONSchema(benchSchema, { io: "input" }), (key, value) => {
    if (key === "properties") bare.push(...Object.keys(value).filter((name) => !value[name].description));
    return value;
  });
  expect(bare).toEqual([]);
});
