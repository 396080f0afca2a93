import { afterAll, beforeAll, expect, test } from "vitest";
import { finding } from "../../src/findings/finding.js";
import { formOf, openDashboard } from "../support/dashboard.js";

let app;
beforeAll(async () => {
  app = await openDashboard();
});
afterAll(() => app.close());

const sweep = (folder, size) =>
  Object.fromEntries(
    [0, 2, 4, 6, 8, 10, 12].map((volts) => [
      `${folder}/Vt=${volts}V.s1p`,
      `# MHz S MA R 50\n900 ${size} ${5 * volts}\n950 ${size} ${6 * volts}\n`,
    ]),
  );
const upload = async (path, files, fields) =>
  (await app.ask("POST", `/api${path}`, { form: formOf(files, fields) })).json();
const patch = async (run, json) => (await app.ask("PATCH", `/api/runs/${run}`, { json })).json();

test("a preview stores nothing, and a new board must hold what was measured, under a name of its own", async () => {
  const files = sweep("a", 0.5);
  const preview = await upload("/import/preview", files, { rename: "Vt = U_DC1" });
  expect(preview).toMatchObject({ controls: { U_DC1: { min: 0, max: 12 } }, groups: [{ run: null, states: 7 }] });
  const store = (name, max, more) =>
    upload("/import", files, { newBoard: JSON.stringify({ name, controls: { Vt: { min: "0", max } } }), ...more });
  for (const wrong of [
    ["own", "10"],
    ["own", "x"],
    ["pi-tuner", "12"],
    [" ", "12"],
    ["own", "12", { date: "May" }],
  ]) {
    expect(await store(...wrong)).toMatchObject({ code: "bad-input" });
  }
  expect(app.store.runs()).toEqual([]);
  const { runs } = await store("own", "15 V", { date: "2019-05-14" });
  const startedAt = new Date(2019, 4, 14).toISOString();
  expect(app.store.run(runs[0])).toMatchObject({ startedAt, board: { name: "own", declared: [{ maxVolts: 15 }] } });
  const { headers } = await app.ask("GET", `/api/runs/${runs[0]}/export?format=touchstone&state=6`);
  expect(headers["content-disposition"]).toContain("Vt=12V");
});

test("a stored run is given a new board, and one with doubtful traces is fitted only once that is accepted", async () => {
  const [run] = (await upload("/import", sweep("b", 0.4))).runs;
  expect(await app.get(`/runs/${run}/controls`)).toMatchObject({ controls: { Vt: { min: 0, max: 12 } } });
  expect(await patch(run, { newBoard: { name: "later" } })).toMatchObject({ board: { name: "later" }, undated: true });
  const findings = [finding("uncorrected", { parameters: ["S11"], all: true })];
  app.store.updateRun(run, { provenance: { ...app.store.run(run).provenance, findings } });
  const fit = async (json) => (await app.ask("POST", `/api/runs/${run}/fit`, { json })).json();
  expect(await fit({})).toMatchObject({ code: "uncorrected", error: expect.stringContaining('"Accept"') });
  expect(await fit({ kind: "interpolant", accept: "uncorrected" })).toEqual({ model: 1, models: [1] });
  expect(await patch(run, { board: "series-varactor" })).toMatchObject({ code: "board-refused" });
});

test("a fixture is uploaded beside the files, and is not imported itself", async () => {
  const port1 = new File(["# MHz S MA R 50\n900 0 0 0.5 0 0.5 0 0 0\n950 0 0 0.5 0 0.5 0 0 0\n"], "pad.s2p");
  const { runs, refused } = await upload("/import", sweep("padded", 0.2), { port1, delay2: "auto" });
  expect([runs.length, refused]).toEqual([1, []]);
  // A matched pad of 6 dB is passed twice.
  const { network, uncorrected } = app.store.state(runs[0], 0);
  expect([network.s[0], uncorrected.raw.s[0]]).toEqual([expect.closeTo(0.8), expect.closeTo(0.2)]);
  expect(await upload("/import", sweep("padded", 0.2), { delay1: "35" })).toMatchObject({ code: "bad-input" });
});
