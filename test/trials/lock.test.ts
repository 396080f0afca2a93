import { expect, onTestFinished, test } from "vitest";
import { readBenchFile } from "../../drivers/bench-file.js";
import { briefHolder } from "../../station/ownership/acquire.js";
import { tryLock } from "../../station/ownership/lock.js";
import { cli } from "../support/cli.js";
import { simBench } from "../support/sim.js";

test.each([
  ["gives no proper answer", () => undefined],
  ["only reads the instruments, and never lets go", () => briefHolder("a check")],
])("off does not hang on a lock whose holder %s", async (_, onRequest) => {
  const bench = await simBench();
  const lock = await tryLock(readBenchFile(bench.path).addresses, onRequest);
  onTestFinished(lock.release);
  const { code, json } = await cli(["off", "--bench", bench.path, "--json"]);
  expect([code, json().safe]).toEqual([0, true]);
});
