import { appendFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { openStore } from "../../db/open.js";
import calibrateVna from "../../procedures/calibrate-vna.js";
import sweep from "../../procedures/sweep.js";
import { trueBoard } from "../../sim/board.js";
import { STANDARDS } from "../../sim/standards.js";
import { acrossTunables } from "../../src/board/tunables.js";
import { evaluate } from "../../src/model/multilinear.js";
import { residual } from "../../src/model/residual.js";
import { allAre } from "../../src/records/correction.js";
import { runOnModel } from "../support/bench.js";
import { cli } from "../support/cli.js";
import { runningBench } from "../support/running.js";

const set = (...pairs) => pairs.flatMap((pair) => ["--set", pair]);

test("a NanoVNA V2 is calibrated, swept both ways and joined, and a table follows", async () => {
  const bench = await runningBench({ vna: "nanovna-v2", board: "series-varactor", seed: 3 });
  const states = set("U_DC1=0,1,2,4,10,30", "points=41");
  expect((await bench.cli("run", "sweep", ...states, "--calibration", "none")).stderr).toContain("[uncorrected]");

  const guided = bench.start("run", "calibrate-vna", ...set("points=41", "averages=4"));
  for (const name of ["short", "open", "load", "thru"]) {
    await guided.printed(new RegExp(`Connect the ${name}`));
    bench.connect(name);
    guided.child.stdin.write("\n");
  }
  guided.child.stdin.end();
  expect((await guided.done).code).toBe(0);

  bench.connect("board");
  expect((await bench.cli("run", "sweep", ...states)).stderr).toContain("[one-path]");
  bench.connect("reversed");
  await bench.cli("run", "sweep", ...states);
  const stored = (...args) => cli([...args, "--db", bench.db, "--json"]);
  expect((await stored("join", "3", "4")).json()).toMatchObject({ run: 5, states: 6, findings: [] });
  expect((await stored("join", "1", "4")).stderr).toMatch(/calibrations differ/);
  expect((await stored("fit", "5")).code).toBe(0);
  const antenna = `${bench.folder}/antenna.s1p`;
  appendFileSync(antenna, "# GHz S RI R 50\n0.6 0.3 0.5\n3 0.3 0.5\n");
  expect((await stored("lut", "build", "1", "--antenna", `a=${antenna}`, "--bands", "B3")).json().entries).toHaveLength(
    1,
  );

  const store = openStore(bench.db);
  onTestFinished(() => store.close());
  const truth = trueBoard(bench.board, { seed: 3 }).model(store.layout(5).frequencies);
  const errorDb = (run) =>
    residual(
      [...store.states(run)].map(({ set, network }) => [network, evaluate(truth, acrossTunables(bench.board, set))]),
    ).rmsDb;
  expect(errorDb(5)).toBeLessThan(-50);
  expect(errorDb(3)).toBeLessThan(errorDb(1) - 10);
  expect(store.run(3).provenance.calibration).toBe(store.calibration(1).uuid);
  expect(residual([[store.state(3, 0).uncorrected.raw, store.state(1, 0).network]]).rmsDb).toBeLessThan(-50);

  const wider = await bench.cli("run", "sweep", ...states, ...set("start=500MHz"));
  expect(wider).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/covers 690 MHz to 2.7 GHz.*--calibration none/),
  });
});

/** An analyser that shows half of everything, with its own correction off. */
function halving(connected) {
  return ({ vna }) => {
    const { configure, sweep } = vna;
    vna.configure = async (settings) => {
      const setup = await configure(settings);
      return {
        ...setup,
        correction: "off",
        corrections: { by: "analyser", parameters: allAre(setup.parameters, "off") },
      };
    };
    vna.sweep = async () => {
      const { raw } = await sweep();
      const { s } = connected.name ? STANDARDS[connected.name](raw.frequencies) : raw;
      const own = connected.name && raw.z0.length === 1 ? s.filter((_, at) => at % 8 < 2) : s;
      return { raw: { ...raw, s: own.map((value) => value / 2) } };
    };
  };
}

test.each([
  ["the thru", "thru", { port: 2, atThru: true }],
  ["the load", "load", { port: 1, atThru: false }],
])("a calibration with the board left on in place of %s is not stored", async (_, missed, values) => {
  const connected = { name: undefined };
  const ask = ({ message }) => {
    connected.name = message.includes(missed) ? undefined : /short|open|load|thru/.exec(message)[0];
  };
  const options = { store: openStore(":memory:"), alter: halving(connected), ask };
  const { status, error, store } = await runOnModel(calibrateVna, { ...options, set: { points: "21" } });
  expect({ status, finding: error.finding }).toMatchObject({
    status: "failed",
    finding: { code: "calibration-implausible", values },
  });
  expect(store.calibrations()).toEqual([]);
  await expect(runOnModel(calibrateVna, { ...options, resume: 1 })).rejects.toMatchObject({
    code: "holds-wrong-states",
  });
});

test("SOLT asks for each standard, and the newest calibration that suits is used", async () => {
  const connected = { name: undefined };
  const shared = { store: openStore(":memory:"), alter: halving(connected) };
  const ask = ({ message }) => {
    connected.name = /short|open|load|thru/.exec(message)[0];
  };
  const { prompts } = await runOnModel(calibrateVna, { ...shared, ask, set: { points: "5", isolation: "true" } });
  expect(prompts).toHaveLength(8);
  await runOnModel(calibrateVna, { ...shared, ask, set: { points: "5", method: "one-port" } });
  connected.name = undefined;
  const state = { U_DC1: "1", U_DC2: "0", U_DC3: "1", points: "9" };
  const { store, run, findings } = await runOnModel(sweep, { ...shared, set: state });
  expect(store.calibrations().map(({ method }) => method)).toEqual(["one-port", "solt"]);
  expect(findings).toMatchObject([{ code: "interpolated", values: { calibration: 1, points: 5 } }]);
  const exact = await runOnModel(sweep, { set: state });
  expect(residual([[store.state(run, 0).network, exact.store.state(exact.run, 0).network]]).maxDb).toBeLessThan(-200);
});

test("nothing is stored where the standards were never connected", async () => {
  const { status, store } = await runOnModel(calibrateVna, { set: { points: "5" } });
  expect(status).toBe("failed");
  expect(store.calibrations()).toEqual([]);
});

test("a port extension turns the traces back, and keeps the raw ones", async () => {
  const set = { U_DC1: "1", U_DC2: "0", U_DC3: "1", points: "2", start: "1GHz", stop: "2GHz" };
  const { store, run } = await runOnModel(sweep, { set, description: { fixtures: [{ delaySeconds: 250e-12 }, {}] } });
  const { network, uncorrected } = store.state(run, 0);
  // A quarter turn at 1 GHz: twice on S11, once on S12 and S21.
  const [a, b, c, d, e, f, g, h] = uncorrected.raw.s;
  expect([...network.s.slice(0, 8)]).toEqual([-a, -b, -d, c, -f, e, g, h].map((value) => expect.closeTo(value, 12)));
});
