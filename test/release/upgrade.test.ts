import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { openStore } from "../../db/open.js";
import { candidateOf } from "../../src/analysis/activate-table.js";
import { report } from "../../src/analysis/report/report.js";
import { model } from "../../src/records/model.js";
import { runFields } from "../../src/records/records.js";
import { table } from "../../src/records/table.js";
import { objectionsTo } from "../../src/tuning/activation.js";
import { codesOf } from "../support/findings.js";
import { scratchFolder } from "../support/scratch.js";
import { FIXTURES, releases } from "./lab.js";

function storeOf(release) {
  const path = join(scratchFolder(), "tunebench.db");
  writeFileSync(path, gunzipSync(readFileSync(join(FIXTURES, release, "database.db.gz"))));
  const store = openStore(path);
  onTestFinished(() => store.close());
  return store;
}

test.each(releases())("what %s stored is read in today's shapes, with no key left over", (release) => {
  const store = storeOf(release);
  const documents = [
    ...store.runs().map(({ run }) => [runFields.provenance, store.run(run).provenance]),
    ...store.models().map(({ id }) => [model, store.model(id).model]),
    ...store.tables().map(({ id }) => [table, store.table(id).table]),
  ];
  expect(documents.length).toBeGreaterThan(6);
  for (const [schema, document] of documents) expect(schema.parse(document)).toEqual(document);
});

test("the boards of 0.2.0 are judged by what its runs found", () => {
  const { boards } = report(storeOf("0.2.0"), {}).document;
  expect(Object.fromEntries(boards.map(({ serial, verdict }) => [serial, verdict]))).toMatchObject({
    ...{ KEPT: "passed", TUNED: "passed", BANKS: "passed", "PART-OFF": "failed", "FAILED-CHECK": "failed" },
    ...{ THRU: "untested", "LOST-LINK": "untested", OBJECTIONS: "untested" },
    ...{ UNCORRECTED: "untested", STRETCHED: "untested" },
  });
});

test("what spoke against a table of 0.2.0 still does, also after its run is edited", () => {
  const store = storeOf("0.2.0");
  const against = (serial) => codesOf(objectionsTo(candidateOf(store, store.table(store.tables({ serial })[0].id))));
  for (const { run } of store.runs()) store.updateRun(run, { notes: "edited" });
  expect(["KEPT", "STRETCHED"].map(against)).toEqual([[], ["stretched"]]);
  expect(against("OBJECTIONS")).toEqual(expect.arrayContaining(["verification-failed", "older-objection"]));
});
