import { expect, test } from "vitest";
import { openBench } from "../../drivers/bench.js";
import { readBenchFile } from "../../drivers/bench-file.js";
import { checkBench } from "../../drivers/check.js";
import { editBench, impatient, startedBias, state } from "../drivers/bias/opened.js";
import { coded, found } from "../drivers/coded.js";
import { cli } from "../support/cli.js";
import { codesOf } from "../support/findings.js";
import { simBench } from "../support/sim.js";

test("it names every instrument, reads the voltages and moves none", async () => {
  const { sim, bias } = await startedBias();
  await bias.moveTo(state(5, -1, 3));
  const before = sim.changes.length;
  const { code, stdout } = await cli(["check", "--bench", sim.path]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/ok +vna +Keysight.*correction on/);
  expect(stdout).toMatch(
    /analyser is set to: logarithmic sweep, 1 MHz to 20 GHz, 51 points, IF bandwidth 300 Hz, -3 dBm/,
  );
  expect(stdout).toMatch(/ok +psu +Keysight.*E36312A.*channel 2: 0 V to 25.75 V/);
  expect(stdout).toMatch(/ok +U_DC2 +pi-tuner needs -15 V to 12 V; the bench reaches -20 V to 20 V/);
  expect(stdout).toMatch(/Now: U_DC1 = (5|4\.99\d|5\.00\d) V, U_DC2 = -(1|0\.99\d|1\.00\d) V/);
  expect(sim.changes).toHaveLength(before);
});

test("each failure has a hint, and an unsensed relay a warning", async () => {
  const sim = await simBench({ senseBehindRelay: false });
  sim.inject("unplug", "dac");
  editBench(sim.path, (settings) => {
    impatient(settings);
    settings.modbus.dac.power = undefined;
    settings.bias.U_DC1.gain = 1;
    settings.sweep = { stop: "40GHz" };
  });
  const { code, json, stderr } = await cli(["check", "--bench", sim.path, "--json"]);
  const problems = [...json().instruments, ...json().reach].filter(({ problem }) => problem);
  expect(code).toBe(1);
  expect(Object.fromEntries(problems.map(({ name, problem }) => [name, problem]))).toEqual({
    dac: expect.stringMatching(/no answer.*Check/),
    frequency: expect.stringMatching(/Narrow the range/),
    U_DC1: expect.stringMatching(/amplifier/),
  });
  expect(json().instruments.map(({ name, code }) => [name, code])).toEqual([
    ["vna", null],
    ["psu", null],
    ["dac", "no-answer"],
  ]);
  expect(json().findings).toEqual(
    expect.arrayContaining([
      found("no-answer"),
      found("out-of-reach", { name: "frequency" }),
      found("out-of-reach", { name: "U_DC1" }),
      found("relay-not-sensed", { control: "U_DC2" }),
    ]),
  );
  expect(stderr.match(/(?<=\[)[a-z-]+(?=\]$)/gm)).toEqual(
    codesOf(json().findings.filter(({ effect }) => effect === "notes")),
  );
});

test("a board that is silent only for want of power is no failure", async () => {
  const sim = await simBench({ silentUnpowered: true });
  editBench(sim.path, impatient);
  const { code, json } = await cli(["check", "--bench", sim.path, "--json"]);
  expect([code, json().findings]).toEqual([0, [found("not-checked", { instrument: "dac" })]]);
});

test("a run that meets a silent instrument says what to try", async () => {
  const sim = await simBench();
  sim.inject("unplug", "vna");
  editBench(sim.path, ({ vna }) => Object.assign(vna, { timeout: "100ms" }));
  await expect(openBench(readBenchFile(sim.path))).rejects.toThrow(/vna: no answer.*"tunebench check"/);
});

test("a board that refuses the connection fails even with its power off, and no run powers it", async () => {
  const sim = await simBench();
  await sim.instruments.find(({ name }) => name === "dac").server.close();
  const file = readBenchFile(sim.path);
  const { instruments } = await checkBench(file);
  expect(instruments.find(({ name }) => name === "dac").code).toBe("connection-refused");
  await expect(openBench(file)).rejects.toThrow(coded("connection-refused", {}, { instrument: "dac" }));
});
