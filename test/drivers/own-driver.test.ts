import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli } from "../support/cli.js";
import { blocksOf } from "../support/manual.js";
import { expectSafe, runningBench } from "../support/running.js";
import { editBench } from "./bias/opened.js";

const DRIVER = `import { scpiSupply } from "tunebench";

export default scpiSupply({
  identity: /E36312A/,
  channels: [6, 25, 25].map((maxVolts) => ({ maxVolts, stepVolts: 0.25, amperes: [0.002, 1], overVolts: [0.5, 27] })),
  safeState: "off",
  fallMs: 300,
  prepare: () => "OUTP:TRAC OFF",
  setVolts: (channel: number, volts: number) => \`VOLT \${volts},(@\${channel})\`,
  readVolts: (channel) => \`VOLT? (@\${channel})\`,
  setAmperes: (channel, amperes) => \`CURR \${amperes},(@\${channel})\`,
  readAmperes: (channel) => \`CURR? (@\${channel})\`,
  setOverVolts: (channel, volts) => \`VOLT:PROT \${volts},(@\${channel})\`,
  output: (channel, on) => \`OUTP \${on ? 1 : 0},(@\${channel})\`,
  isOn: (channel, ask) => ask.flag(\`OUTP? (@\${channel})\`),
  measureVolts: (channel) => \`MEAS:VOLT? (@\${channel})\`,
  currentLimited: async () => false,
});
`;

test("a run uses a supply driver that lies beside the bench file", async () => {
  const bench = await runningBench({ bias: "supplies" });
  writeFileSync(join(bench.folder, "coarse.ts"), DRIVER);
  editBench(bench.path, ({ supplies }) => Object.assign(supplies.psu2, { driver: "coarse.ts" }));
  const { code, stderr } = await bench.cli("run", "sweep", "--set", "U_DC3=3.1", "--set", "points=11");
  expect(code, stderr).toBe(0);
  // Only this driver has steps of 0.25 V.
  expect(Math.max(...bench.changes.map(({ across }) => across.C3))).toBeCloseTo(3, 2);
  expectSafe(bench);
});

const examplesIn = (page) => blocksOf(page).flatMap(({ language, body }) => (language === "ts" ? body : []));

test.each([
  ["written out", 0],
  ["that extend a built-in one", 1],
])("the manual's descriptions %s pass the tests of check", async (_, at) => {
  const bench = await runningBench({ vna: "cmt", bias: "supplies", supply: "hmp" });
  writeFileSync(join(bench.folder, "acme.ts"), examplesIn("analysers.md")[at].replace(/\/\^Acme.*?\//, "/./"));
  writeFileSync(join(bench.folder, "hmp.ts"), examplesIn("supplies.md")[at].replace("HMP2030", "HMP4040"));
  editBench(bench.path, (settings) => {
    settings.vna.driver = "./acme.ts";
    settings.supplies.psu.driver = "./hmp.ts";
    settings.sweep = { points: 11 };
  });
  const report = join(bench.folder, "drivers.json");
  const { code, stdout, stderr } = await cli(["check", "--bench", bench.path, "--leads-off", "--report", report]);
  expect(code, stdout + stderr).toBe(0);
  expect(stdout).toMatch(/sweeps bands[\s\S]*drives channel 3/);
  expect(Object.values(bench.bias()).map(Math.abs)).toEqual([0, 0, 0]);
});
