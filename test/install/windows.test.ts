import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, onTestFinished, test, vi } from "vitest";
import { scratchFolder } from "../support/scratch.js";
import { simBench } from "../support/sim.js";
import { dashboardRuns, labComputer, tool } from "./machine.js";

const PATIENTLY = { timeout: 90_000, interval: 50 };
const HOLDING = `import { writeFileSync } from "node:fs";
export default {
  name: "holding",
  async run({ bench }) {
    await bench.measure({ U_DC1: 9, U_DC2: -3, U_DC3: 5 });
    writeFileSync("pid", String(process.pid));
    await new Promise((resolve) => setTimeout(resolve, 600_000));
  },
};
`;

/** The packed product with Windows' binaries, and the Windows build of Node under Wine to run it. */
async function windowsComputer() {
  const lab = await labComputer({ node: 24 });
  await lab.install("--os=win32", "--cpu=x64", inject("packed"));
  const { cwd } = lab;
  const env = { ...process.env, WINEPREFIX: scratchFolder(), WINEDEBUG: "-all", NODE_EXTRA_CA_CERTS: undefined };
  onTestFinished(() => void execFileSync("sh", ["-c", "wineserver -k; wineserver -w"], { env }));
  execFileSync("wine", ["winecfg", "-v", "win10"], { env, stdio: "ignore" });
  let count = 0;
  function node(...args) {
    // Node under Wine cannot write to a Linux pipe, so its output goes to files.
    const files = ["out", "err"].map((name) => join(cwd, `${++count}.${name}`));
    const handles = files.map((file) => openSync(file, "w"));
    const child = spawn("wine", [tool("windows/node.exe"), ...args], { cwd, env, stdio: ["ignore", ...handles] });
    handles.forEach(closeSync);
    const output = () => ({ stdout: readFileSync(files[0], "utf8"), stderr: readFileSync(files[1], "utf8") });
    const exited = once(child, "exit");
    return { output, ended: async () => ({ code: (await exited)[0], ...output() }) };
  }
  const start = (...args) => node("node_modules/tunebench/dist/cli/main.js", ...args);
  async function json(...args) {
    const { code, stdout, stderr } = await start(...args, "--json").ended();
    expect(code, stderr).toBe(0);
    return JSON.parse(stdout);
  }
  return { cwd, node, start, json };
}

test("the Windows build of Node, under Wine, does the three jobs and keeps the bench safe", async () => {
  const { cwd, node, start, json } = await windowsComputer();
  const sim = await simBench();
  const bench = ["--bench", "bench.yaml"];
  sim.writeBench(join(cwd, "bench.yaml"));
  writeFileSync(join(cwd, "holding.mjs"), HOLDING);
  const largestVolts = () => Math.max(...Object.values(sim.bias()).map(Math.abs));
  const untilZero = () => vi.waitFor(() => expect(largestVolts()).toBeLessThan(0.05), PATIENTLY);
  async function holding() {
    writeFileSync(join(cwd, "pid"), "");
    const run = start("run", "holding.mjs", ...bench, "--json");
    await vi.waitFor(() => expect(readFileSync(join(cwd, "pid"), "utf8"), run.output().stderr).not.toBe(""), PATIENTLY);
    expect(largestVolts()).toBeCloseTo(9, 0);
    return { ...run, pid: readFileSync(join(cwd, "pid"), "utf8") };
  }

  expect((await node("-p", "process.platform").ended()).stdout.trim()).toBe("win32");
  const grid = ["--set", "U_DC1=0:12:3", "--set", "C2=0:15:2", "--set", "U_DC3=5"];
  expect(await json("run", "sweep", ...bench, ...grid)).toMatchObject({ status: "done", states: 6, safe: true });
  expect(await json("run", "recalibrate", ...bench)).toMatchObject({ status: "done", result: { active: true } });

  const first = await holding();
  const second = await start("run", "sweep", ...bench, ...grid).ended();
  expect([second.code === 0, second.stderr]).toEqual([false, expect.stringMatching(/in use/)]);
  expect(largestVolts()).toBeCloseTo(9, 0);
  await json("pause", ...bench);
  expect(largestVolts()).toBeLessThan(0.05);
  expect(await json("off", ...bench)).toMatchObject({ safe: true });
  expect(JSON.parse((await first.ended()).stdout)).toMatchObject({ status: "aborted", safe: true });

  // On Windows this is TerminateProcess, as from the Task Manager: the runner gets no chance to clean up.
  const killed = await holding();
  await node("-e", `process.kill(${killed.pid})`).ended();
  await untilZero();
  await vi.waitFor(async () => expect((await json("runs"))[0].status).toBe("interrupted"), PATIENTLY);
  expect(sim.worstExcursion()).toBeLessThan(0.05);

  const server = start("serve", "--port", "0", "--json");
  const { url } = await vi.waitFor(() => JSON.parse(server.output().stdout), PATIENTLY);
  expect((await dashboardRuns(url)).map(({ status }) => status)).toEqual(["interrupted", "aborted", "done", "done"]);
});
