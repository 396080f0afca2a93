import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../support/scratch.js";
import { contentsOf } from "./contents.js";
import { FIXTURES, openLab, RUNS, recorded } from "./lab.js";

function workplace() {
  const lab = openLab(scratchFolder());
  onTestFinished(lab.close);
  return { ...lab, contents: (file = "tunebench.db") => contentsOf(join(lab.cwd, file)) };
}

/** The same value, with room for rounding in each number. */
function roughly(value) {
  if (typeof value === "number") return expect.closeTo(value, 9);
  if (Array.isArray(value)) return value.map(roughly);
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, roughly(inner)]));
}

test("a released database still holds its runs, traces, models and tables", async () => {
  const lab = workplace();
  await lab.json("runs");
  expect(lab.contents()).toMatchObject(recorded("database"));
});

test("a released archive imports whole", async () => {
  const lab = workplace();
  copyFileSync(join(FIXTURES, "recalibration.tunebench"), join(lab.cwd, "run.tunebench"));
  await lab.json("import run.tunebench --db imported.db");
  expect(lab.contents("imported.db")).toMatchObject(recorded("archive"));
});

test("an interrupted sweep resumes, with its calibration", async () => {
  const lab = workplace();
  const before = recorded("database").runs[RUNS.sweep - 1];
  expect(before.run.status).toBe("interrupted");
  await lab.simulate("bench.yaml", "--vna nanovna-v2");
  expect(await lab.json(`resume ${RUNS.sweep} --bench bench.yaml`)).toMatchObject({ status: "done", safe: true });
  const { run, states } = lab.contents().runs[RUNS.sweep - 1];
  expect(states.slice(0, before.states.length)).toMatchObject(before.states);
  const asked = [0, 4, 8, 12].flatMap((U_DC1) => [-3, 0].map((U_DC2) => [U_DC1, U_DC2, 5].join()));
  expect(states.map(({ bias }) => [bias.U_DC1, bias.U_DC2, bias.U_DC3].join()).sort()).toEqual(asked.sort());
  expect(run.provenance.calibration).toBe(before.run.provenance.calibration);
  for (const { network, uncorrected } of states) expect(uncorrected.raw.s).not.toBe(network.s);
});

test("a user's interrupted procedure resumes", async () => {
  const lab = workplace();
  await lab.simulate("bench.yaml", "--vna nanovna-v2");
  const resumed = await lab.json(`resume ${RUNS.procedure} --bench bench.yaml --procedure procedure.ts`, "\n4\n");
  expect(resumed).toMatchObject({
    run: RUNS.procedure,
    status: "done",
    states: 3,
    checks: [{ passed: true }],
    result: { volts: 4 },
    error: null,
    safe: true,
  });
});

test("a user's procedure runs with their own supply driver, bench file and board file", async () => {
  const lab = workplace();
  await lab.simulate("supplies.yaml", "--board board.yaml --vna pna --bias supplies --supply hmp");
  const line = "run procedure.ts --bench supplies.yaml --db new.db --set steps=5 --set frequency=950MHz";
  expect(await lab.json(line, "\n2\n")).toMatchObject({
    status: "done",
    safe: true,
    checks: [{ name: "least insertion loss", passed: true }],
    result: { board: "own-tuner", antennas: 1, dryRun: false, volts: 2, points: 5, values: 40, read: 31 },
  });
  const [{ states }] = lab.contents("new.db").runs;
  expect(states.map(({ measured }) => measured.U_DC1)).toEqual(
    [0, 2, 4, 6, 8].map((volts) => expect.closeTo(volts, 1)),
  );
});

test("a user's script gets the same from the library, a board file, a kit file and stored models", () => {
  expect(workplace().script()).toMatchObject(roughly(recorded("script")));
});
