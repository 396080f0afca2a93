import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { readFixtures } from "../../src/exchange/fixtures.js";
import { writeTouchstone } from "../../src/formats/touchstone/write.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { residual } from "../../src/model/residual.js";
import { renormalise } from "../../src/rf/conversions.js";
import { axis } from "../model/built-board.js";
import { exported, imported } from "./files.js";

// The circuit solver gives the board with and without its launches; it shares no code with their removal.
const board = loadBoard("series-varactor");
const LAUNCHES = [
  { ohms: 40, delaySeconds: 60e-12 },
  { ohms: 58, delaySeconds: 150e-12 },
];
const line = (port, nodes) => ({ kind: "line", name: `launch${port}`, nodes, ...LAUNCHES[port] });
const launch = (port, frequencies = axis(81)) =>
  solveCircuit({ ports: ["a", "b"], parts: [line(port, ["a", "b"])] }, frequencies);
const mounted = {
  ports: ["p0", "p1"],
  parts: [...board.parts, ...board.ports.map((node, port) => line(port, [`p${port}`, node]))],
};
const measured = (U_DC1) => solveCircuit(mounted, axis(12), { U_DC1 });
const sweep = (ohms) =>
  Object.fromEntries([0, 5].map((U) => [`U_DC1=${U}.s2p`, writeTouchstone(renormalise(measured(U), ohms))]));
const fileOf = (network) => ({ file: { name: "f.s2p", bytes: Buffer.from(writeTouchstone(network)) } });
const fixtures = readFixtures([0, 1].map((port) => fileOf(launch(port))));

test.each([50, 75])("fixtures come out of files in %d Ω, whose own traces are kept", (ohms) => {
  const { store, codes } = imported(sweep(ohms), { board, fixtures });
  expect([codes, store.run(1).states]).toEqual([[], 2]);
  for (const { bias, network, uncorrected } of store.states(1)) {
    expect(residual([[network, solveCircuit(board, axis(12), bias)]]).maxDb).toBeLessThan(-70);
    expect(residual([[uncorrected.raw, measured(bias.U_DC1)]]).maxDb).toBeLessThan(-200);
  }
  expect(store.run(1).provenance.fixtures).toEqual(fixtures);
});

test("the same files are one run for each set of fixtures", () => {
  const { store } = imported(sweep(50));
  const auto = readFixtures([{}, { delay: "auto" }]);
  const runs = [fixtures, auto, fixtures, auto, []].flatMap(
    (each) => imported(sweep(50), { store, fixtures: each }).runs,
  );
  expect(runs).toEqual([2, 3, 2, 3, 1]);
});

test("a reflection is seen through the first fixture alone", () => {
  const files = { "short.s1p": "# GHz S MA R 50\n1 1 108\n2 1 36\n" };
  const { store } = imported(files, { fixtures: readFixtures([{ delay: "100ps" }, { delay: "1ns" }]) });
  expect([...store.state(1, 0).network.s]).toEqual([-1, 0, -1, 0].map((value) => expect.closeTo(value, 9)));
  expect(imported(files, { fixtures: readFixtures([{}, { delay: "1ns" }]) }).codes).toEqual(["incompatible-data"]);
});

test("a fixture that does not cover the files refuses them all, in one message", () => {
  const narrow = readFixtures([{}, fileOf(launch(1, Float64Array.of(1e9, 1.01e9, 1.02e9)))]);
  const { runs, refused, findings } = imported(sweep(50), { fixtures: narrow });
  expect([runs, refused.length, findings.length]).toEqual([[], 2, 1]);
  expect(findings[0].message).toMatch(/U_DC1=0.s2p.*fixture on port 2/);
});

test("every run hears of a fixture that is not passive", () => {
  const gain = readFixtures([fileOf({ ...launch(0), s: launch(0).s.map((value) => 1.1 * value) }), {}]);
  const [file] = Object.values(sweep(50));
  const { store } = imported({ "a.s2p": file, "b.s2p": Object.values(sweep(50))[1] }, { fixtures: gain });
  expect([1, 2].map((run) => store.run(run).provenance.findings)).toMatchObject(
    [1, 2].map(() => [{ code: "fixture-not-passive" }]),
  );
});

test("fixtures are not silently removed twice", () => {
  const { store } = imported(sweep(50), { fixtures });
  expect(imported({ "a.mdf": exported(store, 1, { format: "mdif" }) }, { fixtures }).codes).toContain("removed-before");
  const archive = { "a.tunebench": exported(store, 1, { format: "archive" }) };
  expect(imported(archive, { fixtures }).codes).toEqual(["unsupported-data"]);
  expect([...imported(archive).store.states(1)]).toEqual([...store.states(1)]);
});

test.each([
  [{ delay: "35" }],
  [{ delay: "auto" }],
  [{ file: { name: "a.s1p", bytes: Buffer.from("# GHz S MA R 50\n1 1 0\n") } }],
])("%j is no fixture for port 1", (given) => {
  expect(() => readFixtures([given, {}])).toThrow(/at most 1 µs|two ports/);
});
