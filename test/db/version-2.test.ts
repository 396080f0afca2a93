import { createHash } from "node:crypto";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withStore } from "../../db/open.js";
import { scratchFolder } from "../support/scratch.js";

// The fixture holds a sweep of the simulator at two temperatures, and an import through a fixture. It is never replaced:
// every later release must open it. The digests and values were read from it with Python's sqlite3.

test("a version 2 database is whole, with its conditions, readings, raw traces and a model per temperature", () => {
  const path = join(scratchFolder(), "copy.db");
  copyFileSync(join(import.meta.dirname, "fixtures", "version-2.db"), path);
  withStore(path, (store) => {
    const digests = [1, 2].map((run) => {
      const hash = createHash("sha256");
      for (const { network, uncorrected } of store.states(run)) hash.update(network.s).update(uncorrected?.raw.s ?? "");
      return hash.digest("hex").slice(0, 16);
    });
    expect(digests).toEqual(["67e68dbab7aa9aa2", "cb1a5a0edbca08be"]);
    expect(store.stateInfos(1).map(({ conditions }) => conditions.temperature)).toEqual([
      -30, -30, -30, -30, 70, 70, 70, 70,
    ]);
    expect(store.state(1, 7).readings).toEqual({ leakage: 5.882988e-7 });
    expect(store.run(1).provenance.units).toEqual({ temperature: "°C", leakage: "A" });
    expect(store.run(2).provenance.fixtures[1].network.frequencies).toEqual(Float64Array.of(8e8, 9e8, 1e9));
    const models = store.models(1).map(({ id, conditions }) => [conditions, store.model(id).model.conditions]);
    expect(models).toEqual([70, -30].map((temperature) => [{ temperature }, { temperature }]));
  });
});
