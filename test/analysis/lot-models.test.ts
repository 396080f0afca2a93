import { expect, it } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { modelsOfLot } from "../../src/analysis/lot-models.js";
import { withAcceptance } from "../../src/findings/acceptance.js";
import { finding } from "../../src/findings/finding.js";

const board = loadBoard("pi-tuner");
const analyser = (identity) => [{ name: "vna", resource: "somewhere", identity }];
const sweep = (points) => ({ segments: [{ startHz: 1e9, stopHz: 2e9, points }], averages: 1, ports: 2 });
const BENCH = { instruments: analyser("PNA 1"), settings: sweep(201) };
const UNLIKE = { findings: [finding("unlike-lot", { boards: 3, part: null, differenceDb: -30 })] };

/** The serials that the next board learns from, after runs that are given as their serial and what else differs. */
function learnsFrom(runs, now = {}) {
  const store = openStore(":memory:");
  for (const [serial, { run = {}, conditions, ...provenance } = {}] of runs) {
    const record = { procedure: "recalibrate", status: "done", board, serial, ...run };
    const id = store.createRun({ ...record, provenance: { ...BENCH, ...provenance } });
    store.addModel(id, { kind: "circuit", conditions, report: { crossValidatedDb: -50 } });
  }
  const ids = modelsOfLot(store, { ...BENCH, findings: [], board, serial: "next", ...now });
  return ids.map((id) => store.run(store.models().find((model) => model.id === id).run).serial).join(" ");
}

it("takes each other board once, by its latest recalibration", () => {
  const failed = { run: { status: "missed" } };
  expect(learnsFrom([["A"], ["B", failed], ["A"], ["C"], ["next"], [null], ["B"], ["C", failed]])).toBe("B A");
});

it.each([
  ["was unlike its lot", UNLIKE],
  ["passed only with a finding accepted", { findings: [withAcceptance(finding("thru", {}), ["thru"])] }],
  ["has another board file", { run: { board: { ...board, parts: board.parts.slice(1) } } }],
  ["was on another analyser", { instruments: analyser("PNA 2") }],
  ["had another sweep", { settings: sweep(101) }],
  ["had a fixture removed", { fixtures: [{ delaySeconds: 1e-10 }] }],
  ["was at another temperature", { conditions: { temperature: 70 } }],
  ["came from an archive", { foreign: true }],
  ["is archived", { run: { archived: true } }],
])("leaves out a board that %s", (_, changes) => {
  expect(learnsFrom([["A"], ["B", changes], ["C", { calibration: "a new one" }]])).toBe("C A");
});

it("takes the models of the same conditions", () => {
  const hot = { conditions: { temperature: 70 } };
  expect(learnsFrom([["A", hot], ["B"]], hot)).toBe("A");
});

it("starts afresh after three unlike boards in a row, as from a new reel", () => {
  const runs = [["A"], ["B", UNLIKE], ["C", UNLIKE]];
  expect(learnsFrom(runs)).toBe("A");
  expect(learnsFrom([...runs, ["D", UNLIKE], ["E"]])).toBe("E");
});
