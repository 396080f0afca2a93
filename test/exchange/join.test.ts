import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { joinRuns } from "../../src/exchange/join.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { residual } from "../../src/model/residual.js";
import { blankNetwork, setTrace, traceOf } from "../../src/rf/network.js";
import { axis } from "../model/built-board.js";
import { storeRun } from "../model/stored-run.js";

const board = loadBoard("pi-tuner");
const store = openStore(":memory:");
const at = (volts) => ({ U_DC1: volts, U_DC2: 0, U_DC3: volts });
const launch = (nodes) => ({ kind: "line", name: "launch", nodes, ohms: 40, delaySeconds: 60e-12 });

/** A run of S11 and S21 with the board's `first` port on port 1, and a launch between its other port and port 2. */
function onePathRun(first, voltages, points = 5) {
  const other = board.ports.find((port) => port !== first);
  const circuit = { ports: [first, "plug"], parts: [...board.parts, launch(["plug", other])] };
  const samples = voltages.map(at).map((bias) => {
    const whole = solveCircuit(circuit, axis(points), bias);
    const network = blankNetwork(whole.frequencies, whole.z0);
    for (const name of ["S11", "S21"]) setTrace(network, name, traceOf(whole, name));
    return { bias, network, uncorrected: { raw: network } };
  });
  const run = storeRun(store, board, samples);
  const network = solveCircuit({ ports: ["a", "b"], parts: [launch(["a", "b"])] }, axis(5));
  store.updateRun(run, { provenance: { fixtures: [{}, { network }] } });
  return run;
}

test("states are paired by voltage, and the fixture on port 2 comes out", () => {
  const runs = [onePathRun("radio", [1, 2, 3]), onePathRun("antenna", [3, 1])];
  const { run, findings, reciprocityDb } = joinRuns(store, ...runs);
  const states = [...store.states(run)];
  expect(states.map(({ bias }) => bias)).toEqual([at(1), at(3)]);
  expect(residual(states.map(({ bias, network }) => [network, solveCircuit(board, axis(5), bias)])).maxDb).toBeLessThan(
    -120,
  );
  expect(reciprocityDb).toBeLessThan(-120);
  expect(findings).toMatchObject([
    { code: "states-unpaired", values: { run: 1, states: 1 } },
    { code: "join-uncalibrated" },
  ]);
  expect(store.run(run).provenance.findings).toEqual(findings);
  expect(store.run(run).provenance.joined).toEqual(runs.map((id) => store.run(id).uuid));
});

test("states are paired only within one condition", () => {
  const warm = (first, temperatures) => {
    const state = store.state(onePathRun(first, [1]), 0);
    const run = store.createRun({ procedure: "sweep", status: "done", board, provenance: { units: { T: "°C" } } });
    for (const [index, T] of temperatures.entries())
      store.addState(run, { ...state, index, conditions: { T }, readings: { I: T } });
    return run;
  };
  const { run } = joinRuns(store, warm("radio", [25, 70]), warm("antenna", [70, 85]));
  expect(store.stateInfos(run)).toMatchObject([{ conditions: { T: 70 }, readings: { I: 70 } }]);
  expect(store.run(run).provenance.units).toEqual({ T: "°C" });
});

test("a board that was not turned is pointed out", () => {
  expect(joinRuns(store, onePathRun("radio", [1]), onePathRun("radio", [1])).findings.at(-1).code).toBe(
    "join-symmetrical",
  );
});

test("runs that do not belong together are refused", () => {
  const forward = onePathRun("radio", [1]);
  const whole = storeRun(store, board, [{ bias: at(1), network: solveCircuit(board, axis(5), at(1)) }]);
  expect(() => joinRuns(store, forward, onePathRun("antenna", [2]))).toThrow(/no state in common/);
  expect(() => joinRuns(store, forward, onePathRun("antenna", [1], 7))).toThrow(/frequencies differ/);
  expect(() => joinRuns(store, forward, whole)).toThrow(/only runs of S11 and S21/);
  expect(() => joinRuns(store, forward, forward)).toThrow(/two runs/);
});
