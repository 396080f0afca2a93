import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { openStore } from "../../db/open.js";
import { readBenchFile } from "../../drivers/bench-file.js";
import { timedBias } from "../../src/bench/timed-bias.js";
import { BIN, type Simulator, withSimulator } from "../command.js";
import { atMostRow, formatMs, median, type Row } from "../measure.js";

const BANDS = "B20,B8-DL,B3-DL,B1,B40";
/** The first three boards have no prior. */
const [BOARDS, FIRST_LATER] = [6, 3];
const SCENARIOS = { "one scenario": ["--set", "antenna=hand=bench-hand.s1p"], "three scenarios": [] };

/** Lots on the real-time simulator as it comes, timed from outside: from each scan to the prompt for the next board. */
export default async function measure(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, settings] of Object.entries(SCENARIOS)) {
    await withSimulator(["--realtime"], async (simulator) => {
      const db = join(simulator.folder, "lot.db");
      const times = await timeLot(simulator, ["--db", db, "--set", `bands=${BANDS}`, ...settings]);
      const [first, later] = [times[0], median(times.slice(FIRST_LATER))];
      const needed = await neededMs(simulator, db);
      rows.push(
        atMostRow(
          `A first board, five bands in ${name}, against its instruments and filters`,
          first,
          needed,
          1.25,
          formatMs,
        ),
        atMostRow("A later board of that lot, against the first", later, first, 0.5, formatMs),
      );
    });
  }
  return rows;
}

async function timeLot({ folder, bench, operate }: Simulator, options: readonly string[]): Promise<number[]> {
  const args = [BIN, "lot", "--bench", bench, "--tag", "benchmark", ...options];
  const child = spawn(process.execPath, args, { cwd: folder, stdio: ["pipe", "ignore", "pipe"] });
  const ended = new Promise((resolve) => child.on("exit", resolve));
  const [times, said]: [number[], string[]] = [[], []];
  let scannedAt: number | undefined;
  for await (const line of createInterface({ input: child.stderr })) {
    said.push(line);
    if (!line.includes("Put the next board on")) continue;
    if (scannedAt !== undefined) times.push(performance.now() - scannedAt);
    if (times.length === BOARDS) child.stdin.end();
    else {
      const serial = `SIM-${times.length + 1}`;
      await operate(`swap ${serial}`);
      scannedAt = performance.now();
      child.stdin.write(`${serial}\n`);
    }
  }
  if ((await ended) !== 0) throw new Error(`Not every board passed:\n${said.join("\n")}`);
  return times;
}

/**
 * The time of the first run's sweeps, and of the safe way through its states, back to the first and down to zero, on
 * ideal sources that take the bench file's times. Every message, commit and further wait counts against us.
 */
async function neededMs({ bench }: Simulator, db: string): Promise<number> {
  const store = openStore(db);
  const [states, { setup, stability }] = [store.stateInfos(1), store.provenance(1)];
  store.close();
  const bias = timedBias(readBenchFile(bench));
  await bias.start();
  for (const { set } of [...states, states[0]]) await bias.moveTo(set);
  await bias.makeSafe();
  const sweeps = states.length + (stability?.extraSweeps ?? 0);
  return bias.elapsedMs + 1000 * sweeps * (setup?.sweepSeconds ?? Number.NaN);
}
