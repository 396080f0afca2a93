import type { Matrix } from "ml-matrix";
import type { Part } from "../../board/parts.js";
import { type Finding, finding } from "../../findings/finding.js";
import { fitNetlist, fitNetlistAfresh, type NetlistFit } from "../../model/circuit/netlist-fit.js";
import { type PosedCircuit, poseCircuit, restricted } from "../../model/circuit/problem.js";
import { priorOf, type Unknown, valueAt } from "../../model/circuit/unknowns.js";
import type { FitData } from "../../model/fit-data.js";
import { meanOf } from "../../numerics/mean.js";
import { powerDb } from "../../rf/complex.js";
import { FALSE_ALARM, FULL_FIT, type Hypothesis, likeliest, weigh } from "./evidence.js";
import { isOfGain, miswirings } from "./miswirings.js";

/** −38 dB. With its part values, pads and feed lines fitted, a netlist misses a sound board by −25 to −50 dB. */
export const USUAL_MISFIT = 10 ** (-38 / 10);
/** −28 dB. A fit that leaves less than this is about as good as usual. */
export const GOOD_MISFIT = 10 * USUAL_MISFIT;
/** −19 dB. A hypothesis that leaves more than this explains nothing. */
export const MOST_MISFIT = 10 ** (-19 / 10);
/** The tracks, vias and DC blocks next to a coil or a varactor add about this much to it. */
const TRACK_HENRIES = 0.4e-9;
/** A wrong part is expected near one of these multiples of its value, with this many times its usual spread. */
const WRONG = { factors: [1 / 200, 1 / 8, 1 / 2.8, 2.8, 8, 200], spread: 2.5 };
/** Successive halving: every fault gets a glance, the best get a short fit, and the best of those a full one. */
export const GLANCE = { points: 4, steps: 0, kept: 8 };
export const SHORT_FIT = { points: 4, steps: 2, kept: 3 };

/** Set for a wrong part: the factor by which its value is expected to be off. */
type Fault = Hypothesis & { readonly wrong?: { readonly part: Part; readonly factor: number } };

/**
 * Holds complete 50 Ω measurements against the board's netlist, and gives its best fit to the board as it is connected.
 * `noise` is the variance of one value.
 */
export function checkNetlist(
  data: FitData,
  noise: number,
  start?: NetlistFit,
  isSecondTry = false,
): { fit: NetlistFit; finding?: Finding } {
  const { board } = data;
  const { first, sound, plain, delays } = asConnected(data, noise, start);
  // Seen from its other side, a board may fit through a feed line of quite another length.
  const wired = miswirings(data).map((wrong) =>
    posedAs(wrong, wrong.finding.code === "turned-round" ? undefined : delays),
  );
  const faults: Fault[] = [...wired, ...wrongParts(sound, delays)];
  const finalists = bestFitted(sound, plain, faults);
  const chosen = likeliest(plain, finalists, faults);
  const isUnlike = chosen.misfit - noise > MOST_MISFIT;
  const again = !isSecondTry && (chosen.finding || isUnlike) ? soundWithFeedsOf(chosen, data) : undefined;
  if (again && again.cost < plain.cost + Math.log(FALSE_ALARM)) return checkNetlist(data, noise, again, true);
  const fit = plain.misfit < first.misfit ? plain : first;
  if (isUnlike) {
    const differenceDb = powerDb(Math.min(chosen.misfit, plain.misfit) - noise);
    return { fit, finding: finding("unlike-netlist", { board: board.name, differenceDb }) };
  }
  if (!chosen.wrong) return { fit, finding: chosen.finding };
  const at = chosen.posed.unknowns.findIndex(isValueOf(chosen.wrong.part));
  const [{ unit, nominal }, unknown] = [plain.posed.unknowns[at], chosen.posed.unknowns[at]];
  const fitted = (nominal * chosen.wrong.factor * valueAt(unknown, chosen.estimate.x[at])) / unknown.expected;
  return {
    fit: fitNetlist(data, { posed: chosen.posed, start: chosen.estimate.x }),
    finding: finding("part-off", { part: chosen.wrong.part.name, unit, nominal, fitted }),
  };
}

/** The netlist fitted to a sound bench, and the delays of the feed lines if that fit can be trusted with them. */
export function asConnected(data: FitData, noise: number, first: NetlistFit = fitNetlistAfresh(data)) {
  const sound: Fault = { data, posed: first.posed, prior: priorFor(first.posed) };
  const plain = weigh(sound, USUAL_MISFIT, FULL_FIT, first.estimate.x);
  // A fault can mislead the search for the feed lines, but not in a fit that is about as good as usual.
  return { first, sound, plain, delays: first.misfit - noise < GOOD_MISFIT ? feedDelays(first.posed) : undefined };
}

/**
 * A second try for a sound bench. In a narrow band many feed lines fit about alike, and a `fault` may win only because its
 * search found the right ones. A quarter of a wavelength more or less also negates a reflection, as short for open does.
 */
export function soundWithFeedsOf(fault: Hypothesis & NetlistFit, data: FitData) {
  const quarter = 1 / (4 * meanOf(data.frequencies));
  const around = (delays: readonly number[]): number[][] =>
    delays.reduce<number[][]>(
      (starts, delay) => starts.flatMap((start) => [0, -quarter, quarter].map((more) => [...start, delay + more])),
      [[]],
    );
  const starts = [...around(feedDelays(fault.posed)), ...around(data.z0.map(() => quarter / 2))];
  const sound = starts.map((delays) => posedAs({ data }, delays));
  const fits = best(sound, SHORT_FIT).map((each) => weigh(each, USUAL_MISFIT, FULL_FIT, each.estimate.x));
  // Next to a sharp resonance, the fault's part values may also be the only start from which a fit converges.
  const { x } = fault.estimate;
  if (x.length === sound[0].posed.unknowns.length) fits.push(weigh(sound[0], USUAL_MISFIT, FULL_FIT, x));
  return fits.reduce((a, b) => (b.cost < a.cost ? b : a));
}

/** The hypothesis that the netlist gave these data, through feed lines that are searched for unless they are known. */
export function posedAs(seen: Pick<Hypothesis, "data" | "finding">, delays?: readonly number[]): Hypothesis {
  const posed = poseCircuit(seen.data, delays);
  return { ...seen, posed, prior: priorFor(posed) };
}

export function wrongParts(sound: Hypothesis, delays?: readonly number[]): Fault[] {
  const { parts } = sound.data.board;
  return parts.flatMap((part) => WRONG.factors.flatMap((factor) => withWrongPart(sound, part, factor, delays)));
}

/** Those `faults` that may be likelier than a `sound` bench, whose fit is `plain`, each fitted in full. */
export function bestFitted(sound: Fault, plain: NetlistFit, faults: readonly Fault[]) {
  // A gross fault shows from the nominal values. A mild one has bent the plain fit, and the same circuit is likelier with it.
  const asFitted = ({ wrong, posed }: Fault): number[] =>
    plain.posed.unknowns.map((unknown, at) =>
      unknown.linear
        ? plain.estimate.x[at] + (unknown.expected - posed.unknowns[at].expected) / unknown.spread
        : plain.estimate.x[at] - (wrong ? offsetOf(unknown, wrong) : 0),
    );
  const parts = faults.filter(({ wrong }) => wrong);
  const gains = faults.filter(({ finding }) => isOfGain(finding));
  return [
    ...promising(sound, best(faults, GLANCE), SHORT_FIT),
    ...promising(sound, parts, GLANCE, asFitted),
    ...promising(sound, gains, SHORT_FIT, asFitted),
  ].map((fault) => weigh(fault, USUAL_MISFIT, FULL_FIT, fault.estimate.x));
}

/** The faults that fit best with some effort. So that no kind crowds out the others, two of each code are kept at most. */
function best(faults: readonly Fault[], { kept, ...effort }: typeof GLANCE, startOf?: (fault: Fault) => number[]) {
  const ranked = faults
    .map((fault) => weigh(fault, USUAL_MISFIT, effort, startOf?.(fault)))
    .sort((a, b) => a.cost - b.cost || 0);
  const alikeBefore = (at: number) =>
    ranked.slice(0, at).filter((other) => other.finding?.code === ranked[at].finding?.code);
  return ranked.filter((_, at) => alikeBefore(at).length < 2).slice(0, kept);
}

/** Those of the best that do clearly better than a `sound` bench does with the same effort. */
export function promising(sound: Fault, ...[faults, ...how]: Parameters<typeof best>) {
  const [rival] = best([sound], ...how);
  return best(faults, ...how).filter(({ cost }) => cost < rival.cost + Math.log(FALSE_ALARM));
}

/** The delays with which a circuit was posed. */
export function feedDelays({ unknowns }: PosedCircuit): number[] {
  return unknowns.filter(({ unit, linear }) => unit === "s" && linear).map(({ expected }) => expected);
}

/** The circuit's usual prior, widened by the tracks next to each coil, and for a `wrong` part. */
function priorFor({ unknowns }: PosedCircuit, wrong?: Part): Matrix {
  const narrowing = unknowns.map((unknown) => {
    const { unit, expected, spread } = unknown;
    const tracks = unit === "H" ? Math.log1p(TRACK_HENRIES / expected) : 0;
    return spread / Math.hypot(tracks, spread * (wrong && isValueOf(wrong)(unknown) ? WRONG.spread : 1));
  });
  const prior = priorOf(unknowns);
  for (const [at, share] of narrowing.entries()) if (share < 1) prior.mulRow(at, share).mulColumn(at, share);
  return prior;
}

/** True for a fixed part's main value, and for each capacitance of a tunable one. */
function isValueOf(part: Part): (unknown: Unknown) => boolean {
  return ({ sizes }) => sizes === part.name;
}

/** How many of its spreads a wrong part moves an unknown by. */
function offsetOf(unknown: Unknown, { part, factor }: Required<Fault>["wrong"]): number {
  return isValueOf(part)(unknown) ? Math.log(factor) / unknown.spread : 0;
}

function withWrongPart(sound: Hypothesis, part: Part, factor: number, delays?: readonly number[]): Fault[] {
  const { board } = sound.data;
  const { unknowns } = sound.posed;
  const value = unknowns.find(isValueOf(part));
  if (!value) return [];
  const data = {
    ...sound.data,
    board: { ...board, parts: board.parts.map((each) => (each === part ? scaled(part, factor) : each)) },
  };
  const posed = value.group
    ? restricted(
        sound.posed,
        unknowns.map((unknown) => offsetOf(unknown, { part, factor })),
        unknowns.map((unknown) => [unknown]),
      )
    : poseCircuit(data, delays);
  const { unit, nominal } = value;
  const found = finding("part-off", { part: part.name, unit, nominal, fitted: factor * nominal });
  return [{ data, posed, prior: priorFor(posed, part), finding: found, wrong: { part, factor } }];
}

function scaled(part: Part, factor: number): Part {
  if (part.kind === "inductor")
    return { ...part, henries: factor * part.henries, srfHz: part.srfHz && part.srfHz / Math.sqrt(factor) };
  if (part.kind === "capacitor") return { ...part, farads: factor * part.farads };
  return part.kind === "resistor" ? { ...part, ohms: factor * part.ohms } : part;
}
