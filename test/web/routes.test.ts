import { unzipSync } from "fflate";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { sqlite } from "../../db/sqlite.js";
import { seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { isLegal } from "../../src/board/limits.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { planStates } from "../../src/model/plan.js";
import { formOf, gridOf, openDashboard, storeRun } from "../support/dashboard.js";

const board = loadBoard("pi-tuner");
const frequencies = Float64Array.from(linear(800e6, 1000e6, 11));
const grid = gridOf({ U_DC1: [0, 4, 8], U_DC2: [-4, 0, 4], U_DC3: [1, 9] }).filter((bias) => isLegal(board, bias));
const nominal = (bias) => solveCircuit(board, frequencies, bias);
/** The nominal board with `offset` added to every S-parameter, so that its error is known: 20·log10(offset). */
const shifted = (offset) => (bias) => ({
  ...nominal(bias),
  s: nominal(bias).s.map((v, at) => (at % 2 ? v : v + offset)),
});
const constant = (s, axis = frequencies) => ({
  frequencies: axis,
  z0: Array(Math.sqrt(s.length / 2)).fill(50),
  s: Float64Array.from([...axis].flatMap(() => s)),
});
const ANTENNA = "# MHz S RI R 50\n700 0.6 0\n900 0.6 0\n1100 0.6 0\n";

let app;
let get;
let sweep;
let scattered;
beforeAll(async () => {
  app = await openDashboard({ control: { off: async () => ({ safe: true, message: "Off." }) } });
  get = app.get;
  sweep = storeRun(app.store, { board, serial: "A1", startedAt: "2026-03-01T12:00:00.000Z" }, grid, shifted(0.01));
  scattered = storeRun(app.store, { board, serial: "B2" }, planStates(board, 32, seededRandom(1)), nominal);
});
afterAll(() => app.close());

describe("history", () => {
  test("tags and notes are stored as typed and found again; an archived run leaves the list until it is restored", async () => {
    const notes = `<script>alert(1)</script>'); DROP TABLE runs; -- Größe`;
    const edit = (json) => app.ask("PATCH", `/api/runs/${sweep}`, { json });
    expect((await edit({ notes, tags: ["gold"] })).json()).toMatchObject({ notes, tags: ["gold"] });
    const found = async (query) => (await get(`/runs?${new URLSearchParams(query)}`)).map(({ run }) => run);
    for (const query of [{ text: "'); drop" }, { tag: "gold" }, { serial: "A1" }, { to: "2026-03-02" }]) {
      expect(await found(query)).toEqual([sweep]);
    }
    await edit({ archived: true });
    expect([await found({ tag: "gold" }), await found({ archived: "true" })]).toEqual([[], [sweep]]);
    expect((await edit({ archived: false })).json()).toMatchObject({ notes, archived: false });
    expect(await get("/facets")).toMatchObject({ boards: ["pi-tuner"], serials: ["A1", "B2"], tags: ["gold"] });
  });

  test("a run shows as live while its states come in, and one with none still opens", async () => {
    const run = app.store.createRun({ procedure: "sweep", status: "running", board, serial: "L" });
    expect(await get(`/runs/${run}`)).toMatchObject({ layout: null, bands: [] });
    expect((await get(`/runs/${run}/heat-map`)).problem).toMatch(/no measured states/);
    for (const index of [0, 1]) {
      app.store.addState(run, { index, bias: grid[index], network: nominal(grid[index]) });
      expect(await get("/live")).toMatchObject([{ run, states: index + 1 }]);
      expect((await get(`/runs/${run}/states?from=${index}`)).biases).toEqual([grid[index]]);
    }
    app.store.updateRun(run, { status: "aborted" });
    expect(await get("/live")).toEqual([]);
  });
});

describe("a run's views", () => {
  test("a trace comes bit for bit, beside its model", async () => {
    const view = await get(`/runs/${sweep}/states/5?parameters=S21&model=nominal`);
    const { s } = app.store.state(sweep, 5).network;
    expect(view.traces).toEqual({ S21: [...s].filter((_, at) => at % 8 === 4 || at % 8 === 5) });
    expect(view.traces.S21[6] - view.model.traces.S21[6]).toBeCloseTo(0.01, 12);
    expect(await get(`/runs/${sweep}/comparison`)).toMatchObject({ rmsDb: expect.closeTo(-40, 6) });
  });

  test("a run with no board, or with the antenna on, says why it has no model", async () => {
    const bare = storeRun(app.store, {}, [{}], () => constant([0.5, 0]));
    const loaded = storeRun(app.store, { board }, [grid[0]], () => constant([0.5, 0]));
    expect((await get(`/runs/${bare}/states/0?model=nominal`)).model.problem).toMatch(/no board/);
    expect((await get(`/runs/${bare}/heat-map`)).problem).toMatch(/voltage that varies/);
    expect((await get(`/runs/${loaded}/states/0?model=nominal`)).model.problem).toMatch(/antenna was on/);
  });

  test("a heat map holds the states that share the other voltages, with the figure asked for", async () => {
    const state = grid.findIndex(({ U_DC3 }) => U_DC3 === 9);
    const map = (query) => get(`/runs/${sweep}/heat-map?state=${state}&${query}`);
    const [match, gain, error] = [await map("hz=841MHz"), await map("metric=gain&band=B8"), await map("metric=error")];
    expect(match).toMatchObject({ x: "U_DC1", y: "U_DC2", held: { U_DC3: 9 }, hz: 840e6 });
    expect(match.cells.map((cell) => grid[cell.state])).toEqual(grid.filter(({ U_DC3 }) => U_DC3 === 9));
    for (const [at, { state, db }] of match.cells.entries()) {
      const { s } = app.store.state(sweep, state).network;
      const level = (point, offset) => 20 * Math.log10(Math.hypot(s[8 * point + offset], s[8 * point + offset + 1]));
      expect(db).toBeCloseTo(level(2, 0), 9);
      // Band 8 holds 880, 900, 940 and 960 MHz.
      expect(gain.cells[at].db).toBeCloseTo(Math.min(...[4, 5, 7, 8].map((point) => level(point, 4))), 9);
      expect(error.cells[at].db).toBeCloseTo(-40, 6);
    }
    expect(await map("x=U_DC3&y=U_DC1")).toMatchObject({ held: { U_DC2: grid[state].U_DC2 } });
  });

  test("scattered states are all shown", async () => {
    const { held, cells } = await get(`/runs/${scattered}/heat-map?state=7`);
    expect([held, cells.length]).toEqual([null, 32]);
  });

  test("with an antenna on a through line, the reflection is the antenna's and the gain 1 − |Γ|²", async () => {
    const biases = gridOf({ U_DC1: [0, 1] });
    const through = storeRun(app.store, { board: loadBoard("series-varactor") }, biases, () =>
      constant([0, 0, 1, 0, 1, 0, 0, 0]),
    );
    await app.ask("POST", "/api/import", { form: formOf({ "hand.s1p": ANTENNA }) });
    const [{ key, name }] = await get("/antennas?ports=1&board=series-varactor");
    expect(name).toBe("hand");
    expect((await get(`/runs/${through}/states/0?antenna=${key}`)).loaded.traces.S11[0]).toBeCloseTo(0.6, 12);
    const { y, cells } = await get(`/runs/${through}/heat-map?metric=gain&antenna=${key}`);
    expect([y, cells[1].db]).toEqual([null, expect.closeTo(10 * Math.log10(0.64), 9)]);
  });

  test("a series capacitor matches the inductive half of the chart, and not the capacitive half", async () => {
    const run = storeRun(app.store, { board: loadBoard("series-varactor") }, [{ U_DC1: 0 }], () => nominal(grid[0]));
    const { matched } = await get(`/runs/${run}/matchable?hz=900MHz`);
    const holds = (re, im) => matched.some(([a, b]) => Math.hypot(a - re, b - im) < 0.02);
    // 50 + j100 Ω and 50 − j100 Ω; the diode's 1 to 4 pF are −j44 to −j180 Ω.
    expect([holds(0.5, 0.5), holds(0.5, -0.5)]).toEqual([true, false]);
  });

  test("two coupled elements get their coupling before and after matching, and a network", async () => {
    const run = storeRun(app.store, {}, [{}], () => constant([0.3, 0.4, 0.1, -0.35, 0.1, -0.35, 0.3, 0.4]));
    const { points } = await get(`/runs/${run}/decoupling?from=850MHz&to=900MHz`);
    expect(points.map(({ hz }) => hz)).toEqual([860e6, 880e6, 900e6]);
    const [{ unmatchedDb, matchedDb, decoupledDb }] = points[0].couplings;
    expect(unmatchedDb).toBeCloseTo(20 * Math.log10(Math.hypot(0.1, 0.35)), 9);
    expect([matchedDb > unmatchedDb, decoupledDb <= -10, points[0].network]).toEqual([true, true, "DN1"]);
  });
});

describe("comparing runs", () => {
  test("runs are overlaid at the same bias whatever their order, and their drift is found", async () => {
    const later = storeRun(app.store, { board, serial: "A1" }, grid.toReversed(), shifted(0.11));
    const [first, second, third] = await get(`/overlay?runs=${sweep},${later},${scattered}&state=3&parameter=S21`);
    expect(second).toMatchObject({ bias: first.bias, sameBias: true, aligned: { rmsDb: expect.closeTo(-20, 6) } });
    expect(third.sameBias).toBe(false);
    const { runs } = await get(`/runs/${sweep}/drift`);
    expect(runs).toMatchObject([{ run: later, states: grid.length, rmsDb: expect.closeTo(-20, 6) }]);
  });

  test("no difference is made up across a gap in the other run's sweep", async () => {
    const whole = storeRun(app.store, {}, [{}], () => constant([0.5, 0]));
    const axis = Float64Array.of(800e6, 810e6, 820e6, 980e6, 990e6, 1000e6);
    const split = storeRun(app.store, {}, [{}], () => constant([0.4, 0], axis));
    const [, { gaps, aligned }] = await get(`/overlay?runs=${whole},${split}`);
    expect(gaps).toEqual([2]);
    expect(aligned.trace.filter((_, at) => at % 2 === 0)).toEqual([0.4, 0.4, ...Array(7).fill(null), 0.4, 0.4]);
  });
});

describe("files, fits and tables", () => {
  test("an upload is imported with its pattern, a bad file is named, and the run downloads in every format", async () => {
    const file = (volts) => `# GHz S RI R 50\n1 0.${volts} 0 1 0 1 0 0 0\n2 0 0 1 0 1 0 0 0\n`;
    const files = { "d/Vr-1V.s2p": file(1), "d/Vr-2V.s2p": file(2), "d/Vr-3V.s2p": "# GHz S RI R 50\n1 x\n" };
    const form = formOf(files, { board: "series-varactor", pattern: "Vr-{U_DC1}V" });
    const { runs, refused } = (await app.ask("POST", "/api/import", { form })).json();
    expect(refused.map(({ file }) => file)).toEqual(["d/Vr-3V.s2p"]);
    const download = (query) => app.ask("GET", `/api/runs/${runs[0]}/export?${query}`);
    const { states } = (await download("format=json")).json();
    expect(states.map(({ bias, s }) => [bias.U_DC1, s[0][0][0][0]])).toEqual([
      [1, 0.1],
      [2, 0.2],
    ]);
    expect(Object.keys(unzipSync((await download("format=touchstone")).bytes))).toHaveLength(2);
    expect(Object.keys(unzipSync((await download("format=archive")).bytes)).length).toBeGreaterThan(0);
    expect((await download("format=touchstone&state=1")).text).toContain("! U_DC1 = 2 V");
    expect((await download("format=mdif")).text).toMatch(/VAR U_DC1/);
    expect((await download("format=csv")).headers["content-disposition"]).toBe(
      `attachment; filename=run${runs[0]}.csv`,
    );
    expect((await download("format=archive&z0=75&probe=true")).json().problem).toMatch(/whole run/);
  });

  test("a run is fitted, and tables are built from it, compared, activated and downloaded", async () => {
    const serial = 'x"\r\nSet-Cookie: a=b/../é';
    app.store.updateRun(scattered, { serial });
    const { model } = (await app.ask("POST", `/api/runs/${scattered}/fit`, { json: {} })).json();
    expect((await get(`/runs/${scattered}/comparison?model=${model}`)).rmsDb).toBeLessThan(-60);
    expect(await get(`/models/${model}`)).toMatchObject({ antennaPorts: 1, curves: [{ name: "C1" }, {}, {}] });
    const build = async (form) => (await app.ask("POST", `/api/models/${model}/tables`, { form })).json().table;
    const first = await build(formOf({ "hand.s1p": ANTENNA }, { bands: "B8-DL" }));
    const second = await build(formOf({}, { bands: "B8-DL,B20-UL", antennas: `table:${first}:0` }));
    const [{ scenario, untuned }] = await get(`/tables/${first}/curves?band=B8-DL`);
    expect([scenario, untuned[0].gainDb]).toEqual(["hand", expect.closeTo(10 * Math.log10(0.64), 9)]);
    expect(await get(`/tables/${second}/diff?old=${first}`)).toMatchObject({
      worstLostDb: expect.closeTo(0, 6),
      onlyInNew: [{ band: "B20-UL" }],
    });
    expect((await get(`/tables/${first}`)).against).toEqual([expect.stringContaining("never measured")]);
    await app.ask("POST", `/api/tables/${first}/activate`);
    expect((await get("/tables")).map(({ version, active }) => [version, active])).toEqual([
      [2, false],
      [1, true],
    ]);
    const { headers, text } = await app.ask("GET", `/api/tables/${first}/export?format=csv`);
    expect(headers["content-disposition"]).toMatch(/^attachment; filename=pi-tuner-[\w.-]+-v1\.csv$/);
    expect([headers["set-cookie"], text.includes("B8-DL")]).toEqual([undefined, true]);
  });

  test("a trial table with one antenna leaves the others in the menu; a model predicts one state", async () => {
    const [{ id }] = app.store.models(scattered);
    await app.ask("POST", `/api/models/${id}/tables`, { form: formOf({ "trial.s1p": ANTENNA }, { bands: "B8-DL" }) });
    const antennas = await get("/antennas?ports=1&board=pi-tuner");
    expect(antennas.filter(({ key }) => key.startsWith("table")).map(({ name }) => name)).toEqual(["trial", "hand"]);
    const { serial } = app.store.run(scattered);
    const listed = (ports) => get(`/models?${new URLSearchParams({ board: "pi-tuner", serial, ports })}`);
    expect(await listed(2)).toContainEqual(expect.objectContaining({ id }));
    expect(await listed(1)).not.toContainEqual(expect.objectContaining({ id }));
    const { traces } = await get(`/models/${id}/prediction?bias=U_DC1=5,U_DC2=1,U_DC3=7`);
    expect(traces.S11[0]).toBeCloseTo(nominal({ U_DC1: 5, U_DC2: 1, U_DC3: 7 }).s[0], 2);
    expect((await get(`/models/${id}/prediction?bias=U_DC1=1,U_DC2=5,U_DC3=7`)).problem).toMatch(/forward-biased/);
  });

  test("while jobs are stuck, pages and Outputs off still answer", async () => {
    const other = new (sqlite())(app.db);
    other.exec("BEGIN IMMEDIATE");
    let ended = 0;
    const edits = ["one", "two"].map((notes) =>
      app.ask("PATCH", `/api/runs/${sweep}`, { json: { notes } }).finally(() => ended++),
    );
    expect((await app.ask("POST", "/api/bench/off")).json().safe).toBe(true);
    expect((await get(`/runs/${sweep}/states/0`)).state.index).toBe(0);
    expect(ended).toBe(0);
    other.close();
    expect((await Promise.all(edits)).map(({ status }) => status)).toEqual([200, 200]);
  });
});
