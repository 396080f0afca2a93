import { loadBoard } from "../../boards/load.js";
import { SCENARIOS, simAntenna } from "../../sim/antenna.js";
import { trueBoard } from "../../sim/board.js";
import { seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { varactorsOf } from "../../src/board/board.js";
import { parseBoard } from "../../src/board/board-file.js";
import { biasFromAcross, isLegal } from "../../src/board/limits.js";
import { acrossTunables } from "../../src/board/tunables.js";
import { createEvaluator } from "../../src/model/multilinear.js";
import { parameterName } from "../../src/rf/network.js";

export const piTuner = loadBoard("pi-tuner");

export function boardOf(yaml) {
  return parseBoard(new TextEncoder().encode(yaml), "test.yaml");
}

export function axis(board, points) {
  return Float64Array.from(linear(board.startHz, board.stopHz, points));
}

/** The simulated antenna's scenarios, on a grid of their own. */
export function scenariosOf(board, frequencies = Float64Array.from(linear(600e6, 3e9, 401))) {
  return SCENARIOS.map((name) => ({ name, file: `${name}.s1p`, antenna: simAntenna(board, name, frequencies) }));
}

/** What a perfect fit of a simulated board would give; with `scenario`, of the board with its antenna on. */
export function exactModel(board, { seed = 1, ageing = 0, scenario = undefined, frequencies = axis(board, 201) } = {}) {
  const antenna = scenario && simAntenna(board, scenario, frequencies);
  const { z0, coefficients, curves } = trueBoard(board, { seed, ageing }).model(frequencies, antenna);
  return {
    kind: "embedding",
    board,
    frequencies,
    z0,
    coefficients,
    parameters: z0.flatMap((_, row) => z0.map((_, column) => parameterName(row, column))),
    curves: varactorsOf(board).map(({ name, maxVolts }, v) => {
      const volts = linear(0, 1, 129).map((share) => (1 + maxVolts) ** share - 1);
      const rows = volts.map(curves[v]);
      return { name, volts, farads: rows.map((row) => row.farads), ohms: rows.map((row) => row.ohms) };
    }),
    report: { states: 32, residualDb: -60, crossValidatedDb: -58, outliers: [], findings: [], values: [] },
  };
}

/**
 * The objective of a bias on the true board, in dB and higher for better. It shares nothing with the tables' code:
 * the board is solved at nine frequencies per range, and the formulas are written out.
 */
export function trueScore(board, { seed = 1, ageing = 0, band, scenario, objective = "gain" }) {
  const frequencies = Float64Array.from(
    band.ranges.flatMap(({ startHz, stopHz }) => linear(startHz, stopHz, 9)),
  ).sort();
  const antenna = simAntenna(board, scenario, frequencies);
  const evaluate = createEvaluator(
    trueBoard(board, { seed, ageing }).model(frequencies, objective === "gain" ? undefined : antenna),
  );
  const size = (s, index) => s[2 * index] ** 2 + s[2 * index + 1] ** 2;
  const share = {
    gain(s, point) {
      const [a, b, re, im] = [s[8 * point + 6], s[8 * point + 7], antenna.s[2 * point], antenna.s[2 * point + 1]];
      return (
        (size(s, 4 * point + 2) * (1 - size(antenna.s, point))) / ((1 - a * re + b * im) ** 2 + (a * im + b * re) ** 2)
      );
    },
    reflection: (s, point) => 1 / size(s, point),
    efficiency: (s, point) =>
      1 - Math.max(size(s, 4 * point) + size(s, 4 * point + 2), size(s, 4 * point + 1) + size(s, 4 * point + 3)),
  }[objective];
  return (bias) => {
    const s = evaluate(acrossTunables(board, bias));
    let least = Infinity;
    for (let point = 0; point < frequencies.length; point++) least = Math.min(least, share(s, point));
    return 10 * Math.log10(least);
  };
}

/** The best score of any legal state, by brute force: random states, then ever smaller random steps from the best. */
export function bruteForce(board, score, effort = 1500) {
  const random = seededRandom(7);
  const varactors = varactorsOf(board);
  const rate = (shares) => {
    const across = varactors.map(({ name, maxVolts }, v) => [name, (1 + maxVolts) ** shares[v] - 1]);
    const bias = biasFromAcross(board, Object.fromEntries(across));
    return { shares, value: isLegal(board, bias) ? score(bias) : -Infinity };
  };
  const near = (shares, reach) => shares.map((share) => Math.min(1, Math.max(0, share + reach * (2 * random() - 1))));
  const starts = Array.from({ length: effort }, () =>
    rate(
      near(
        varactors.map(() => 0.5),
        0.55,
      ),
    ),
  ).sort((a, b) => b.value - a.value);
  const ends = [0, 1, 3, 7, 15, 31].map((rank) => {
    let best = starts[rank];
    for (let step = 0; step < effort / 4; step++) {
      const next = rate(near(best.shares, 0.2 * 0.005 ** ((4 * step) / effort)));
      if (next.value > best.value) best = next;
    }
    return best.value;
  });
  return Math.max(...ends);
}

/** Options for `runOnModel`: the simulated board with noise, and with `scenario` its antenna on. */
export function onTrueBoard(board, { seed = 1, ageing = 0, scenario = undefined, sweep = {} } = {}) {
  const truth = trueBoard(board, { seed, ageing });
  return {
    board,
    seed,
    noiseDb: -60,
    description: { antennas: scenariosOf(board), sweep: { ...sweep, ...(scenario && { ports: board.radioPorts }) } },
    modelAt: (frequencies) => truth.model(frequencies, scenario && simAntenna(board, scenario, frequencies)),
  };
}
