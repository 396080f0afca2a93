import { linear } from "../base/spacing.js";
import type { Board } from "../board/board.js";
import { boardSchema } from "../board/board-file.js";
import { type BandCoverage, type CoverageOptions, coverage } from "./coverage.js";
import { REALISTIC } from "./reactance.js";
import { nominalStates } from "./tuner-states.js";

// The family of Π networks that the source of the pi-tuner chooses from (Y. Chen, dissertation, Hannover, 2017):
// radio ── 2.7 nH ──┬── series block ──┬── antenna
//              shunt block        15 nH ∥ C

/** A capacitor of 0.5 to 5 pF, alone or with a coil. */
export interface Block {
  readonly coil: "none" | "series" | "parallel";
  readonly henries: number;
}

interface PiCandidate {
  readonly shunt: Block;
  readonly series: Block;
}

export interface RankedCandidate extends PiCandidate {
  readonly bands: readonly BandCoverage[];
  /** A series LC in the shunt block or a parallel LC in the series block blocks some frequency at every setting. */
  readonly stopBand: boolean;
  /** No stop band, and at least the wanted share in every band. */
  readonly qualifies: boolean;
}

export interface RankingOptions extends CoverageOptions {
  readonly realistic?: boolean;
  /** The share that qualifies: by default 0.8, or 0.85 with realistic parts. */
  readonly wanted?: number;
  /** Also compute the candidates that are rejected for their stop bands. */
  readonly stopBands?: boolean;
  /** About how many states of each candidate to try. */
  readonly states?: number;
}

const coils = (coil: Block["coil"], fromNh: number, toNh: number): Block[] =>
  linear(fromNh, toNh, 9).map((nh) => ({ coil, henries: Number(`${nh}e-9`) }));
const BLOCKS: readonly Block[] = [{ coil: "none", henries: 0 }, ...coils("series", 1, 5), ...coils("parallel", 5, 9)];

/** 24 values per capacitor find within a point of what 36 do, in under a third of the time. */
const RANKING_STATES = 24 ** 3;

const IDEAL: PiCandidate = {
  shunt: { coil: "parallel", henries: 7e-9 },
  series: { coil: "series", henries: 2.5e-9 },
};

/**
 * Returns the ideal design behind the pi-tuner as a board, or the candidate with the given `shunt` and `series`
 * blocks. Its parts are lossless unless `realistic`. It throws nothing for blocks that `rankCandidates` lists.
 */
export function idealBoard(realistic = false, { shunt, series }: PiCandidate = IDEAL): Board {
  const coil = (nodes: string[], value: number): object => ({
    type: "inductor",
    nodes,
    value,
    q: realistic ? REALISTIC.q : undefined,
  });
  const block = (index: number, { coil: place, henries }: Block, from: string, to: string): object => {
    const inner = place === "series" ? `inner${index}` : from;
    const capacitor = {
      type: "varactor",
      nodes: [inner, to],
      cathode: `U${index}`,
      maxVolts: 1,
      table: [
        [0, 5e-12],
        [1, 0.5e-12],
      ],
      rs: realistic ? REALISTIC.capacitorOhms : 0,
    };
    if (place === "none") return { [`C${index}`]: capacitor };
    return { [`C${index}`]: capacitor, [`L${index}`]: coil([from, place === "series" ? inner : to], henries) };
  };
  return boardSchema.parse({
    name: `the ideal design with ${realistic ? "realistic" : "lossless"} parts`,
    ports: ["radio", "antenna"],
    parts: {
      L_DET: coil(["radio", "shunt"], 2.7e-9),
      ...block(1, shunt, "shunt", "gnd"),
      ...block(2, series, "shunt", "antenna"),
      ...block(3, { coil: "parallel", henries: 15e-9 }, "antenna", "gnd"),
    },
  });
}

/**
 * Returns the candidate Π networks with their coverage under `options`. Those that qualify come first, lowest total
 * inductance first; then the others, by their worst band. Throws `InputError` as `coverage` does.
 */
export function rankCandidates(options: RankingOptions = {}): RankedCandidate[] {
  const { realistic = false, wanted = realistic ? 0.85 : 0.8, states = RANKING_STATES } = options;
  const worst = (bands: readonly BandCoverage[]): number => Math.min(...bands.map(({ share }) => share));
  const nanohenries = ({ shunt, series }: PiCandidate): number =>
    Math.round((shunt.henries + series.henries) * 1e10) / 10;
  return BLOCKS.flatMap((shunt) => BLOCKS.map((series) => ({ shunt, series })))
    .flatMap((candidate): RankedCandidate[] => {
      const stopBand = candidate.shunt.coil === "series" || candidate.series.coil === "parallel";
      if (stopBand && !options.stopBands) return [];
      const bands = coverage(nominalStates(idealBoard(realistic, candidate), states), options);
      return [{ ...candidate, bands, stopBand, qualifies: !stopBand && worst(bands) >= wanted }];
    })
    .sort(
      (a, b) =>
        Number(b.qualifies) - Number(a.qualifies) ||
        (a.qualifies ? nanohenries(a) - nanohenries(b) : 0) ||
        worst(b.bands) - worst(a.bands),
    );
}
