// What the independent board truly delivers to its antenna.

import { add, type Complex, div, generator, inv, mul, ONE, size, sub } from "./arithmetic.js";
import type { TwoPort, Volts } from "./board.js";

interface Band {
  readonly ranges: readonly { readonly startHz: number; readonly stopHz: number }[];
}

/** The reflection of a small antenna with two resonances, which reflects up to 85 % in the low bands. */
export function independentAntenna(hz: number): Complex {
  const mode = (centre: number, ohms: number, henries: number) =>
    inv([ohms, 2 * Math.PI * henries * (hz - centre ** 2 / hz)]);
  const z = add(inv(add(mode(0.98e9, 11, 11e-9), mode(2.15e9, 17, 4.5e-9))), [0, 2 * Math.PI * hz * 0.8e-9]);
  return div(sub(z, [50, 0]), add(z, [50, 0]));
}

/** The worst transducer gain into that antenna over a band, in dB. */
export function trueGainDb(board: TwoPort, { ranges }: Band, bias: Volts): number {
  const gains = ranges.flatMap(({ startHz, stopHz }) =>
    [0, 0.5, 1].map((share) => {
      const hz = startHz + share * (stopHz - startHz);
      const [[, , s21, s22], load] = [board(hz, bias), independentAntenna(hz)];
      return (size(s21) * (1 - size(load))) / size(sub(ONE, mul(s22, load)));
    }),
  );
  return 10 * Math.log10(Math.min(...gains));
}

/** The best that any legal state does: a grid, then random steps from its best points that lie apart, and from `hint`. */
export function bestGainDb(board: TwoPort, band: Band, hint: Volts): number {
  const random = generator(5);
  const MOST = [12, 15, 12];
  const rate = (at: number[]) => {
    const [a, b, c] = at.map((share, v) => (1 + MOST[v]) ** share - 1);
    return { at, db: trueGainDb(board, band, { U_DC1: a, U_DC2: a - b, U_DC3: c }) };
  };
  const grid = Array.from({ length: 729 }, (_, n) => rate([1, 9, 81].map((every) => (Math.floor(n / every) % 9) / 8)));
  const starts: typeof grid = [];
  for (const point of grid.sort((a, b) => b.db - a.db)) {
    const isApart = starts.every(({ at }) => at.some((share, v) => Math.abs(share - point.at[v]) > 0.2));
    if (isApart && starts.length < 5) starts.push(point);
  }
  const across = [hint.U_DC1, hint.U_DC1 - hint.U_DC2, hint.U_DC3];
  starts.push(rate(across.map((volts, v) => Math.log1p(volts) / Math.log1p(MOST[v]))));
  const ends = starts.map((start) => {
    let best = start;
    for (let reach = 0.2; reach > 0.002; reach *= 0.98) {
      const next = rate(best.at.map((share) => Math.min(1, Math.max(0, share + reach * (2 * random() - 1)))));
      if (next.db > best.db) best = next;
    }
    return best.db;
  });
  return Math.max(...ends);
}

/** For each entry that a table's run made: how far its gain is off, and what it loses against the best state, in dB. */
export function entryTruths<Entry extends { band: string; bias: Volts; gainDb: number | null; keptFrom?: string }>(
  board: TwoPort,
  { bands, entries }: { readonly bands: readonly (Band & { name: string })[]; readonly entries: readonly Entry[] },
) {
  return bands.flatMap((band) =>
    entries
      .filter((entry) => entry.band === band.name && !entry.keptFrom)
      .map((entry) => {
        const gainDb = trueGainDb(board, band, entry.bias);
        const offDb = (entry.gainDb ?? Number.NaN) - gainDb;
        return { entry, gainDb, offDb, lostDb: bestGainDb(board, band, entry.bias) - gainDb };
      }),
  );
}
