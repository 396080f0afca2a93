import { expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import { editRun } from "../../src/analysis/history/edit-run.js";
import { codesOf } from "../support/findings.js";
import { storeRecalibration, storeSweep } from "../support/history.js";

const activeOf = (store, ...serials) => serials.map((serial) => store.activeTable({ board: "pi-tuner", serial })?.id);
const recalibrated = (...serials) => {
  const store = openStore(":memory:");
  for (const serial of serials) storeRecalibration(store, { serial });
  return store;
};

test("a mistyped serial is corrected with its table, its search entry and a line in the log", () => {
  const store = recalibrated("SN-l2");
  const { changes } = editRun(store, 1, { serial: " SN-12 " });
  expect(changes).toEqual([
    'Changed the serial from "SN-l2" to "SN-12".',
    "Table 1 moved with the run.",
    'Table 1 is now active for serial "SN-12".',
  ]);
  expect(store.events(1).map(({ message }) => message)).toEqual(changes);
  expect(activeOf(store, "SN-l2", "SN-12")).toEqual([undefined, 1]);
  expect([store.runs({ text: "SN-l2" }).length, store.runs({ text: "SN-12" }).length]).toEqual([0, 1]);
});

// Run and table n belong to the nth serial. The expected tables are those of typing the right serial at the time.
test.each([
  ["the other board gets its own table back", ["A", "B", "A"], [3], [1, 3]],
  ["a newer table of the right board stays", ["A", "A", "B"], [2], [1, 3]],
  ["a table that was replaced by mistake becomes active", ["B", "A", "A"], [2], [3, 2]],
  ["two corrections give the same in one order", ["B", "A", "A"], [2, 3], [undefined, 3]],
  ["and in the other", ["B", "A", "A"], [3, 2], [undefined, 3]],
])("after moving a run from A to B, %s", (_, serials, moved, expected) => {
  const store = recalibrated(...serials);
  const before = activeOf(store, "A", "B");
  for (const run of moved) editRun(store, run, { serial: "B" });
  expect(activeOf(store, "A", "B")).toEqual(expected);
  const versions = store.tables({ serial: "B" }).map(({ version }) => version);
  expect(new Set(versions).size).toBe(serials.filter((serial) => serial === "B").length + moved.length);
  for (const run of moved) editRun(store, run, { serial: "A" });
  expect(activeOf(store, "A", "B")).toEqual(before);
});

test("a failed table that the user forced on one board does not displace the good table of another", () => {
  const store = recalibrated("B");
  const { run, table } = storeRecalibration(store, { serial: "A", errorDb: -30 });
  store.activateTable(table);
  const outcome = editRun(store, run, { serial: "B" });
  expect(activeOf(store, "A", "B")).toEqual([undefined, 1]);
  expect(codesOf(outcome)).toEqual(["verification-failed", "not-activated"]);
});

test("entries that were kept from the other board do not become active, or stay so unnoticed", () => {
  const [first, second] = [recalibrated("A"), recalibrated("A")];
  const entries = first.table(1).table.entries.map((entry) => ({ ...entry, keptFrom: "2026-01-01T00:00:00.000Z" }));
  const partial = { serial: "A", table: { entries } };
  for (const store of [first, second]) storeRecalibration(store, partial);
  const mixed = { code: "entries-of-other-serial", values: { table: 2, from: 1 } };
  expect(editRun(first, 2, { serial: "B" }).findings[0]).toMatchObject(mixed);
  expect(activeOf(first, "A", "B")).toEqual([1, undefined]);
  expect(editRun(second, 1, { serial: "B" }).findings).toMatchObject([mixed]);
  editRun(second, 2, { serial: "B" });
  expect(activeOf(second, "A", "B")).toEqual([undefined, 2]);
});

test("a table with fewer bands does not displace a full one", () => {
  const store = recalibrated("B");
  const { run } = storeRecalibration(store, { serial: "A", gains: { B8: -1 } });
  expect(editRun(store, run, { serial: "B" }).findings[0]).toMatchObject({
    code: "lacks-entries",
    values: { of: 1, entry: "B40 free" },
  });
  expect(activeOf(store, "B")).toEqual([1]);
});

test("tags, notes and archiving are logged with what they replace, and an edit that changes nothing is not", () => {
  const store = openStore(":memory:");
  const run = storeSweep(store, [{}], { tags: ["lot-8"], notes: "cold", serial: "A" });
  const edit = { tags: ["lot-7"], notes: "warm", archived: true, serial: "" };
  expect(editRun(store, run, edit).changes.join(" ")).toMatch(
    /"A" to none.*Added.*lot-7.*Removed.*lot-8.*"cold".*Archived/,
  );
  expect(editRun(store, run, edit).changes).toEqual([]);
  expect(store.events(run)).toHaveLength(5);
  expect(store.run(run)).toMatchObject({ ...edit, serial: null, states: 1 });
});

test("a refused edit changes nothing", () => {
  const store = openStore(":memory:");
  const run = storeSweep(store, [], { status: "running", serial: "A" });
  expect(() => editRun(store, run, { serial: "B", notes: "x" })).toThrow(/still measuring/);
  expect(() => editRun(store, run, { tags: [" "], notes: "x" })).toThrow(/cannot be empty/);
  expect(store.run(run)).toMatchObject({ serial: "A", notes: "", status: "running" });
  expect(store.events(run)).toEqual([]);
});
