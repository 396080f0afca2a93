import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { parseBoard } from "../../src/board/board-file.js";
import { previewImport } from "../../src/exchange/import.js";
import { exported, imported, named, touchstone } from "./files.js";

const sweep = named("d_1V.s2p", "d_2.5V.s2p");

test("a preview gives the voltages and the board, stores nothing, and the import then uses that board", () => {
  const store = openStore(":memory:");
  const preview = (contents) =>
    previewImport(
      store,
      Object.entries(contents).map(([name, text]) => ({ name, read: () => Buffer.from(text) })),
    );
  expect(preview(sweep)).toMatchObject({
    groups: [{ run: null, values: { V: [1, 2.5] } }],
    boardFile: expect.stringContaining("V: { min: 1, max: 2.5 }"),
  });
  expect([preview(named("thru.s2p")).boardFile, store.runs()]).toEqual([null, []]);
  imported(sweep, { store, adoptBoard: (text) => parseBoard(Buffer.from(text), "shifter.yaml") });
  expect(store.run(1).board).toMatchObject({ name: "shifter", controls: ["V"] });
});

test("a date that the files do not state is not invented, not by an export either", () => {
  const { store, groups } = imported({ "2019-03-04/d_1V.s2p": touchstone(0.1) });
  expect([store.run(1).provenance.undated, groups[0].startedAt]).toEqual([true, null]);
  for (const format of ["touchstone", "mdif", "archive"]) {
    const again = imported({ file: exported(store, 1, { format }) });
    expect([again.store.run(1).provenance.undated, again.groups[0].startedAt]).toEqual([true, null]);
  }
  const dated = imported({ "d_1V.s2p": touchstone(0.1, "! Date: 2019-03-04T10:00:00Z") });
  expect(dated.store.run(1).provenance.undated).toBeUndefined();
});

test("a second import's serial, operator and tags apply, without the spaces around them", () => {
  const { store } = imported(sweep, { serial: " D-6 ", tags: ["lot 1 "] });
  expect(store.run(1)).toMatchObject({ serial: "D-6", tags: ["lot 1"] });
  const labels = { serial: "D-7 ", operator: "Kim", tags: ["hot"] };
  expect(imported(sweep, { store, ...labels, dryRun: true }).codes).toEqual([]);
  expect(imported(sweep, { store, ...labels })).toMatchObject({ runs: [1], codes: ["run-relabelled"] });
  expect(imported(sweep, { store, serial: " " }).codes).toEqual([]);
  expect(store.run(1)).toMatchObject({
    serial: "D-7",
    operator: "Kim",
    tags: expect.arrayContaining(["hot", "lot 1"]),
  });
});

test("one cause is one finding, however many files share it", () => {
  const files = named(...Array.from({ length: 44 }, (_, step) => `U_DC1=${step / 2}.s2p`));
  const { refused, codes } = imported(
    { ...files, "cut.s2p": touchstone(0.1).slice(0, -8) },
    { board: loadBoard("pi-tuner") },
  );
  expect([refused.length, codes]).toEqual([45, ["bias-missing", "needs-salvage"]]);
});
