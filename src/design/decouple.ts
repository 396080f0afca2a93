import { formatQuantity } from "../base/units.js";
import { InputError } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import type { Band } from "../rf/bands.js";
import { conjugate, powerDb } from "../rf/complex.js";
import { sToZ } from "../rf/conversions.js";
import type { Matrix } from "../rf/matrix.js";
import { interpolate, isComplete, matrixAt, measuredParameters, type Network } from "../rf/network.js";
import { bandwidthOf } from "./bandwidth.js";
import { smoothestPath } from "./continuity.js";
import { asymmetry, largestGain } from "./data-quality.js";
import type { Decoupling, DecouplingPoint, LSection } from "./decoupling-result.js";
import { netlistOf, tuningRanges } from "./designed-parts.js";
import { chosenFrequencies, type FrequencyChoice } from "./frequencies.js";
import { lSections } from "./l-section.js";
import { coupledElements, type Design, leastNetworks, pairsOf, type Search } from "./least-network.js";
import { LOSSLESS, type Losses, partValue, REALISTIC } from "./reactance.js";
import { simultaneousMatch } from "./simultaneous-match.js";
import { reactancesOf, topologyOf } from "./stage.js";

export type * from "./decoupling-result.js";

export interface DecouplingOptions extends FrequencyChoice {
  /** Design for coils with Q = 50 and capacitors with 0.3 Ω in series, not for lossless parts. */
  readonly realistic?: boolean;
  /** DN2 has two roots. By default only the one with the smaller reactances is tried before DN3. */
  readonly everyRoot?: boolean;
}

/** One frequency's data, and the bare antenna matched. */
interface Estimate {
  readonly hz: number;
  readonly s: Matrix;
  readonly gain: number;
  readonly bare: Design | undefined;
  /** Why no network is looked for. */
  readonly problem: string | null;
}

/** A largest singular value this close to 1 is lossless, as far as the digits of a file can tell. */
const ROUNDING = 1e-6;
/** |S_mn − S_nm| that a calibrated analyser stays under: −40 dB. */
const RECIPROCAL = 0.01;
/** Points whose S-parameters differ by more than this are too far apart to speak of continuity. */
const NEIGHBOURING = 0.25;

/**
 * Returns, for each frequency that `options` choose, whether the elements of `antenna` (one port each) need decoupling
 * once matched, and the least network that does it. Throws `InputError` if an S-parameter is missing or the
 * frequencies lie outside the data.
 */
export function designDecoupling(antenna: Network, options: DecouplingOptions = {}): Decoupling {
  if (!isComplete(antenna)) {
    throw new InputError(
      `Decoupling takes every S-parameter of the antenna, and only ${measuredParameters(antenna).join(", ")} were measured.`,
      { code: "incompatible-data" },
    );
  }
  const losses = options.realistic ? REALISTIC : LOSSLESS;
  const data = interpolate(antenna, chosenFrequencies(antenna.frequencies, options));
  const estimates = Array.from(data.frequencies, (hz, point) => estimate(hz, matrixAt(data, point), data.z0));
  const joined = estimates.map(
    ({ s }, point) =>
      point > 0 && s.data.every((v, at) => Math.abs(v - estimates[point - 1].s.data[at]) < NEIGHBOURING),
  );
  const designs = chooseNetworks(estimates, joined, { losses, everyRoot: options.everyRoot ?? false });
  const sections = data.z0.map((_, port) => chooseSections(designs, port, joined, losses));
  const points = estimates.map((at, point) => {
    const result = describe(
      at,
      designs[point],
      sections.flatMap((path) => path[point] ?? []),
    );
    return { ...result, bandwidth: result.solved ? bandwidthOf(antenna, result, losses) : null };
  });
  const whole: Band = { name: "all", ranges: [{ startHz: 0, stopHz: Number.POSITIVE_INFINITY }] };
  return {
    ports: data.z0.length,
    realistic: losses === REALISTIC,
    points,
    ranges: (options.bands ?? [whole]).flatMap((band) => tuningRanges(points, band)),
    findings: findingsOn(points),
  };
}

function estimate(hz: number, s: Matrix, z0: readonly number[]): Estimate {
  const gain = largestGain(s);
  let problem: string | null = null;
  if (gain > 1 + ROUNDING) problem = "the data are not passive, so no match exists; check the calibration";
  else if (gain > 1 - ROUNDING) problem = "the antenna takes no power from some excitation, so no match exists";
  // Scaled until it is just passive, such a matrix still shows which elements couple.
  const z = sToZ(problem ? { ...s, data: s.data.map((value) => (value * 0.999) / gain) } : s, z0);
  const match = simultaneousMatch(z);
  if (!match) return { hz, s, gain, bare: undefined, problem: problem ?? "no simultaneous match was found" };
  return { hz, s, gain, bare: { placements: [], stages: [], z, match }, problem };
}

function chooseNetworks(estimates: readonly Estimate[], joined: boolean[], search: Search): (Design | undefined)[] {
  let previous: Design[] = [];
  const solutions = estimates.map(({ bare, problem }, point) => {
    previous = bare && !problem ? leastNetworks(bare, search, joined[point] ? previous[0] : undefined) : [];
    return previous;
  });
  const path = smoothestPath(solutions, joined, ({ stages }) => ({
    topology: topologyOf(stages),
    reactances: reactancesOf(stages),
  }));
  // The search matches only closely enough to rank its candidates.
  return path.map(
    (design) => design && { ...design, match: simultaneousMatch(design.z, design.match.references) ?? design.match },
  );
}

function chooseSections(
  designs: readonly (Design | undefined)[],
  port: number,
  joined: boolean[],
  losses: Losses,
): (LSection | undefined)[] {
  const solutions = designs.map((design) =>
    design ? lSections(conjugate(design.match.references[port]), losses) : [],
  );
  return smoothestPath(solutions, joined, ({ series, shunt, shuntAt }) => ({
    topology: shuntAt,
    reactances: shunt === null ? [series] : [series, shunt],
  }));
}

function describe(at: Estimate, design: Design | undefined, matching: LSection[]): Omit<DecouplingPoint, "bandwidth"> {
  const { hz, s, bare } = at;
  const stages = design?.stages ?? [];
  const matched = bare?.match.s ?? s;
  const elements = coupledElements(matched).map((n) => n + 1);
  const [before, after] = [pairsOf(matched), pairsOf(design?.match.s ?? matched)];
  let problem = at.problem;
  if (!design) problem ??= "no network was found that brings every coupling to −10 dB";
  if (hz === 0) problem = "no coil or capacitor has a finite reactance at 0 Hz";
  return {
    hz,
    k: elements.length,
    elements,
    network: stages.length > 1 ? "cascade" : (stages[0]?.kind ?? "none"),
    stages,
    solved: problem === null,
    problem,
    passive: at.gain <= 1 + ROUNDING,
    reciprocal: asymmetry(s) <= RECIPROCAL,
    references: bare && !at.problem ? bare.match.references : [],
    couplings: pairsOf(s).map(({ elements: [m, n], coupling }, pair) => ({
      ports: [m + 1, n + 1],
      unmatchedDb: powerDb(coupling),
      matchedDb: powerDb(before[pair].coupling),
      decoupledDb: powerDb(after[pair].coupling),
    })),
    matching: problem === null ? matching : [],
    parts:
      problem === null
        ? netlistOf(s.rows, stages, matching).parts.map(({ name, x }) => ({ name, x, ...partValue(x, hz) }))
        : [],
  };
}

function findingsOn(points: readonly DecouplingPoint[]): Finding[] {
  const where = (some: readonly DecouplingPoint[]): string => {
    const [first, last] = [some[0], some[some.length - 1]].map(({ hz }) => formatQuantity(hz, "Hz"));
    return some.length === 1
      ? `at ${first}`
      : `at ${some.length} of ${points.length} frequencies (${first} to ${last})`;
  };
  const problems = new Set(points.flatMap(({ problem }) => problem ?? []));
  const lopsided = points.filter(({ reciprocal }) => !reciprocal);
  return [
    ...[...problems].map((problem) =>
      finding("no-design", { where: where(points.filter((point) => point.problem === problem)), problem }),
    ),
    ...(lopsided.length > 0 ? [finding("not-reciprocal", { where: where(lopsided), most: RECIPROCAL })] : []),
  ];
}
