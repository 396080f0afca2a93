import { join } from "node:path";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { trueBoard } from "../../sim/board.js";
import type { Bias } from "../../src/base/bias.js";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import type { Board } from "../../src/board/board.js";
import { boardSchema } from "../../src/board/board-file.js";
import { acrossTunables } from "../../src/board/tunables.js";
import { createEvaluator } from "../../src/model/multilinear.js";
import { planStates, randomStates } from "../../src/model/plan.js";
import { type Cost, inScratchFolder, runCommand } from "../command.js";
import { formatMs, type Row } from "../measure.js";

const NOISE = 1e-3 / Math.SQRT2;
const GOAL_MS = 10_000;
const MOST_GROWTH = 1.25;

/** Whole `fit` commands, on simulated runs of 201 points. */
export default async function measure(): Promise<Row[]> {
  const [six, pi] = [ladder(6), loadBoard("pi-tuner")];
  const { ms, stdout } = await fitCost(six, planStates(six, 256));
  const few = await fitCost(pi, randomStates(pi, 1000, seededRandom(1)));
  const many = await fitCost(pi, randomStates(pi, 10_000, seededRandom(1)));
  return [
    {
      work: "Fit of six varactors from 256 states",
      measured: `${formatMs(ms)}, with a cross-validated error of ${JSON.parse(stdout).crossValidatedDb.toFixed(1)} dB`,
      ...{ result: formatMs(ms), goal: "under 10 s", met: ms < GOAL_MS },
    },
    {
      work: "Peak memory of a fit, 10,000 states against 1,000",
      measured: `${many.peakMb.toFixed(0)} MB against ${few.peakMb.toFixed(0)} MB`,
      result: `${(many.peakMb / few.peakMb).toFixed(2)}×`,
      ...{ goal: `under ${MOST_GROWTH}×`, met: many.peakMb < MOST_GROWTH * few.peakMb },
    },
  ];
}

/** Shunt and series varactors in turn, each with a coil and a voltage of its own. */
function ladder(count: number): Board {
  const parts = Array.from({ length: count }, (_, v) => {
    const [here, next, isShunt] = [`n${v}`, `n${v + 1}`, v % 2 === 0];
    const diode = { type: "varactor", part: isShunt ? "SMV1233" : "SMV1234", cathode: `U${v}`, maxVolts: 12 };
    const coil = { type: "inductor", value: isShunt ? "2.2nH" : "12nH", q: 50 };
    return [
      [`C${v}`, { ...diode, nodes: [here, isShunt ? "gnd" : next] }],
      [`L${v}`, { ...coil, nodes: [next, isShunt ? here : "gnd"] }],
    ];
  });
  return boardSchema.parse({ name: "ladder", ports: ["n0", `n${count}`], parts: Object.fromEntries(parts.flat()) });
}

function fitCost(board: Board, states: readonly Bias[]): Promise<Cost & { peakMb: number }> {
  return inScratchFolder((folder) => {
    const db = join(folder, "runs.db");
    const truth = trueBoard(board, { seed: 1 }).model(Float64Array.from(linear(board.startHz, board.stopHz, 201)));
    const [evaluate, random] = [createEvaluator(truth), seededRandom(1)];
    const store = openStore(db, { create: true });
    const run = store.createRun({ procedure: "sweep", status: "done", board });
    store.transaction(() => {
      for (const [index, bias] of states.entries()) {
        const s = evaluate(acrossTunables(board, bias)).map((value) => value + NOISE * gaussian(random));
        store.addState(run, { index, bias, network: { frequencies: truth.frequencies, z0: truth.z0, s } });
      }
    });
    store.close();
    return runCommand(["fit", String(run), "--db", db, "--json"]);
  });
}
