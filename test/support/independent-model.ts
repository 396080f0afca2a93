import { generator, mul, ONE, size, sub } from "../../benchmarks/independent/arithmetic.js";
import { fitModel } from "../../src/model/choice/fit.js";
import { planStates } from "../../src/model/plan.js";
import { piTuner } from "./true-board.js";

/** The product's model of an independent board, from 32 states with noise at −60 dB, swept over `bands`. */
export function fittedTo(board, bands, warmth = 1) {
  const random = generator(3);
  const edges = bands.flatMap(({ ranges }) => ranges);
  const points = edges.flatMap(({ startHz, stopHz }) =>
    [0, 1, 2, 3, 4].map((at) => startHz + (at / 4) * (stopHz - startHz)),
  );
  const frequencies = Float64Array.from(new Set(points)).sort();
  const samples = planStates(piTuner, 32).map((bias) => {
    const s = [...frequencies].flatMap((hz) => board(hz, bias, warmth).flat());
    return {
      bias,
      network: { frequencies, z0: [50, 50], s: Float64Array.from(s, (x) => x + 2.4e-3 * (random() - 0.5)) },
    };
  });
  return fitModel(piTuner, samples);
}

/** The transducer gain of [S11, S12, S21, S22] into a load, in dB. */
export function gainDbInto([, , s21, s22], load) {
  return 10 * Math.log10((size(s21) * (1 - size(load))) / size(sub(ONE, mul(s22, load))));
}

/** Gives the most that any legal state of a pi-tuner scores: a grid, then ever smaller random steps from its best points. */
export function trueBest(respond) {
  const random = generator(5);
  const stateAt = (at) => {
    const [a, b, c] = at.map((share, v) => (1 + [12, 15, 12][v]) ** share - 1);
    return { at, response: respond({ U_DC1: a, U_DC2: a - b, U_DC3: c }) };
  };
  const grid = Array.from({ length: 15 ** 3 }, (_, n) =>
    stateAt([1, 15, 225].map((every) => (Math.floor(n / every) % 15) / 14)),
  );
  return (score) => {
    let best = { at: [], db: -Infinity };
    const attempt = ({ at, response }) => {
      const db = score(response);
      if (db > best.db) best = { at, db };
    };
    for (const state of grid) attempt(state);
    for (let reach = 0.07; reach > 0.005; reach *= 0.93)
      attempt(stateAt(best.at.map((share) => Math.min(1, Math.max(0, share + reach * (2 * random() - 1))))));
    return best.db;
  };
}
