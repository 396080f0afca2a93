import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { cli } from "../support/cli.js";
import { PATIENTLY } from "../support/held-run.js";
import { expectSafe, runningBench } from "../support/running.js";

const QUICK = ["bands=B20", "points=41", "start=700MHz", "stop=1GHz", "budget=8"].flatMap((set) => ["--set", set]);
const ASKS = /scan or type its serial/g;

/** Starts a lot, and plays its operator: `scan` waits until the next serial is asked for, and gives what was shown. */
async function startLot(bench, ...args) {
  const lot = bench.start("lot", "--tag", "L7", "--json", ...args);
  let shown = "";
  lot.child.stderr.on("data", (text) => {
    shown += text;
  });
  const asked = async () => {
    await vi.waitFor(() => expect(shown).toMatch(ASKS), PATIENTLY);
    expectSafe(bench);
    const text = shown;
    shown = "";
    return text;
  };
  const scan = (line) => {
    lot.child.stdin.write(line);
    return asked();
  };
  const end = () => {
    lot.child.stdin.end();
    return lot.done;
  };
  return { ...lot, scan, end, greeting: await asked() };
}

const standing = (ended) => ended.json().boards.map(({ serial, verdict }) => `${serial} ${verdict}`);

test("a lot tells boards from mistakes, keeps the bench between them, and is taken up again by its tag", async () => {
  const bench = await runningBench();
  const lot = await startLot(bench, ...QUICK);
  expect(await lot.scan("A\r\n\r\n")).toMatch(/█\n\nA: PASS\. .*\nIt took [\d.]+ s\. 1 of 1 board passed/);
  expect(await lot.scan("a\r")).toContain("[done-before]");
  expect(await lot.scan("B\n")).toMatch(/measure again.*Board A seems to be still connected.*\n.*yield of 100 %/);
  expect((await bench.cli("run", "sweep")).stderr).toContain("in use by lot L7");
  bench.swap("B");
  bench.connect("thru");
  expect(await lot.scan("B\n")).toMatch(/measure again.*thru/);
  expect((await bench.cli("off")).code).toBe(0);
  const stopped = await lot.done;
  expect([stopped.code, ...standing(stopped)]).toEqual([130, "A passed", "B untested"]);

  const other = await bench.cli("lot", "--tag", "L7", "--set", "bands=B8");
  expect([other.code, other.stderr]).toEqual([2, expect.stringContaining("bands was B20 and is now B8")]);
  const again = await startLot(bench);
  expect(again.greeting).toContain("Still to measure: B.");
  bench.connect("board");
  expect(await again.scan("B\n")).toContain("B: PASS");
  expect(await again.scan("A\n")).toContain("[done-before]");
  const ended = await again.end();
  expect([ended.code, ...standing(ended)]).toEqual([0, "A passed", "B passed"]);
  expectSafe(bench);
});

test("a board that fails counts against the yield and gets no command, until it is reworked and retested", async () => {
  const bench = await runningBench({ ageing: 0 });
  const flashed = join(bench.folder, "flashed");
  const after = ["--after", `echo done > "${flashed}"`];
  // No passive board has a gain of 0 dB.
  const lot = await startLot(bench, ...QUICK, "--set", "minGain=-0.01", ...after);
  expect(await lot.scan("A\n")).toMatch(/A: FAIL\. .*-0.01 dB.*\n.*yield of 0 %/);
  expect(await lot.scan("A\n")).toContain("it failed in run 1");
  expect([(await lot.end()).code, existsSync(flashed)]).toEqual([3, false]);

  bench.swap("with other parts");
  const again = await startLot(bench, ...QUICK, "--accept", "lot-differs", ...after);
  expect(await again.scan("retest\nA\n")).toMatch(/A: PASS.*\n.*yield of 100 %/);
  expect([(await again.end()).code, existsSync(flashed)]).toEqual([0, true]);
});

test("the command gets the serial and the files but no input, and its failure or a kill stays on record", async () => {
  const bench = await runningBench();
  const [script, told, mode] = ["flash.cjs", "told.json", "mode"].map((name) => join(bench.folder, name));
  writeFileSync(
    script,
    `const fs = require("node:fs");
const read = (name) => fs.readFileSync(process.env["TUNEBENCH_" + name], "latin1");
const files = Object.fromEntries(["HEADER", "BINARY", "JSON", "CSV"].map((name) => [name, read(name)]));
fs.writeFileSync(${JSON.stringify(told)}, JSON.stringify({ ...files, serial: process.env.TUNEBENCH_SERIAL, input: fs.readFileSync(0, "utf8") }));
const mode = fs.readFileSync(${JSON.stringify(mode)}, "utf8");
console.log("No target found");
if (mode.startsWith("kill")) process.kill(Number(mode.slice(4)), "SIGKILL");
process.exitCode = mode === "fail" ? 7 : 0;`,
  );
  const after = ["--after", `"${process.execPath}" "${script}"`];
  const serial = `$(exit 1); "A" & 'é'`;
  const reported = async () =>
    (await cli(["report", "--tag", "L7", "--db", bench.db, "--json"], { cwd: bench.folder })).json().boards[0];

  writeFileSync(mode, "fail");
  const lot = await startLot(bench, ...QUICK, ...after);
  expect(await lot.scan(`${serial}\n`)).toMatch(/FAIL\. .*exit code 7: "No target found"/);
  expect(await reported()).toMatchObject({ passed: false, verdict: "failed", findings: [{ code: "after-failed" }] });

  writeFileSync(mode, `kill${lot.child.pid}`);
  lot.child.stdin.write(`${serial}\n`);
  expect((await lot.done).signal).toBe("SIGKILL");
  expect(await reported()).toMatchObject({ passed: false, findings: [{ code: "after-unfinished" }] });

  writeFileSync(mode, "pass");
  const again = await startLot(bench, ...after);
  expect(again.greeting).toContain(`Still to measure: ${serial}.`);
  again.child.stdin.write(`${serial}\n${serial}\n`);
  const ended = await again.end();
  expect([ended.code, ended.json().findings.map(({ code }) => code)]).toEqual([0, ["done-before"]]);
  const got = JSON.parse(readFileSync(told, "utf8"));
  expect(got).toMatchObject({ serial, input: "", HEADER: expect.stringContaining("#ifndef") });
  expect(JSON.parse(got.JSON)).toMatchObject({ table: 3, active: true });
  expect(got.CSV).toContain("B20");
  const binary = join(bench.folder, "table.bin");
  await cli(["lut", "export", "3", "--out", binary, "--db", bench.db]);
  expect(got.BINARY).toBe(readFileSync(binary, "latin1"));
});

test("no board is asked for on a bench that cannot be made safe, or with a wrong setting", async () => {
  const bench = await runningBench();
  const wrong = await bench.cli("lot", "--tag", "L7", "--set", "band=B20");
  await bench.close();
  const unreachable = await bench.cli("lot", "--tag", "L7");
  expect([wrong.code, unreachable.code]).toEqual([2, 1]);
  expect(wrong.stderr + unreachable.stderr).not.toMatch(ASKS);
});
