import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fill, match } from "../../../drivers/bias/templates.js";
import { packagePath } from "../../../src/base/package.js";
import { legalStates } from "../../bench/boards.js";
import { scratchFolder } from "../../support/scratch.js";
import { served } from "../../support/served.js";
import { simBench } from "../../support/sim.js";
import { coded } from "../coded.js";
import { connectBias, editBench, largestVoltage, startedBias, state } from "./opened.js";

const withoutKey =
  (key) =>
  ({ bias }) =>
    Object.values(bias).map((source) => delete source[key]);

describe.for([
  ["a text board", { bias: "text" }],
  ["a text board that can only be measured", { bias: "text", edit: withoutKey("query") }],
  ["a text board that can be asked nothing", { bias: "text", readBack: false }],
  ["a text board with offset-binary DACs", { bias: "text", offsetBinary: true, readBack: false }],
  ["a Modbus board with offset-binary DACs", { offsetBinary: true }],
])("%s", ([, options]) => {
  test("moves safely, and another process can switch it off from anywhere", async () => {
    const { sim } = await startedBias(options);
    for (const target of [state(12, 12, 12), state(0, -15), ...fc.sample(legalStates(sim.board), 3)]) {
      const bias = await connectBias(sim);
      await bias.start();
      await bias.moveTo(target);
      await bias.confirm();
      for (const [control, volts] of Object.entries(sim.bias())) expect(volts).toBeCloseTo(target[control], 2);
      expect(await (await connectBias(sim)).makeSafe()).toMatchObject({ safe: true });
      expect(largestVoltage(sim)).toBe(0);
    }
    expect(sim.worstExcursion()).toBeLessThanOrEqual(0.05);
    expect(Math.max(0, ...sim.relaySwitches())).toBeLessThan(0.05);
  });
});

test("a board that restarts when it is connected is not spoken to until it has booted", async () => {
  const sent = [];
  const trace = (_, direction, data) => direction !== "!" && sent.push(String(data));
  await startedBias({ bias: "text", bootSeconds: 0.15, trace });
  expect(sent.slice(0, 2)).toEqual(["BIAS READY\r\n", "GET 1\n"]);
});

test("the banner shows the reset of a board that can be asked nothing", async () => {
  const { sim, bias } = await startedBias({ bias: "text", readBack: false });
  await bias.moveTo(state(6, -5));
  sim.inject("reset", "dac");
  await expect.poll(() => bias.confirm().catch(({ code }) => code)).toBe("bias-reset");
  await bias.recover();
  await bias.moveTo(state(6, -5));
  expect(sim.across().C2).toBeCloseTo(11, 1);
});

test("a refused command is quoted with its answer", async () => {
  const edit = ({ bias }) => Object.assign(bias.U_DC3, { command: "SET 7 {count}" });
  const { bias } = await startedBias({ bias: "text", edit });
  await expect(bias.moveTo(state(0, 0, 0.4))).rejects.toThrow(
    'dac: it answered "ERR" to "SET 7 200", but the bench file expects "OK".',
  );
});

test("a board that takes volts, echoes, and ends its lines in CR", async () => {
  const heard = [];
  let volts = 0;
  const { resource } = await served({
    connect: (send) => ({
      receive(bytes) {
        const line = String(bytes);
        heard.push(line);
        if (line.startsWith("V=")) volts = Number(line.slice(2));
        send(Buffer.from(`${line}${line === "M?\r" ? `ch0: ${volts.toFixed(3)} V` : `set ${volts}`}\r`));
      },
      close() {},
    }),
  });
  const folder = scratchFolder();
  writeFileSync(join(folder, "board.yaml"), "controls: { U: { min: -5, max: 5 } }\n");
  const path = join(folder, "bench.yaml");
  writeFileSync(
    path,
    `board: board.yaml
text:
  pico: { resource: "${resource}", terminator: CR }
bias:
  U:
    text: pico
    command: V={volts}
    reply: set {volts}
    scale: 10mV
    minVolts: -5
    maxVolts: 5
    settle: 0
    readBack: { command: "M?", reply: "*: {volts} V" }
`,
  );
  const bias = await connectBias({ path });
  await bias.start();
  expect(await bias.moveTo({ U: -1.234 })).toEqual({ set: { U: -1.23 }, measured: { U: -1.23 } });
  expect(heard).toContain("V=-1.23\r");
});

test("the example of a driver that is not SCPI sets and reads the simulated text board", async () => {
  const edit = (settings) => {
    settings.supplies = {
      own: { resource: settings.text.dac.resource, driver: packagePath("examples", "own-supply.ts") },
    };
    settings.bias = Object.fromEntries([1, 2, 3].map((channel) => [`U_DC${channel}`, { supply: "own", channel }]));
    delete settings.text;
  };
  const { sim, bias } = await startedBias({ bias: "text", edit });
  await bias.moveTo(state(5, 2, 3));
  expect(sim.across().C2).toBeCloseTo(3, 2);
  expect([(await bias.makeSafe()).safe, largestVoltage(sim)]).toEqual([true, 0]);
});

test("templates pad, change base, and match nothing that they do not describe", () => {
  expect([fill("D{count:04X};", 171), fill("{code:05b}", 5), fill("{count:04}", -7)]).toEqual([
    "D00AB;",
    "00101",
    "-007",
  ]);
  expect([match("D={count:x}", "d=ff"), match("OK*", "OK 3"), match("{count}", "ERR 3")]).toEqual([
    { value: 255 },
    {},
    undefined,
  ]);
});

describe("a bank's code", () => {
  const MIXED = "controls: { U: { min: 0, max: 9 }, N1: { bits: 5, rest: 16 }, N2: { bits: 3 } }\n";
  const boardFile = (text) => {
    const path = join(scratchFolder(), "board.yaml");
    writeFileSync(path, text);
    return path;
  };

  test.for([
    ["a register", "modbus", /register: 50/],
    ["coils", "supplies", /coil: 5/],
    ["a text command", "text", /CAP 1 \{code\}/],
  ])("goes through %s in one write, and ends at rest", async ([, source, key]) => {
    const { sim, bias } = await startedBias({ board: boardFile(MIXED), bias: source });
    expect(readFileSync(sim.path, "utf8")).toMatch(key);
    expect(sim.bias()).toEqual({ U: 0, N1: 16, N2: 0 });
    sim.changes.length = 0;
    const { set, measured } = await bias.moveTo({ U: 3, N1: 11, N2: 6 });
    await bias.confirm();
    expect([set, Object.keys(measured), sim.bias()]).toEqual([
      { U: 3, N1: 11, N2: 6 },
      ["U"],
      { U: expect.closeTo(3, 1), N1: 11, N2: 6 },
    ]);
    expect(sim.changes.every(({ across }) => [16, 11].includes(across.N1))).toBe(true);
    for (const N1 of [32, -1, 2.5])
      await expect(bias.moveTo({ U: 0, N1, N2: 0 })).rejects.toThrow(coded("illegal-state"));
    expect(await (await connectBias(sim)).makeSafe()).toMatchObject({ safe: true });
    expect(sim.bias()).toEqual({ U: 0, N1: 16, N2: 0 });
  });

  test("that a reset has cleared is noticed, and set again", async () => {
    const { sim, bias } = await startedBias({ board: "bank-tuner" });
    const codes = { N1: 7, N2: 0, N3: 31 };
    await bias.moveTo(codes);
    sim.inject("reset", "dac");
    await expect(bias.confirm()).rejects.toThrow(coded("bias-reset", {}, { instrument: "dac" }));
    await bias.moveTo(codes);
    expect(sim.bias()).toEqual(codes);
  });

  test.each(["drop", "modbus-exception"])("goes to rest before its power is cut, even after a %s", async (fault) => {
    const { sim, bias } = await startedBias({ board: "bank-tuner" });
    await bias.moveTo({ N1: 31, N2: 31, N3: 16 });
    sim.inject(fault, "dac");
    expect(await bias.makeSafe()).toMatchObject({ safe: true });
    expect(sim.bias()).toEqual({ N1: 0, N2: 0, N3: 0 });
  });

  test("is not given the keys of a voltage", async () => {
    const sim = await simBench({ board: "bank-tuner" });
    editBench(sim.path, ({ bias }) => Object.assign(bias.N2, { gain: 2 }));
    await expect(connectBias(sim)).rejects.toThrow(/bias\.N2\.gain: does not apply to a bank's code/);
  });

  test.for([{}, { offsetBinary: true }])(
    "and a control with hysteresis is always reached from its one side on %o",
    async (options) => {
      const board = boardFile("controls: { U: { min: -20, max: 20, approach: below } }\n");
      const { sim, bias } = await startedBias({ board, flaws: false, ...options });
      for (const U of [5, 10, 7, -3, 0]) await bias.moveTo({ U });
      const levels = sim.changes
        .map(({ across }) => Math.round(across.U))
        .filter((level, at, all) => level !== all[at - 1]);
      const turns = levels.filter((level, at) => (level - levels[at - 1]) * (levels[at + 1] - level) < 0);
      expect([turns, levels.at(-1)]).toEqual([[-20, 10, -20, 7, -20], 0]);
    },
  );
});
