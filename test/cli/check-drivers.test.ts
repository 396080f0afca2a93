import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { alterFirmware } from "../../sim/scpi/firmware.js";
import { deviceOf, editBench, startedBias, state } from "../drivers/bias/opened.js";
import { found } from "../drivers/coded.js";
import { say } from "../support/analyser.js";
import { cli, startCli } from "../support/cli.js";
import { simBench } from "../support/sim.js";

const highestVolts = ({ changes }) => Math.max(...changes.flatMap(({ across }) => Object.values(across).map(Math.abs)));
const failures = ({ findings }) => findings.filter(({ effect }) => effect !== "notes");

test("--sweep finds the command that a plain check never sends, and one line gets round it", async () => {
  const sim = await simBench();
  alterFirmware(deviceOf(sim, "vna")).respell("SENS1:SWE:POIN", "SENS1:POINTS");
  const check = (...flags) => cli(["check", "--bench", sim.path, "--json", ...flags]);
  const plain = await check();
  expect([plain.code, plain.json().notTried[0]]).toEqual([0, expect.stringContaining("--sweep")]);
  const swept = await check("--sweep");
  expect([swept.code, failures(swept.json())[0]]).toEqual([1, found("bad-command", { header: "SENS1:SWE:POIN" })]);
  editBench(sim.path, ({ vna }) => Object.assign(vna, { replace: { "SENS1:SWE:POIN": "SENS1:POINTS" } }));
  expect([(await check("--sweep")).code, highestVolts(sim)]).toEqual([0, 0]);
});

test("a report moves a voltage only with --leads-off, and overwrites no other file", async () => {
  const sim = await simBench({ bias: "supplies", board: "series-varactor" });
  const path = join(sim.folder, "drivers.json");
  const check = async (...flags) => (await cli(["check", "--bench", sim.path, "--report", ...flags])).code;
  expect([await check(path), highestVolts(sim)]).toEqual([0, 0]);
  expect(await check(path, "--leads-off")).toBe(0);
  expect(highestVolts(sim)).toBeCloseTo(3, 1);
  expect(sim.bias().U_DC1).toBe(0);
  expect(JSON.parse(readFileSync(path, "utf8")).simulated).toBe(true);
  expect(await check(sim.path)).toBe(2);
});

test("--leads-off is not believed of a bench that holds a bias", async () => {
  const { sim, bias } = await startedBias();
  await bias.moveTo(state(5, -1, 3));
  const before = sim.changes.length;
  const { code, stderr } = await cli(["check", "--bench", sim.path, "--leads-off"]);
  expect([code, stderr, sim.changes.length]).toEqual([2, expect.stringContaining("[outputs-live]"), before]);
});

test("--leads-off is not believed while a module's rail is on, even with every control at 0 V", async () => {
  const { sim } = await startedBias();
  const { code, stderr } = await cli(["check", "--bench", sim.path, "--leads-off"]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("channel 2 of psu")]);
});

test("--sweep says that runs will refuse a stretched calibration, unless the bench file accepts it", async () => {
  const sim = await simBench({ vna: "ena", calibratedHz: [690e6, 1e9] });
  const check = async () => (await cli(["check", "--bench", sim.path, "--sweep", "--json"])).json();
  const { tried, findings } = await check();
  expect(tried[0].details).toContain("correction stretched");
  expect(findings).toEqual([found("runs-would-stop", { code: "stretched" })]);
  editBench(sim.path, (settings) => Object.assign(settings, { accept: ["stretched"] }));
  expect((await check()).findings.map(({ code }) => code)).not.toContain("runs-would-stop");
});

test("Ctrl-C ends the sweep of a check, gives the set-up back and writes no report", async () => {
  const sim = await simBench({ vna: "ena", realtime: true });
  editBench(sim.path, (settings) => Object.assign(settings, { sweep: { points: 401, ifbw: "300Hz" } }));
  const setUp = () => say(deviceOf(sim, "vna"), "SENS1:SWE:POIN?;:SENS1:FREQ:STAR?;:TRIG:SOUR?");
  const [before, { heard }] = [await setUp(), alterFirmware(deviceOf(sim, "vna"))];
  const path = join(sim.folder, "drivers.json");
  const { child, done } = startCli(["check", "--bench", sim.path, "--report", path, "--json"]);
  await vi.waitUntil(() => heard.has("TRIG:SING"), { timeout: 60_000 });
  child.kill("SIGINT");
  const { code, stdout } = await done;
  expect(JSON.parse(stdout).tried).toMatchObject([{ step: "gives its set-up back", problem: null }]);
  expect([code, await setUp(), existsSync(path)]).toEqual([130, before, false]);
});

test("a run that meets an unknown command does not try again, and keeps its last exchanges", async () => {
  const sim = await simBench();
  alterFirmware(deviceOf(sim, "vna")).refuse("SENS1:SWE:POIN");
  const db = join(sim.folder, "runs.db");
  const run = await cli(["run", "sweep", "--bench", sim.path, "--db", db, "--json"]);
  expect([run.code, run.json().findings.at(-1)]).toEqual([1, found("bad-command")]);
  expect(run.stderr).toContain(`tunebench show 1 --db ${db}`);
  const { events } = (await cli(["show", "1", "--db", db, "--json"])).json();
  // Once in its batch, once alone to find it, and once more to rule out an older entry in the error queue.
  expect(events.filter(({ message }) => message.startsWith("vna > SENS1:SWE:POIN 201"))).toHaveLength(3);
});
