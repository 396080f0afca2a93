import { InputError } from "../findings/errors.js";
import { powerDb } from "../rf/complex.js";
import { type Network, sameFrequencies } from "../rf/network.js";

/** The complex difference |S − S'| in dB: its RMS and its largest value. */
export interface Residual {
  readonly rmsDb: number;
  readonly maxDb: number;
}

/** A running total of squared differences. */
export interface Tally {
  sum: number;
  count: number;
  most: number;
}

export function emptyTally(): Tally {
  return { sum: 0, count: 0, most: 0 };
}

export function addSquare(tally: Tally, square: number): void {
  tally.sum += square;
  tally.count++;
  if (square > tally.most) tally.most = square;
}

export function mergeTallies(tallies: readonly Tally[]): Tally {
  return tallies.reduce(
    (a, b) => ({ sum: a.sum + b.sum, count: a.count + b.count, most: Math.max(a.most, b.most) }),
    emptyTally(),
  );
}

export function residualOf({ sum, count, most }: Tally): Residual {
  return { rmsDb: powerDb(sum / count), maxDb: powerDb(most) };
}

/**
 * Returns the RMS and the largest complex difference, in dB, over `pairs` of networks, on the parameters that both
 * sides hold. Throws `InputError` if a pair differs in its frequencies or ports, or if nothing can be compared.
 */
export function residual(pairs: Iterable<readonly [Network, Network]>): Residual {
  const tally = emptyTally();
  for (const [a, b] of pairs) {
    if (!sameFrequencies(a.frequencies, b.frequencies) || String(a.z0) !== String(b.z0)) {
      throw new InputError("Cannot compare networks whose frequencies, ports or reference impedances differ.", {
        code: "incompatible-data",
      });
    }
    for (let at = 0; at < a.s.length; at += 2) {
      const square = (a.s[at] - b.s[at]) ** 2 + (a.s[at + 1] - b.s[at + 1]) ** 2;
      if (!Number.isNaN(square)) addSquare(tally, square);
    }
  }
  if (tally.count === 0)
    throw new InputError("Cannot compare networks that have no measured parameter in common.", {
      code: "incompatible-data",
    });
  return residualOf(tally);
}
