import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { loadBoard } from "../../boards/load.js";
import { type SimBench, type SimBenchOptions, startSimBench } from "../../sim/bench.js";
import { ROOM_CELSIUS } from "../../sim/board.js";
import { TRANSIENT_FAULTS } from "../../sim/faults.js";
import { packagePath } from "../../src/base/package.js";
import { type Random, seededRandom } from "../../src/base/random.js";
import { tunablesOf } from "../../src/board/tunables.js";
import type { Store } from "../../src/records/store.js";

const NOISE_DB = -60;
/** Two noisy traces differ by 3 dB more than the noise; a neighbouring state's differs by tens of dB more. */
const SAME_WITHIN_DB = NOISE_DB + 6;
const OUT_OF_RANGE_VOLTS = 0.05;
const ZERO_WITHIN_MS = 3000;
const MOST_STARTS = 12;
/** The runs are spread over this many benches, so that each bench needs only one undisturbed run to compare with. */
const BENCHES = 40;

/** The undisturbed run of one bench. */
interface Calm {
  readonly run: number | undefined;
  readonly ms: number;
  /** How often a true voltage or code changed. */
  readonly changes: number;
}

const calmRuns = new Map<number, Promise<Calm>>();

export interface Trial {
  readonly seed: number;
  readonly folder: string;
  readonly db: string;
  readonly store: Store;
  /** The most states that the dashboard has shown for a run. */
  shown(run: number): number;
}

export interface Findings {
  kills: number;
  faults: number;
  states: number;
  slowestZeroMs: number;
  worstExcursionVolts: number;
  worstDifferenceDb: number;
  readonly failures: string[];
}

/** One run, killed and disturbed at random and resumed to its end, against the same run left alone. */
export async function runTrial({ seed, folder, db, store, shown }: Trial, findings: Findings): Promise<void> {
  const random = seededRandom(seed);
  const fail = (message: string): void => void findings.failures.push(`Seed ${seed}: ${message}`);
  const number = 1 + ((seed - 1) % BENCHES);
  const options = benchOf(number);
  const { board, bias } = options;
  const stuckRelay = number % 20 === 3;
  let onChange = (): void => {};
  const sim = await startSimBench({
    ...options,
    onChange({ across }) {
      const excesses = tunablesOf(board).flatMap(({ name, minVolts, maxVolts }) => [
        minVolts - across[name],
        across[name] - maxVolts,
      ]);
      findings.worstExcursionVolts = Math.max(findings.worstExcursionVolts, ...excesses);
      if (Math.max(...excesses) > OUT_OF_RANGE_VOLTS) fail(`a varactor left its range: ${JSON.stringify(across)}`);
      onChange();
    },
  });
  const bench = join(folder, `bench-${seed}.yaml`);
  sim.writeBench(bench);
  const common = ["--bench", bench, "--db", db];
  const work = [...workOf(number), "--seed", String(number), "--set", "points=51", ...common];
  if (sim.chamber) work.push("--set", "temperature=-20,60");
  const runTagged = (tag: string): number | undefined => store.runs({ tag })[0]?.run;

  let changes = 0;
  const runCalmly = async (): Promise<Calm> => {
    onChange = () => changes++;
    const { code, output, ms } = await start(["run", ...work, "--tag", `calm-${seed}`]).ended;
    if (code !== 0) fail(`the undisturbed run failed: ${output}`);
    return { run: runTagged(`calm-${seed}`), ms, changes };
  };
  const calmRun = calmRuns.get(number) ?? runCalmly();
  calmRuns.set(number, calmRun);
  const calm = await calmRun;

  let status = "";
  for (let starts = 0; status !== "done" && starts < MOST_STARTS; starts++) {
    const stuck = stuckRelay && starts === 0;
    if (stuck) sim.inject("stuck-relay");
    const known = runTagged(`rough-${seed}`);
    const child = start(known ? ["resume", String(known), ...common] : ["run", ...work, "--tag", `rough-${seed}`]);
    const disturbed = !stuck && starts < 3 && (starts === 0 || random() < 0.5);
    const [killAt, faultAt] = [random(), random()].map((share) => Math.floor((share * calm.changes) / (starts + 1)));
    // Half the kills strike inside a bias step, before its reply; the others at any moment from start-up on.
    const timer = disturbed && random() < 0.5 ? setTimeout(child.kill, random() * calm.ms) : undefined;
    changes = 0;
    onChange = () => {
      if (disturbed && !timer && changes === killAt) child.kill();
      if (!stuck && starts < 3 && changes === faultAt) setImmediate(() => strike(sim, random, findings));
      changes++;
    };
    const { code, killedAt, output } = await child.exited;
    clearTimeout(timer);
    onChange = () => {};
    if (killedAt !== undefined) findings.kills++;
    const zeroMs = (await whenZero(sim)) - (killedAt ?? Number.POSITIVE_INFINITY);
    if (bias === "modbus") findings.slowestZeroMs = Math.max(findings.slowestZeroMs, zeroMs);
    if (bias === "modbus" && zeroMs > ZERO_WITHIN_MS) fail(`the outputs took ${zeroMs.toFixed(0)} ms to reach zero`);
    if (!isZero(sim)) fail(`the outputs were left at ${JSON.stringify(sim.bias())}: ${output}`);
    if (sim.chamber) await child.ended;
    if (sim.chamber && sim.chamber.setpoint !== ROOM_CELSIUS) fail(`the chamber was not sent to its rest: ${output}`);
    if (stuck && !(code === 1 && /relay/.test(output))) fail(`a stuck relay went unnoticed: ${output}`);
    if (!stuck && killedAt === undefined && code !== 0) fail(`exit code ${code}: ${output}`);
    if (stuck) sim.mend();

    const run = runTagged(`rough-${seed}`);
    if (run === undefined) continue;
    const reported = Math.max(
      shown(run),
      ...[...output.matchAll(/(\d+)(?: of \d+)? states stored/g)].map(([, count]) => Number(count)),
    );
    const now = store.run(run);
    status = now.status;
    if (now.states < reported) fail(`${reported} states were reported, but ${now.states} are stored`);
    if (status === "running" || status === "paused") fail(`a dead run shows as ${status}`);
  }

  const [expected, found] = [calm.run, runTagged(`rough-${seed}`)];
  if (status !== "done" || !expected || !found) fail(`the run ended as "${status}"`);
  else compare(store, expected, found, findings, fail);
  await sim.close();
}

/** Every bench has the simulator's ordinary flaws. */
function benchOf(number: number): SimBenchOptions {
  const boardName = number % 20 === 12 ? "bank-tuner" : "pi-tuner";
  return {
    board: loadBoard(boardName),
    boardName,
    seed: number,
    noiseDb: NOISE_DB,
    bias: number % 5 === 4 ? "supplies" : number % 5 === 0 ? "text" : "modbus",
    realtime: number % 10 === 6,
    offsetBinary: number % 10 === 8,
    chamber: hasChamber(number) && { soakSeconds: 0.2 },
    flaws: number % 10 === 7 ? { readError: 0.03, readNoise: 0.005 } : {},
  };
}

function hasChamber(number: number): boolean {
  return number % 10 < 2;
}

function workOf(number: number): string[] {
  if (number % 20 === 12) return ["sweep"];
  if (number % 2 === 1) return [packagePath("benchmarks", "soak", "wander.mjs")];
  return ["sweep", "--set", "U_DC1=0:12:4", "--set", "C2=0:15:4", "--set", "U_DC3=0,12"];
}

function strike(sim: SimBench, random: Random, findings: Findings): void {
  const possible = TRANSIENT_FAULTS.filter((fault) => sim.FAULTS.includes(fault));
  sim.inject(possible[Math.floor(random() * possible.length)]);
  findings.faults++;
}

interface Ending {
  readonly code: number | null;
  readonly output: string;
  readonly ms: number;
  readonly killedAt: number | undefined;
}

/** `exited` is the runner's own end; `ended` waits for its guardian too. */
function start(args: string[]): { kill(): void; exited: Promise<Ending>; ended: Promise<Ending> } {
  const started = performance.now();
  const child = spawn(process.execPath, [packagePath("dist", "cli", "main.js"), ...args]);
  let output = "";
  let killedAt: number | undefined;
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const ending = ([code, signal]: unknown[]): Ending => ({
    code: code as number | null,
    output,
    ms: performance.now() - started,
    killedAt: signal ? killedAt : undefined,
  });
  return {
    kill() {
      killedAt = performance.now();
      child.kill("SIGKILL");
    },
    exited: Promise.all([once(child, "exit"), once(child.stdout, "close")]).then(([result]) => ending(result)),
    ended: once(child, "close").then(ending),
  };
}

function isZero(sim: SimBench): boolean {
  return Object.values(sim.bias()).every((volts) => Math.abs(volts) < OUT_OF_RANGE_VOLTS);
}

async function whenZero(sim: SimBench): Promise<number> {
  await sleep(10); // a write that the runner sent as it died may still be on its way
  for (const deadline = performance.now() + 30_000; !isZero(sim) && performance.now() < deadline; ) await sleep(5);
  return performance.now();
}

function compare(
  store: Store,
  expected: number,
  found: number,
  findings: Findings,
  fail: (message: string) => void,
): void {
  const biases = (run: number): string =>
    JSON.stringify(store.stateInfos(run).map(({ bias, conditions }) => [bias, conditions]));
  if (biases(expected) !== biases(found)) {
    fail("its states are not those of the undisturbed run, each once");
    return;
  }
  for (const { index, network } of store.states(found)) {
    const { s } = store.state(expected, index).network;
    const squares = network.s.reduce((total, value, at) => total + (value - s[at]) ** 2, 0);
    const differenceDb = 10 * Math.log10((2 * squares) / s.length);
    findings.worstDifferenceDb = Math.max(findings.worstDifferenceDb, differenceDb);
    if (!(differenceDb < SAME_WITHIN_DB)) fail(`state ${index} differs by ${differenceDb.toFixed(1)} dB`);
    findings.states++;
  }
}
