import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openBench } from "../../drivers/bench.js";
import { readBenchFile } from "../../drivers/bench-file.js";
import { sweepSettings } from "../../src/bench/sweep-choices.js";
import { valueAt } from "../../src/rf/network.js";
import { cli, startCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

test("it serves a bench, takes an operator's commands, logs true voltages and outlives its input", async () => {
  const cwd = scratchFolder();
  const sim = startCli(["sim", "--write-bench", "b.yaml", "--log", "volts.jsonl"], { cwd });
  onTestFinished(() => void sim.child.kill());
  await sim.printed(/Wrote b\.yaml/);
  sim.child.stdin.end("conect short\nconnect short\n");
  await sim.printed(/Did you mean "connect"\?\nConnected: short/);

  const file = readBenchFile(join(cwd, "b.yaml"));
  expect(file.antennas.map(({ name }) => name)).toEqual(["free-space", "hand", "head-hand"]);
  const bench = await openBench(file);
  await bench.vna.configure(sweepSettings(file.board, { points: 11 }));
  expect(Math.hypot(...valueAt((await bench.vna.sweep()).raw, "S11", 690e6))).toBeCloseTo(1, 1);
  await bench.bias.start();
  await bench.bias.moveTo({ U_DC1: 5, U_DC2: 1, U_DC3: 2 });
  const last = JSON.parse(readFileSync(join(cwd, "volts.jsonl"), "utf8").trimEnd().split("\n").at(-1));
  const near = (volts) => expect.closeTo(volts, 2);
  expect(last).toEqual({ t: expect.any(Number), across: { C1: near(5), C2: near(4), C3: near(2) } });
  await bench.close();

  sim.child.kill("SIGINT");
  await sim.done;
});

test.for([
  [["--board", "nothing"], /neither a board file nor a built-in board/],
  [["--fault", "stuck-relay", "--board", "series-varactor"], /cannot strike this bench/],
  [["--fault", "reset:nothing@1s"], /Choose from: vna, psu, dac/],
])("%j is refused, and writes nothing", async ([flags, message]) => {
  const cwd = scratchFolder();
  const { code, stderr } = await cli(["sim", "--write-bench", "b.yaml", ...flags], { cwd });
  expect([code, stderr, readdirSync(cwd)]).toEqual([2, expect.stringMatching(message), []]);
});

test("it does not overwrite the file of a real bench", async () => {
  const path = join(scratchFolder(), "bench.yaml");
  writeFileSync(path, "vna:\n  resource: ASRL3::INSTR\n");
  expect((await cli(["sim", "--write-bench", path])).code).toBe(2);
  expect(readFileSync(path, "utf8")).toContain("ASRL3");
});
