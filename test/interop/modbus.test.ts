import { spawn } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { stringify } from "yaml";
import { connectBias, startedBias, state } from "../drivers/bias/opened.js";
import { scratchFolder } from "../support/scratch.js";
import { PYTHON, runTool } from "./environment.js";

const patiently = (condition) => vi.waitFor(condition, { timeout: 60_000, interval: 20 });

/** Gives the function that returns what the program has printed so far. */
function background(program, args) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void child.kill());
  let printed = "";
  child.stdout.on("data", (text) => {
    printed += text;
  });
  return () => printed;
}

/** A pseudo-terminal whose other end is the given socat address. */
async function pseudoTerminal(other) {
  const path = join(scratchFolder(), "tty");
  background("socat", [`pty,raw,echo=0,link=${path}`, other]);
  await patiently(() => expect(existsSync(path)).toBe(true));
  return path;
}

test.for(["tcp", "rtu"])("mbpoll drives the simulated bias board over %s", async (framing) => {
  const { sim } = await startedBias({ framing, flaws: false });
  const { port } = sim.instruments.find(({ name }) => name === "dac").server;
  const target =
    framing === "tcp" ? ["-p", `${port}`, "127.0.0.1"] : ["-P", "none", await pseudoTerminal(`tcp:127.0.0.1:${port}`)];
  const mbpoll = (flags, ...values) =>
    runTool("mbpoll", ["-m", framing, "-0", "-1", "-o", "10", ...flags.split(" "), ...target, ...values]);
  await mbpoll("-t 0 -r 0", "1");
  await mbpoll("-t 4 -r 0", "2500", "500");
  await mbpoll("-t 4 -r 2", "100");
  expect(Object.values(sim.across())).toEqual([5, 6, 0.2].map((volts) => expect.closeTo(volts, 2)));
  expect(await mbpoll("-t 3 -r 1 -c 2")).toMatch(/\[1\]:\s+64536 \(-1000\)\s+\[2\]:\s+200\b/);
  expect(await mbpoll("-t 0 -r 0 -c 2")).toMatch(/\[0\]:\s+1\s+\[1\]:\s+0/);
  await expect(mbpoll("-t 4 -r 50")).rejects.toThrow(/Illegal data address/);
  await expect(mbpoll("-t 4 -r 0", "10001")).rejects.toThrow(/Illegal data value/);
});

test.for(["tcp", "rtu"])("the bias driver walks a staircase on a pymodbus server over %s", async (kind) => {
  const folder = scratchFolder();
  const theirs = kind === "tcp" ? "0" : join(folder, "theirs");
  const ours = kind === "rtu" && (await pseudoTerminal(`pty,raw,echo=0,link=${theirs}`));
  if (ours) await patiently(() => expect(existsSync(theirs)).toBe(true));
  const printed = background(PYTHON, [fileURLToPath(new URL("modbus-server.py", import.meta.url)), kind, theirs]);
  await patiently(() => expect(printed()).toMatch(/ready.*\n/));
  const resource = ours ? `ASRL${ours}::INSTR` : `TCPIP::127.0.0.1::${/ready (\d+)/.exec(printed())[1]}::SOCKET`;
  const source = (register) => {
    return { modbus: "dac", register, scale: "1mV", maxCount: 15_000, readBack: { register, scale: "1mV" } };
  };
  const path = join(folder, "bench.yaml");
  const bench = {
    board: "pi-tuner",
    vna: { resource: "TCPIP::127.0.0.1::1::SOCKET" },
    modbus: { dac: { resource, unit: 7, timeout: 10 } },
    bias: { U_DC1: source(0), U_DC2: { ...source(1), polarity: { coil: 0, count: 2 } }, U_DC3: source(2) },
  };
  writeFileSync(path, stringify(bench));

  const bias = await connectBias({ path });
  await bias.start();
  await bias.moveTo(state(12, 12, 1));
  expect((await bias.moveTo(state(0, -15, 1))).measured).toEqual(state(0, -15, 1));
  expect(await bias.makeSafe()).toMatchObject({ safe: true });
  await patiently(() => expect(printed()).toMatch(/registers 0 0 0\n$/));
  expect(printed()).toMatch(
    /registers 12000 12000 1000\n(.*\n)*registers \d+ 0 1000\ncoils 1 1 0\n(.*\n)*registers 0 15000/,
  );
});
