import { loadBoard } from "../../boards/load.js";
import { SCENARIOS, simAntenna } from "../../sim/antenna.js";
import { trueBoard } from "../../sim/board.js";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { acrossTunables } from "../../src/board/tunables.js";
import { fitEmbedding } from "../../src/model/embedding/fit.js";
import { evaluate } from "../../src/model/multilinear.js";
import { planStates } from "../../src/model/plan.js";
import { buildTable } from "../../src/tuning/build-table.js";
import { median, type Row, timed } from "../measure.js";

const GOAL_MS = 2000;
const NOISE = 1e-3 / Math.SQRT2;

export default async function table(): Promise<Row[]> {
  const board = loadBoard("pi-tuner");
  const random = seededRandom(1);
  const truth = trueBoard(board, { seed: 1 }).model(Float64Array.from(linear(board.startHz, board.stopHz, 201)));
  const samples = planStates(board, 32, random).map((bias) => {
    const network = evaluate(truth, acrossTunables(board, bias));
    return { bias, network: { ...network, s: network.s.map((value) => value + NOISE * gaussian(random)) } };
  });
  const model = fitEmbedding(board, samples);
  const antennaAxis = Float64Array.from(linear(600e6, 3e9, 401));
  const scenarios = SCENARIOS.map((name) => ({ name, file: name, antenna: simAntenna(board, name, antennaAxis) }));
  const times: number[] = [];
  for (let round = 0; round < 5; round++) times.push(await timed(() => buildTable(model, { scenarios })));
  // A command builds one table, so the first round, which includes compiling the code, is the one that counts.
  const [first] = times;
  return [
    {
      work: `Lookup table of ${board.bands.length} bands × ${scenarios.length} scenarios, and the states across scenarios`,
      measured: `${first.toFixed(0)} ms at first, then ${median(times.slice(1)).toFixed(0)} ms`,
      result: `${(first / 1000).toFixed(2)} s`,
      goal: "under 2 s",
      met: first < GOAL_MS,
    },
  ];
}
