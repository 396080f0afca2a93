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

const reportOn = async ({ db, folder }) =>
  (await cli(["report", "--tag", "L7", "--db", db, "--json"], { cwd: folder })).json();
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

  const { boards, spreads, file } = await reportOn(bench);
  expect(boards.map(({ seconds }) => seconds)).toEqual(ended.json().boards.map(({ seconds }) => seconds));
  const built = await cli(["lut", "build", "--tag", "L7", "--db", bench.db, "--json"]);
  expect(spreads[0].oneTable).toMatchObject(built.json().lot);
  // The simulator's coils lie within 3 % of their values.
  const coil = spreads[0].parts.find(({ name }) => name === "L_p1");
  expect([coil.boards, Math.abs(coil.median / 7.5e-9 - 1) < 0.1]).toEqual([2, true]);
  expect(readFileSync(join(bench.folder, file), "utf8")).toMatch(/A board took.*worth it\?.*fitted parts/s);
});

test("a board that fails counts against the yield and gets no command, until it is reworked and retested", async () => {
  const bench = await runningBench();
  const flashed = join(bench.folder, "flashed");
  const lot = await startLot(bench, "--set", "bands=B20", "--set", "points=101", "--after", `echo done > "${flashed}"`);
  bench.misfit("L_p1");
  expect(await lot.scan("A\n")).toMatch(/A: FAIL\. .*L_p1 is far off.*\n.*yield of 0 %/);
  expect(await lot.scan("A\n")).toContain("it failed in run 1");
  expect(existsSync(flashed)).toBe(false);
  bench.swap("SIM-1");
  expect(await lot.scan("retest\nA\n")).toMatch(/A: PASS.*\n.*yield of 100 %/);
  expect([(await lot.end()).code, existsSync(flashed)]).toEqual([0, true]);
});

test("a serial never confirms a prompt, and a limit of the board file fails a board in the lot and its report", async () => {
  const bench = await runningBench();
  const board = readFileSync(new URL("../../boards/pi-tuner.yaml", import.meta.url), "utf8");
  // No board with losses has this gain.
  writeFileSync(join(bench.folder, "own.yaml"), `${board}\nlimits: { B20: { minGain: -0.01dB } }\n`);
  const byHand = "conditions: { temperature: { unit: °C, min: -40, max: 85 } }";
  writeFileSync(
    bench.path,
    `${readFileSync(bench.path, "utf8").replace("board: pi-tuner", "board: own.yaml")}\n${byHand}\n`,
  );
  const piped = (input) =>
    cli(
      ["lot", "--bench", bench.path, "--db", bench.db, "--tag", "L7", "--json", ...QUICK, "--set", "temperature=70"],
      { input },
    );
  const eaten = await piped("A\nB\n");
  expect([eaten.code, ...standing(eaten)]).toEqual([1, "A untested"]);
  expect(eaten.stderr).toContain("[serial-for-prompt]");
  const answered = await piped("A\n\n");
  expect([answered.code, ...standing(answered)]).toEqual([3, "A failed"]);
  const { boards, spreads } = await reportOn(bench);
  expect(boards[0].findings[0]).toMatchObject({ code: "misses-limits", values: { band: "B20", limitDb: -0.01 } });
  expect(spreads[0].bands).toMatchObject([{ band: "B20", limits: [{ gainDb: -0.01 }] }]);
  expectSafe(bench);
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
  const reported = async () => (await reportOn(bench)).boards[0];

  writeFileSync(mode, "fail");
  const lot = await startLot(bench, ...QUICK, ...after);
  expect(await lot.scan(`${serial}\n`)).toMatch(/FAIL\. .*exit code 7: "No target found"/);
  expect(await reported()).toMatchObject({ passed: false, verdict: "failed", findings: [{ code: "after-failed" }] });
  expect((await cli(["lut", "list", "--db", bench.db])).stdout).toContain("passed in run 1, but --after FAILED");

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
  const unknown = await bench.cli("lot", "--tag", "L7", "--set", "bands=B99");
  await bench.close();
  const unreachable = await bench.cli("lot", "--tag", "L7");
  expect([wrong.code, unknown.code, unreachable.code]).toEqual([2, 2, 1]);
  expect(wrong.stderr + unknown.stderr + unreachable.stderr).not.toMatch(ASKS);
});
