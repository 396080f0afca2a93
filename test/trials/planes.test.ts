import { expect, test } from "vitest";
import { ANTENNAS } from "../../benchmarks/independent/bench.js";
import { independentBoard } from "../../benchmarks/independent/board.js";
import { trueGainDb } from "../../benchmarks/independent/gain.js";
import { openStore } from "../../db/open.js";
import drift from "../../procedures/drift.js";
import recalibrate from "../../procedures/recalibrate.js";
import sweep from "../../procedures/sweep.js";
import { buildStoredTable } from "../../src/analysis/stored-table.js";
import { heatMap } from "../../src/analysis/views/heat-map.js";
import { matchableAt } from "../../src/analysis/views/matchable.js";
import { meanOf } from "../../src/numerics/mean.js";
import { codesOf, thrownBy, valuesOf } from "../support/findings.js";
import { fitRun } from "../support/fitting.js";
import { between, flush, half, mounted, networkOf, span, track } from "../support/fixtures.js";
import { mostLostDb, runIndependently } from "../support/independent-bench.js";

// The independent board with next to no launches of its own, so that its truth is that at the pads.
const built = { seed: 2, layout: 0.1 };
const TRACKS = [track(150e-12, 48, 0.4), track(150e-12, 48, 0.4)];
const through = (halves, more = {}) => ({
  built,
  flaws: { distort: (s, hz) => between(halves, s, hz) },
  set: { bands: "B20-DL,B3-DL", points: "61" },
  ...more,
});
const tableOf = ({ store, result }) => store.table(result.table).table;

/** The best gain in a run's heat map, and the middle of the antennas that its model can match. */
function viewsOf({ store, run, result }) {
  const choice = { model: store.models(run)[0].id, antenna: `table:${result.table}:0` };
  const { best } = heatMap(store, { run, state: 0, hz: 806e6, metric: "gain", ...choice });
  const { matched } = matchableAt(store, run, 806e6, choice);
  return { bestDb: best.db, middle: [0, 1].map((part) => meanOf(matched.map((cell) => cell[part]))) };
}

test("track at the antenna's port is named with what it costs, and the lines that it advises remove it", async () => {
  const store = openStore(":memory:");
  const plain = await runIndependently(recalibrate, through(TRACKS, { store }));
  const found = valuesOf(tableOf(plain), "track-at-antenna");
  expect(plain.status).toBe("done");
  expect(Math.abs(found.delaySeconds - 155e-12)).toBeLessThan(10e-12);
  const truth = plain.truth().find(({ entry }) => found.entry.startsWith(entry.band));
  expect(truth.lostDb).toBeGreaterThan(1);
  expect(Math.abs(found.atPadsDb - truth.gainDb)).toBeLessThan(0.1 * truth.lostDb + 0.2);

  const shown = [];
  for (const port2 of [{ auto: true }, { delaySeconds: found.totalSeconds }]) {
    const moved = await runIndependently(
      recalibrate,
      through(TRACKS, { store, description: { fixtures: [{}, port2] } }),
    );
    expect(moved.result.active).toBe(true);
    expect(codesOf(tableOf(moved))).not.toContain("track-at-antenna");
    expect(mostLostDb(moved)).toBeLessThan(0.1);
    shown.push(viewsOf(moved));
    expect(tableOf(moved).entries.map(({ untuned }) => untuned)).toEqual(
      tableOf(plain).entries.map(({ untuned }) => untuned),
    );
  }

  // The run's views put the antenna at the pads too, whether the track is fitted or was removed from the traces.
  const [auto, removed] = shown;
  expect(Math.abs(auto.bestDb - removed.bestDb)).toBeLessThan(0.3);
  expect(Math.hypot(auto.middle[0] - removed.middle[0], auto.middle[1] - removed.middle[1])).toBeLessThan(0.05);

  const stale = await runIndependently(drift, through(TRACKS, { store, set: {} }));
  expect(stale.error.finding.code).toBe("planes-differ");
  const oneBand = await runIndependently(
    recalibrate,
    through(TRACKS, { store, set: { bands: "B20-DL", points: "61" } }),
  );
  expect(tableOf(oneBand).entries).toHaveLength(1);
  expect(codesOf(tableOf(oneBand))).toContain("plane-changed");
});

const HALVES = [half({ ohms: 47 }), half({ ohms: 47, farads: 0.15e-12 })];
const asFixtures = (halves) => halves.map((each) => ({ network: networkOf(each, span(600e6, 3e9, 25)) }));
const WHOLE = asFixtures([0, 1].map(() => mounted(HALVES, flush)));

test("a table through a fixture's own halves is the one for the pads, and a whole 2x-thru for each half stops the run", async () => {
  const right = await runIndependently(recalibrate, through(HALVES, { description: { fixtures: asFixtures(HALVES) } }));
  expect(codesOf(right)).toEqual([]);
  expect(tableOf(right).planes).toMatchObject([{ fixture: true }, { fixture: true }]);
  expect(Math.max(...right.truth().map(({ lostDb, offDb }) => Math.max(lostDb, Math.abs(offDb))))).toBeLessThan(0.1);

  const twice = await runIndependently(recalibrate, through(HALVES, { description: { fixtures: WHOLE } }));
  expect(twice.status).not.toBe("done");
  expect(codesOf(twice)).toContain("negative-delay");
  expect(twice.store.tables()).toEqual([]);
});

test("no table is made for a band in which the halves cannot be trusted", async () => {
  const fixtures = asFixtures(HALVES).map((each) => ({ ...each, unsoundHz: [[1.7e9, 1.9e9]] }));
  const { error } = await runIndependently(recalibrate, through(HALVES, { description: { fixtures } }));
  expect(error.finding).toMatchObject({ code: "fixture-unsound", values: { bands: ["B3-DL"] } });
});

test("a sweep, its fit and its table say the same", async () => {
  const set = { plan: "24", points: "41" };
  const { store, run } = await runIndependently(sweep, through(TRACKS, { set }));
  const request = { scenarios: ANTENNAS, bands: "B20-DL" };
  const model = fitRun(store, run);
  expect(codesOf(buildStoredTable(store, model, request).table)).toContain("track-at-antenna");
  expect(buildStoredTable(store, model, { ...request, autoDelay: true }).table.planes[1]).toMatchObject({ auto: true });

  // Adaptive states around the antenna must serve it where it sits.
  const around = { ...request, autoDelay: true, adaptive: true, around: 0.1 };
  const { bands, entries, adaptive } = buildStoredTable(store, model, around).table;
  const gainOf = ({ bias }) => trueGainDb(independentBoard(built), bands[0], bias);
  expect(gainOf(adaptive[0].entries[0])).toBeGreaterThan(gainOf(entries[0]) - 0.3);

  const fixtures = [{}, { delaySeconds: 300e-12 }];
  const tooMuch = await runIndependently(sweep, through(TRACKS, { set, store, description: { fixtures } }));
  expect(tooMuch.status).toBe("missed");
  expect(valuesOf(tooMuch, "negative-delay").ports).toMatchObject([{ port: 2 }]);
  expect(thrownBy(() => fitRun(store, tooMuch.run)).code).toBe("negative-delay");
  const accepted = fitRun(store, tooMuch.run, { accept: ["negative-delay"] });
  const { findings } = buildStoredTable(store, accepted, request).table;
  expect(findings.filter(({ code }) => code === "negative-delay")).toMatchObject([{ accepted: true }]);
});

test("in a narrow sweep, a long line is not taken for a negative one", async () => {
  const set = { bands: "ISM=863MHz:870MHz", start: "860MHz", stop: "875MHz", points: "11" };
  const narrow = await runIndependently(recalibrate, through([track(450e-12), track(450e-12)], { set }));
  expect(codesOf(narrow)).not.toContain("negative-delay");
  expect(narrow.status).toBe("done");
});
