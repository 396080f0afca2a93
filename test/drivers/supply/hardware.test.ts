import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { loadBoard } from "../../../boards/load.js";
import { readBenchFile } from "../../../drivers/bench-file.js";
import { connectSupply } from "../../../drivers/connect.js";
import { addressOf } from "../../../drivers/transport/resource.js";
import { startSimBench } from "../../../sim/bench.js";
import { tryLock } from "../../../station/ownership/lock.js";
import { drivingContract, readingContract } from "./contract.js";

const hardware = process.env.TUNEBENCH_HARDWARE;
// The driving tests know nothing of the board's limits, so someone has to vouch that no board is there.
const mayDrive = !hardware || process.env.TUNEBENCH_OUTPUTS === "disconnected";
const file = readBenchFile(hardware || (await simulatedBenchFile()), { biasOnly: true });

async function simulatedBenchFile() {
  const sim = await startSimBench({ board: loadBoard("pi-tuner"), boardName: "pi-tuner" });
  const folder = mkdtempSync(join(tmpdir(), "tunebench-test-"));
  afterAll(() => sim.close().finally(() => rmSync(folder, { recursive: true })));
  sim.writeBench(join(folder, "bench.yaml"));
  return join(folder, "bench.yaml");
}

it("has a supply in the bench file", () => {
  expect(Object.keys(file.supplies)).not.toEqual([]);
});

describe.each(Object.keys(file.supplies))("supply %s of the bench file", (name) => {
  beforeAll(async () => {
    const holder = { name: "the supply contract suite", brief: false, db: null, progress: null };
    const lock = await tryLock([addressOf(file.supplies[name].resource)], () => holder);
    if (!lock) throw new Error(`${name} is in use by another tunebench process.`);
    return () => lock.release();
  });

  async function open() {
    const supply = await connectSupply(file, name, {});
    onTestFinished(() => supply.close());
    return { supply };
  }

  readingContract(open);
  if (mayDrive) drivingContract(open);
});
