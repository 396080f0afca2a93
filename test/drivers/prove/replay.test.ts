import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { readBenchFile } from "../../../drivers/bench-file.js";
import { proveBench } from "../../../drivers/prove/bench.js";
import { driverReport } from "../../../drivers/prove/report.js";
import { WireLog } from "../../../drivers/transport/wire-log.js";
import { alterFirmware } from "../../../sim/scpi/firmware.js";
import { replay } from "../../support/replay.js";
import { simBench } from "../../support/sim.js";
import { deviceOf, editBench } from "../bias/opened.js";

const FOLDER = join(import.meta.dirname, "reports");
const read = (file) => JSON.parse(readFileSync(join(FOLDER, file), "utf8"));
const outcomes = ({ results }) => results.map(({ step, details, code }) => ({ step, details, code }));

// Any file that `check --report` wrote becomes a test by being put in that folder.
describe.each(readdirSync(FOLDER))("%s", (file) => {
  it.each(read(file).instruments)("gives the driver of $identity the same results again", async (instrument) => {
    expect(await replay(instrument)).toEqual(outcomes(instrument));
  });
});

it("fails a replay in which the instrument answers otherwise", async () => {
  const { simulated, instruments } = read("simulated.json");
  const supply = instruments.find(({ name }) => name !== "vna");
  const wire = supply.wire.map(([direction, text], at) => [
    direction,
    direction === "<" && supply.wire[at - 1][1].startsWith(":READ?") ? "40\r" : text,
  ]);
  expect(simulated).toBe(true);
  expect((await replay({ ...supply, wire }))[1]).toMatchObject({ step: "drives channel 1", code: "misbehaves" });
});

it.each([
  ["librevna", "ka3005p"],
  ["hp8753", "keithley2450"],
  ["ena", "rd6006"],
])("a report of %s and %s holds no address or serial number, and can be replayed", async (vna, supply) => {
  const sim = await simBench({ vna, supply, bias: "supplies", board: "series-varactor" });
  editBench(sim.path, (settings) => {
    settings.sweep = { points: 11, stop: "900MHz" };
    settings.supplies.psu.gap = 0;
  });
  const [file, log] = [readBenchFile(sim.path), new WireLog()];
  const { proofs, findings } = await proveBench(file, { thorough: true, leadsOff: true }, { trace: log.trace });
  const text = driverReport(file, proofs, log, "0.0.0");
  expect(findings.filter(({ effect }) => effect !== "notes")).toEqual([]);
  expect(text).not.toMatch(/127\.0\.0\.1|SIM\d|00000001/);
  // A Riden sends its serial number in binary, so its log is withheld.
  const logged = JSON.parse(text).instruments.filter(({ wire }) => wire.length > 1);
  expect(logged).toHaveLength(supply === "rd6006" ? 1 : 2);
  for (const instrument of logged) expect(await replay(instrument)).toEqual(outcomes(instrument));
});

it("meets the refusal of a failed report again", async () => {
  const sim = await simBench({ vna: "ena" });
  alterFirmware(deviceOf(sim, "vna")).refuse("TRIG:SING");
  const [file, log] = [readBenchFile(sim.path), new WireLog()];
  const { proofs } = await proveBench(file, { sweep: true }, { trace: log.trace });
  const [instrument] = JSON.parse(driverReport(file, proofs, log, "0.0.0")).instruments;
  expect((await replay(instrument)).map(({ code }) => code)).toEqual(["bad-command", null]);
});

it("hides a host's name and number, and leaves the numbers that only look like the serial number", async () => {
  const sim = await simBench();
  editBench(sim.path, ({ vna }) => Object.assign(vna, { resource: "TCPIP::lab7::5025::SOCKET" }));
  const [log, identity] = [new WireLog(), "Acme,VNA-3,000001,1.2.3.4"];
  log.trace("vna", "<", `${identity}\n`);
  log.trace("vna", ">", "SENS1:FREQ:STAR 1000001\n");
  log.trace("vna", "!", "cannot open TCPIP::lab7::5025::SOCKET: LAB7 is 192.0.2.7 or 2001:db8::7");
  const proofs = [{ name: "vna", identity, plan: {}, results: [] }];
  expect(JSON.parse(driverReport(readBenchFile(sim.path), proofs, log, "0.0.0")).instruments[0].wire).toEqual([
    ["<", "Acme,VNA-3,XXXXXX,1.2.3.4\n"],
    [">", "SENS1:FREQ:STAR 1000001\n"],
    ["!", "cannot open ADDRESS: ADDRESS is ADDRESS or ADDRESS"],
  ]);
});
