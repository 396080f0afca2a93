import { describe, expect, test } from "vitest";
import { contentsOf, digest, importArchives, joinedTraces, statesOf, verdictsOf } from "./contents.js";
import { RUNS, recorded, releases } from "./lab.js";
import { roughly, workplace } from "./workplace.js";

/** Holds the data to what the release read from them. Its sentences may move to other keys, but must not be lost. */
async function expectWhole(lab, file, fixture) {
  const { contents, answers } = await contentsOf(lab, file);
  expect(Object.keys(contents)).toEqual(Object.keys(recorded(fixture)));
  expect(contents).toMatchObject(roughly(recorded(fixture)));
  const missing = Object.entries(recorded(`${fixture}-texts`)).flatMap(([record, texts]) =>
    texts.filter((text) => !answers[record].includes(JSON.stringify(text).slice(1, -1))).map((text) => [record, text]),
  );
  expect(missing).toEqual([]);
}

describe.each(releases())("what release %s wrote", (release) => {
  test("its database holds its runs, traces, checks, logs, models, tables, verdicts and calibration", async () => {
    const lab = workplace(release);
    await expectWhole(lab, "tunebench.db", `${release}/database`);
    const results = { verdicts: await verdictsOf(lab), joined: await joinedTraces(lab) };
    expect(results).toMatchObject(roughly(recorded(`${release}/results`)));
  });

  test("its archives import whole", async () => {
    const lab = workplace(release);
    await importArchives(lab, release, "imported.db");
    await expectWhole(lab, "imported.db", `${release}/archives`);
  });

  test("its killed sweep resumes with its calibration, and so does a user's killed procedure", async () => {
    const lab = workplace(release);
    const before = recorded(`${release}/database`)[`runs/${RUNS.sweep}`];
    expect(before.status).toBe("interrupted");
    await lab.simulate("bench.yaml", "--vna nanovna-v2");
    expect(await lab.json(`resume ${RUNS.sweep} --bench bench.yaml`)).toMatchObject({ status: "done", safe: true });
    const states = statesOf(lab, "tunebench.db", RUNS.sweep);
    expect(states.slice(0, before.states.length).map(digest)).toEqual(before.states);
    const asked = [0, 4, 8, 12].flatMap((U_DC1) => [-3, 0].map((U_DC2) => [U_DC1, U_DC2, 5].join()));
    expect(states.map(({ bias }) => [bias.U_DC1, bias.U_DC2, bias.U_DC3].join()).sort()).toEqual(asked.sort());
    // A raw trace is kept only where the host has corrected it.
    expect(states.filter(({ raw }) => !raw)).toEqual([]);

    // Its traces are raw, and its record does not say whether the user wanted that.
    const resume = `resume ${RUNS.procedure} --bench bench.yaml --procedure procedure.ts`;
    expect(await lab.run(resume)).toMatchObject({ code: 2, stderr: expect.stringContaining("--accept uncorrected") });
    const resumed = await lab.json(`${resume} --accept uncorrected`, "\n4\n");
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
});

// A later release may choose other states, and then cannot retrace the steps.
test("a killed recalibration resumes or is refused, and keeps its states either way", async () => {
  const lab = workplace("0.2.0");
  const [record, before] = Object.entries(recorded("0.2.0/database")).find(
    ([, { serial }]) => serial === "KILLED-RECALIBRATION",
  );
  const run = Number(record.split("/")[1]);
  expect(before.status).toBe("interrupted");
  await lab.simulate("bench.yaml", "--vna pna");
  const { code, stderr } = await lab.run(`resume ${run} --bench bench.yaml`);
  expect([0, 2], stderr).toContain(code);
  const states = statesOf(lab, "tunebench.db", run).map(digest);
  expect(states.slice(0, before.states.length)).toEqual(before.states);
  expect(states.length > before.states.length).toBe(code === 0);
});
