import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openStore } from "../../db/open.js";
import { FALL_MS } from "../../sim/bias-board.js";
import { timeConstantMs } from "../../sim/terminal.js";
import { SETTLED_VOLTS } from "../../src/bench/settling.js";
import { runCommand, withSimulator } from "../command.js";
import { formatMs, type Row } from "../measure.js";

const STEP_VOLTS = 1;
const GRID = ["U_DC1=0:7:8", "U_DC2=-7:0:8", "U_DC3=0:7:8"];
const FILTER_MS = 20;
const GOAL = 0.03;

/** Behind a faster source with the time constant τs, a filter leaves τf / (τf − τs) · exp(−t / τf) of a step. */
const LEFT_VOLTS = (STEP_VOLTS * FILTER_MS) / (FILTER_MS - timeConstantMs(STEP_VOLTS, 0, FALL_MS));
/** The least `settle` that brings a falling step of the grid to within 1 mV. */
const SETTLE_MS = Math.ceil(FILTER_MS * Math.log(LEFT_VOLTS / SETTLED_VOLTS));

/**
 * A real-time sweep behind 20 ms bias filters, with the simulator's other flaws on. The time from the first stored
 * state to the last is set against one sweep of the analyser and one `settle` per state. The first rises, the relay and
 * the sweeps that check the settling count against us; they take about a second, however long the run is.
 */
export default function measure(): Promise<Row[]> {
  return withSimulator(["--realtime", "--flaw", `filter=${FILTER_MS}ms`], async ({ folder, bench }) => {
    // The polarity relay's own `settle` stands inside braces, and stays.
    writeFileSync(bench, readFileSync(bench, "utf8").replace(/^( +)settle: \d+ms$/gm, `$1settle: ${SETTLE_MS}ms`));
    const db = join(folder, "runs.db");
    const axes = GRID.flatMap((axis) => ["--set", axis]);
    const whole = await runCommand(["run", "sweep", "--bench", bench, "--db", db, ...axes]);
    const store = openStore(db);
    const states = [...store.states(1)];
    const sweepMs = 1000 * (store.run(1).provenance.setup?.sweepSeconds ?? Number.NaN);
    store.close();
    const ownMs = (states.length - 1) * (sweepMs + SETTLE_MS);
    const tookMs = Date.parse(states[states.length - 1].at) - Date.parse(states[0].at);
    const excess = tookMs / ownMs - 1;
    return [
      {
        work: `A real-time sweep of ${states.length} states behind ${FILTER_MS} ms filters, against the instruments' and filters' own time`,
        measured: `${formatMs(tookMs)} (the whole process ${formatMs(whole.ms)}) against ${formatMs(ownMs)}`,
        result: `${(100 * excess).toFixed(1)} % over`,
        goal: `within ${100 * GOAL} %`,
        met: excess <= GOAL,
      },
    ];
  });
}
