import { add, type Complex, conjugate, magnitude, power, scale } from "../rf/complex.js";
import { reflectionOf } from "../rf/conversions.js";
import { entry, inverse, type Matrix, matrixOf, submatrix } from "../rf/matrix.js";
import { DECOUPLED_DB } from "../rf/merit.js";
import { Z0 } from "../rf/network.js";
import { leastBy, separation } from "./continuity.js";
import type { Bridge, Stage } from "./decoupling-result.js";
import type { Losses } from "./reactance.js";
import { type Match, plusDiagonal, simultaneousMatch } from "./simultaneous-match.js";
import { reactancesOf, throughStages } from "./stage.js";
import { approximateDn3, solveDn1, solveDn2, solveDn3 } from "./stage-solutions.js";

/** |S_mn|² above which a pair needs decoupling. */
const COUPLING_LIMIT = 10 ** (DECOUPLED_DB / 10);
/** A designed network has to do 0.1 dB better, so that rounding its values does not undo it. */
const DESIGN_LIMIT = 10 ** ((DECOUPLED_DB - 0.1) / 10);
/** |S_nn|² at which a trial match is close enough to rank a candidate. */
const TRIAL_TOLERANCE = 1e-7;

/** If a network needs reactances this many times the antenna's own impedance, one with more bridges is preferred. */
const OVERSIZE = 30;
const SPARE_BRIDGES = 3;
/** The weight of staying near 50 Ω against lowering the couplings, in a cascade. Without it, values grow with each stage. */
const STRAIN_WEIGHT = 0.03;

const KINDS = ["DN1", "DN2", "DN3"] as const;
const SOLVERS: Record<Stage["kind"], Solver> = { DN1: solveDn1, DN2: solveDn2, DN3: solveDn3 };

type Solver = (z: Matrix, losses: Losses) => Stage[];

/** A kind of stage on some elements, counted from 0. A DN2's bridges meet at the first. */
interface Placement {
  readonly kind: Stage["kind"];
  readonly elements: readonly number[];
}

/** The antenna behind some stages, matched. */
export interface Design {
  readonly placements: readonly Placement[];
  readonly stages: readonly Stage[];
  readonly z: Matrix;
  readonly match: Match;
}

interface Pair {
  readonly elements: readonly [number, number];
  /** The larger of |S_mn|² and |S_nm|². */
  readonly coupling: number;
}

/** Every pair of ports, in the order 1–2, 1–3, …, 2–3, … */
export function pairsOf(s: Matrix): Pair[] {
  const pairs: Pair[] = [];
  for (let m = 0; m < s.rows; m++) {
    for (let n = m + 1; n < s.rows; n++) {
      pairs.push({ elements: [m, n], coupling: Math.max(power(entry(s, m, n)), power(entry(s, n, m))) });
    }
  }
  return pairs;
}

/** The elements, from 0, that a coupling above the limit touches. Their number is K. */
export function coupledElements(s: Matrix): number[] {
  const touched = pairsOf(s).flatMap(({ elements, coupling }) => (coupling > COUPLING_LIMIT ? elements : []));
  return [...new Set(touched)].sort((a, b) => a - b);
}

export interface Search {
  readonly losses: Losses;
  /** Try DN2's second root before going on to DN3. */
  readonly everyRoot: boolean;
}

/**
 * The networks of the least kind that decouple a matched antenna: none, DN1, DN2, DN3, or a cascade. Empty where none
 * was found. `nearby`, a neighbouring frequency's design, keeps its DN2 or its cascade until a lesser one will do.
 */
export function leastNetworks(bare: Design, { losses, everyRoot }: Search, nearby?: Design): Design[] {
  const needy = coupledElements(bare.match.s);
  if (needy.length === 0) return [bare];
  const roots = everyRoot || nearby?.stages[0]?.kind === "DN2" ? 2 : 1;
  const ladder: [Stage["kind"], Solver][] = [
    ["DN1", solveDn1],
    ["DN2", (z) => solveDn2(z, losses).slice(0, roots)],
    ["DN3", solveDn3],
    ["DN3", approximateDn3],
  ];
  for (const [kind, solver] of ladder) {
    const found = placementsFor(bare, kind)
      .filter(({ elements }) => needy.every((n) => elements.includes(n)))
      .flatMap((placement) => extend(bare, placement, losses, solver))
      .filter((design) => holds(design) && buildable(design, bare));
    if (found.length > 0) return found;
  }
  const fresh = cascade(bare, losses);
  const followed = nearby && follow(bare, nearby, losses);
  const asGood = (old: Design, rival: Design): boolean =>
    bridgeCount(old) <= bridgeCount(rival) && largestSeries(old) <= 3 * largestSeries(rival);
  return followed && fresh.every((rival) => asGood(followed, rival)) ? [followed] : fresh;
}

/**
 * Adds bridges until the couplings hold, going on from the best network for each number of bridges. An exact stage
 * and the match after it always raise det(1 − SᴴS), so for a passive antenna the couplings tend to zero.
 */
function cascade(bare: Design, losses: Losses): Design[] {
  const best: (Design | undefined)[] = [bare];
  let oversized: Design | undefined;
  for (let bridges = 1, most = 3 * bare.z.rows ** 2; bridges <= most; bridges++) {
    const designs = KINDS.flatMap((kind, size) => {
      const from = best[bridges - size - 1];
      return from ? placementsFor(from, kind).flatMap((placement) => extend(from, placement, losses)) : [];
    });
    const holding = designs.filter(holds);
    if (holding.length > 0) {
      const smallest = leastBy([...holding, ...(oversized ? [oversized] : [])], largestSeries);
      if (buildable(smallest, bare)) return [smallest];
      if (!oversized) most = bridges + SPARE_BRIDGES;
      oversized = smallest;
    }
    const open = designs.filter((design) => !holds(design));
    best[bridges] =
      open.length > 0 ? leastBy(open, (design) => excess(design) + STRAIN_WEIGHT * strain(design)) : undefined;
  }
  return oversized ? [oversized] : [];
}

/** The same stages as a neighbour's, each at the root nearest to the neighbour's, and no more of them than needed. */
function follow(bare: Design, nearby: Design, losses: Losses): Design | undefined {
  let design = bare;
  for (const [index, placement] of nearby.placements.entries()) {
    const roots = extend(design, placement, losses);
    if (roots.length === 0) return undefined;
    const wanted = reactancesOf([nearby.stages[index]]);
    design = leastBy(roots, ({ stages }) => separation(reactancesOf([stages[index]]), wanted));
    if (holds(design)) return design;
  }
  return undefined;
}

/** Where a stage is worth trying: on the strongest pairs, or on the strongest pair with a third element. */
function placementsFor({ match: { s } }: Design, kind: Stage["kind"]): Placement[] {
  const pairs = pairsOf(s).sort((a, b) => b.coupling - a.coupling);
  if (kind === "DN1") {
    const strongest = pairs.slice(0, 4).filter(({ coupling }, rank) => rank === 0 || coupling > DESIGN_LIMIT);
    return strongest.map(({ elements }) => ({ kind, elements }));
  }
  const [m, n] = pairs[0].elements;
  const between = (a: number, b: number): number => power(entry(s, a, b));
  const triples = [...Array(s.rows).keys()]
    .filter((third) => third !== m && third !== n)
    .sort((a, b) => between(b, m) + between(b, n) - between(a, m) - between(a, n))
    .slice(0, 2)
    .map((third) => (between(third, m) >= between(third, n) ? [m, n, third] : [n, m, third]));
  return triples.map((elements) => ({ kind, elements: kind === "DN3" ? elements.sort((a, b) => a - b) : elements }));
}

/** Every way to add a stage, designed with the other elements terminated as they are matched. */
function extend(design: Design, placement: Placement, losses: Losses, solver = SOLVERS[placement.kind]): Design[] {
  const { elements } = placement;
  const others = design.match.references.map((reference, n): Complex => (elements.includes(n) ? [0, 0] : reference));
  const seen = (z: Matrix): Matrix => inverse(submatrix(inverse(plusDiagonal(z, others)), elements, elements));
  return solver(symmetric(seen(design.z)), losses).flatMap((local) => {
    const stage = placed(local, elements, design.z.rows);
    const z = throughStages(design.z, [stage], losses);
    const inputs = seen(z);
    const start = design.match.references.map((reference, n) => {
      const at = elements.indexOf(n);
      return at < 0 ? reference : conjugate(entry(inputs, at, at));
    });
    const match = simultaneousMatch(z, start, TRIAL_TOLERANCE);
    return match
      ? [{ placements: [...design.placements, placement], stages: [...design.stages, stage], z, match }]
      : [];
  });
}

function placed({ kind, series, bridges }: Stage, elements: readonly number[], size: number): Stage {
  return {
    kind,
    series: Array.from({ length: size }, (_, n) => series[elements.indexOf(n)] ?? 0),
    bridges: bridges
      .map(({ ports, x }): Bridge => {
        const [m, n] = ports.map((port) => elements[port - 1] + 1);
        return { ports: m < n ? [m, n] : [n, m], x };
      })
      .sort((a, b) => a.ports[0] - b.ports[0] || a.ports[1] - b.ports[1]),
  };
}

function symmetric(z: Matrix): Matrix {
  return matrixOf(z.rows, z.rows, (m, n) => scale(add(entry(z, m, n), entry(z, n, m)), 0.5));
}

function holds({ match }: Design): boolean {
  return pairsOf(match.s).every(({ coupling }) => coupling <= DESIGN_LIMIT);
}

/** How far a design is from meeting the coupling limit. Couplings just under the limit count too: the next stage may lift them. */
function excess({ match }: Design): number {
  return pairsOf(match.s).reduce((total, { coupling }) => total + Math.max(0, coupling - DESIGN_LIMIT / 2), 0);
}

/** How far the ports have moved from 50 Ω, as the sum of their mismatch losses in nepers of power. */
function strain({ match }: Design): number {
  return match.references.reduce((total, z) => total - Math.log(1 - power(reflectionOf(z))), 0);
}

function bridgeCount({ stages }: Design): number {
  return stages.flatMap(({ bridges }) => bridges).length;
}

function largestSeries({ stages, match }: Design): number {
  return Math.max(...stages.flatMap(({ series }) => series.map(Math.abs)), ...match.references.map(magnitude));
}

function buildable(design: Design, bare: Design): boolean {
  return largestSeries(design) <= OVERSIZE * Math.max(Z0, largestSeries(bare));
}
