import { independentBoard } from "../../benchmarks/independent/board.js";
import { independentAntenna } from "../../benchmarks/independent/gain.js";
import { linear } from "../../src/base/spacing.js";
import { fitEmbedding } from "../../src/model/embedding/fit.js";
import { planStates } from "../../src/model/plan.js";
import { piTuner } from "./true-board.js";

const frequencies = Float64Array.from([...linear(780e6, 970e6, 11), ...linear(2.3e9, 2.5e9, 6)]);

export const antennaScenario = {
  name: "free",
  file: "free.s1p",
  antenna: { frequencies, z0: [50], s: Float64Array.from([...frequencies].flatMap(independentAntenna)) },
};

/** The independent board, with varactors that gain 0.3 % of capacitance per kelvin. */
export function warmBoard(build, temperature = 25) {
  const board = independentBoard(build);
  return (hz, bias) => board(hz, bias, 1 + 0.003 * (temperature - 25));
}

function samplesOf(truth, count = 24) {
  return planStates(piTuner, count).map((bias) => ({
    bias,
    network: {
      frequencies,
      z0: [50, 50],
      s: Float64Array.from([...frequencies].flatMap((hz) => truth(hz, bias).flat())),
    },
  }));
}

/** A model that is fitted to that board; with a `temperature`, it says so. */
export function warmModel(build, temperature = undefined) {
  const model = fitEmbedding(piTuner, samplesOf(warmBoard(build, temperature)));
  return temperature === undefined ? model : { ...model, conditions: { temperature }, units: { temperature: "°C" } };
}
