import { join } from "node:path";
import { openStore } from "../../db/open.js";
import { FALL_MS } from "../../sim/modbus/bias-board.js";
import { timeConstantMs } from "../../sim/terminal.js";
import { SETTLED_VOLTS } from "../../src/bench/settling.js";
import type { Bias } from "../../src/model/board.js";
import { runCommand, withSimulator } from "../command.js";
import { formatMs, type Row } from "../measure.js";

const GRID = ["U_DC1=0:12:7", "U_DC2=-3:0:7", "U_DC3=0:12:7"];
const GOAL = 0.03;

/**
 * A sweep of 343 states in real time, from its first stored state to its last, against the analyser's reported sweep
 * time plus the time that the simulated bias board's exponentials take. Stairs and the relay count against us.
 */
export default function measure(): Promise<Row[]> {
  return withSimulator(["--realtime"], async ({ folder, bench }) => {
    const db = join(folder, "runs.db");
    const whole = await runCommand([
      "run",
      "sweep",
      "--bench",
      bench,
      "--db",
      db,
      ...GRID.flatMap((axis) => ["--set", axis]),
    ]);
    const store = openStore(db);
    const states = [...store.states(1)];
    const sweepMs = 1000 * (store.run(1).provenance.setup?.sweepSeconds ?? Number.NaN);
    store.close();
    const ownMs = states
      .slice(1)
      .reduce((total, { set }, before) => total + sweepMs + settlingMs(states[before].set, set), 0);
    const tookMs = Date.parse(states[states.length - 1].at) - Date.parse(states[0].at);
    const excess = tookMs / ownMs - 1;
    return [
      {
        work: `A real-time sweep of ${states.length} states, against the instruments' own time`,
        measured: `${formatMs(tookMs)} (the whole process ${formatMs(whole.ms)}) against ${formatMs(ownMs)}`,
        result: `${(100 * excess).toFixed(1)} % over`,
        goal: `within ${100 * GOAL} %`,
        met: excess <= GOAL,
      },
    ];
  });
}

/** The slowest channel's, with all of them starting together. */
function settlingMs(from: Bias, to: Bias): number {
  const times = Object.keys(to).map((control) => {
    const step = Math.max(SETTLED_VOLTS, Math.abs(to[control] - from[control]));
    return timeConstantMs(from[control], to[control], FALL_MS) * Math.log(step / SETTLED_VOLTS);
  });
  return Math.max(...times);
}
