import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { openStore } from "../../db/open.js";
import { sqlite } from "../../db/sqlite.js";
import { messageOf } from "../../src/findings/errors.js";
import type { RunSummary } from "../../src/records/records.js";
import { startServer } from "../../web/server/start.js";
import { type Findings, runTrial } from "./trial.js";

// `npm run soak -- RUNS FIRST_SEED`. The seed fixes what happens; when it strikes also depends on the machine.

const [runs = 200, firstSeed = 1] = process.argv.slice(2).map(Number);
/** Benches at work at once, all writing to the one database. */
const LANES = 2;

const folder = mkdtempSync(join(tmpdir(), "tunebench-soak-"));
const db = join(folder, "soak.db");
const store = openStore(db, { create: true });
const server = await startServer({ db, port: 0 });
const findings: Findings = {
  kills: 0,
  faults: 0,
  states: 0,
  slowestZeroMs: 0,
  worstExcursionVolts: 0,
  worstDifferenceDb: -300,
  failures: [],
};
const shown = new Map<number, number>();
let [started, failedTrials, reads] = [0, 0, 0];
let over = false;

async function get<T>(path: string): Promise<T> {
  const response = await fetch(new URL(path, server.url));
  if (!response.ok) throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
  reads++;
  return (await response.json()) as T;
}

async function readDashboard(): Promise<void> {
  for (; !over; await sleep(50)) {
    try {
      const listed = await get<RunSummary[]>("/api/runs?limit=4");
      for (const { run, states } of listed) shown.set(run, states);
      if (listed[0]?.states) await get(`/api/runs/${listed[0].run}/states/${listed[0].states - 1}`);
    } catch (error) {
      findings.failures.push(`The dashboard: ${messageOf(error)}`);
    }
  }
}

async function lane(): Promise<void> {
  while (started < runs) {
    const seed = firstSeed + started++;
    await runTrial({ seed, folder, db, store, shown: (run) => shown.get(run) ?? 0 }, findings);
    if (findings.failures.some((failure) => failure.startsWith(`Seed ${seed}:`))) failedTrials++;
    if (seed % 20 === 0)
      console.log(`Seed ${seed}: ${findings.kills} kills and ${findings.failures.length} failures so far`);
  }
}

const reading = readDashboard();
await Promise.all(Array.from({ length: LANES }, lane));
over = true;
await reading;
await server.close();
store.close();

const database = new (sqlite())(db);
const integrity = database.pragma("integrity_check", { simple: true });
database.close();
if (integrity !== "ok") findings.failures.push(`integrity_check: ${integrity}`);

console.log(`${runs} runs, ${findings.kills} kills, ${findings.faults} faults, ${findings.states} states, ${reads} dashboard reads
Slowest Modbus outputs to zero after a kill: ${findings.slowestZeroMs.toFixed(0)} ms
Furthest out of range: ${(1000 * findings.worstExcursionVolts).toFixed(1)} mV
Largest difference from an undisturbed run: ${findings.worstDifferenceDb.toFixed(1)} dB
integrity_check: ${integrity}`);
for (const failure of findings.failures) console.error(failure);
console.log(`soak: ${runs - failedTrials} passed, ${failedTrials} failed`);
if (findings.failures.length === 0) rmSync(folder, { recursive: true });
else {
  console.error(`The database is kept in ${folder}.`);
  process.exitCode = 1;
}
