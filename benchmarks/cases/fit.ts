import { join } from "node:path";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { trueBoard } from "../../sim/board.js";
import type { Bias } from "../../src/base/bias.js";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { varactorsOf } from "../../src/board/board.js";
import { acrossTunables } from "../../src/board/tunables.js";
import type { FittedModel } from "../../src/model/fitted.js";
import { type BoardModel, evaluate } from "../../src/model/multilinear.js";
import { fitModel, planStates, predict, randomStates, residual } from "../../src/model/public.js";
import type { Network } from "../../src/rf/network.js";
import { runCommand, withSimulator } from "../command.js";
import { formatMs, type Row, timed } from "../measure.js";

const SEED = 1;
const GRID_STEPS = 13;
const NOISE = 1e-3 / Math.SQRT2;
const board = loadBoard("pi-tuner");

export default async function fit(): Promise<Row[]> {
  return [await fitTime(), await againstGrid()];
}

/** A command fits once, so the first fit, which includes compiling the code, is the one that counts. */
async function fitTime(): Promise<Row> {
  const random = seededRandom(SEED);
  const truth = trueBoard(board, { seed: SEED }).model(Float64Array.from(linear(board.startHz, board.stopHz, 201)));
  const samples = planStates(board, 32, random).map((bias) => {
    const network = evaluate(truth, acrossTunables(board, bias));
    return { bias, network: { ...network, s: network.s.map((value) => value + NOISE * gaussian(random)) } };
  });
  const ms = await timed(() => fitModel(board, samples));
  const work = "Embedding fit of 32 states × 201 points, cross-validation included";
  return { work, measured: formatMs(ms), result: formatMs(ms), goal: "under 5 s", met: ms < 5000 };
}

/** The grid has no noise, and takes the better of two spacings; the model has the simulator's noise. */
async function againstGrid(): Promise<Row> {
  const { model, sweeps } = await recalibrate();
  const truth = trueBoard(board, { seed: SEED }).model(model.frequencies);
  const unseen = randomStates(board, 200, seededRandom(SEED + 1));
  const errorOf = (guess: (bias: Bias) => Network): number =>
    residual(unseen.map((bias) => [guess(bias), evaluate(truth, acrossTunables(board, bias))])).rmsDb;
  const modelDb = errorOf((bias) => predict(model, bias));
  const voltsDb = errorOf((bias) => interpolated(truth, bias, Number, Number));
  const logDb = errorOf((bias) => interpolated(truth, bias, Math.log1p, Math.expm1));
  const [fewer, better] = [GRID_STEPS ** 3 / sweeps, Math.min(voltsDb, logDb) - modelDb];
  return {
    work: "Sweeps to fit and check a model, and its error, against an interpolated 13×13×13 grid",
    measured:
      `${sweeps} sweeps and ${modelDb.toFixed(1)} dB against ${GRID_STEPS ** 3} and ${voltsDb.toFixed(1)} dB ` +
      `(${logDb.toFixed(1)} dB if spaced in log(1 + V))`,
    result: `${fewer.toFixed(0)}× fewer, ${better.toFixed(1)} dB better`,
    goal: "40× fewer, 15 dB better",
    met: fewer >= 40 && better >= 15,
  };
}

function recalibrate(): Promise<{ model: FittedModel; sweeps: number }> {
  return withSimulator(["--seed", String(SEED)], async ({ folder, bench }) => {
    const db = join(folder, "runs.db");
    await runCommand(["run", "recalibrate", "--bench", bench, "--db", db, "--seed", String(SEED), "--set", "bands=B8"]);
    const store = openStore(db);
    try {
      return {
        model: store.model(1).model,
        sweeps: store.stateInfos(1).filter(({ label }) => label !== "verify").length,
      };
    } finally {
      store.close();
    }
  });
}

/** Trilinear interpolation between the eight grid states around a bias, on a grid that is even in `scale(volts)`. */
function interpolated(
  truth: BoardModel,
  bias: Bias,
  scale: (volts: number) => number,
  unscale: (x: number) => number,
): Network {
  let corners = [{ across: [] as number[], weight: 1 }];
  for (const [v, volts] of acrossTunables(board, bias).entries()) {
    const step = scale(varactorsOf(board)[v].maxVolts) / (GRID_STEPS - 1);
    const below = Math.min(GRID_STEPS - 2, Math.floor(scale(volts) / step));
    corners = corners.flatMap(({ across, weight }) =>
      [below, below + 1].map((node) => ({
        across: [...across, unscale(node * step)],
        weight: weight * (1 - Math.abs(scale(volts) / step - node)),
      })),
    );
  }
  const networks = corners.map(({ across }) => evaluate(truth, across));
  const blend = (at: number): number => corners.reduce((sum, { weight }, n) => sum + weight * networks[n].s[at], 0);
  return { ...networks[0], s: networks[0].s.map((_, at) => blend(at)) };
}
