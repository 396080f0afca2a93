import { type Board, hasNetlist } from "../../board/board.js";
import { hasCode, InputError } from "../../findings/errors.js";
import { type Finding, finding } from "../../findings/finding.js";
import { powerDb } from "../../rf/complex.js";
import { completeEmbedding, withError } from "../embedding/complete.js";
import { checkCoverage } from "../embedding/coverage.js";
import { netlistElements } from "../embedding/elements.js";
import { type LearnedEmbedding, learnEmbedding, probePoints } from "../embedding/learn.js";
import { type FitData, type FitRange, fitData, subset } from "../fit-data.js";
import type { FitReport, FittedModel, Sample } from "../fitted.js";
import { latticeOf } from "../interpolant/spline.js";
import { modelErrors, reportOn } from "../outliers.js";
import { assemble } from "./assemble.js";
import { choose, type Mix } from "./choose.js";
import { guessedEmbeddings } from "./guesses.js";
import { hasPoles, throughStates } from "./safeguards.js";
import { confirmedOutliers } from "./suspects.js";
import { type Candidate, createTrial, freeTunables, meanSquare, type Trial } from "./trial.js";

/** −50 dB. A netlist whose embedding predicts this well is taken to be right, and no other elements are tried. */
const GOOD_ERROR = 1e-5;
/** With more controls than this, guessed elements are slow to try, and only a spline through a grid can rival a netlist. */
const MOST_DOUBTED = 3;
/** A cubic spline needs this many values along each tunable. */
const SPLINE_LEVELS = 4;
const NETLIST = "the embedding of the board file's parts";

/** Restricts the choice to embeddings or to interpolants. */
export type Family = "embedding" | "interpolant";

/** The embedding of the netlist, with its held-out error and the findings about the states. */
interface NetlistEmbedding {
  readonly learned: LearnedEmbedding;
  readonly error: number | undefined;
  readonly findings: readonly Finding[];
}

/**
 * Fits the model that predicts held-out `samples` best: an embedding of the netlist's parts or of guessed elements, a
 * smooth interpolant, or a mix. It needs no netlist, and `report.method` says what it chose. Throws `InputError` if the
 * samples are illegal, differ in their frequencies, or are too few.
 */
export function fitModel(board: Board, samples: readonly Sample[], range: FitRange = {}): FittedModel {
  return bestModelOf(fitData(board, samples, samples.length, range));
}

export function bestModelOf(data: FitData, family?: Family): FittedModel {
  const free = freeTunables(data);
  const lattice = latticeOf(data.across, free);
  const isSplined = free.length > 0 && free.every((v) => (lattice?.levels[v].length ?? 0) >= SPLINE_LEVELS);
  const netlist = family === "interpolant" ? undefined : netlistEmbedding(data, !family && isSplined);
  const isGood = (netlist?.error ?? 1) < GOOD_ERROR;
  const isLarge = netlist !== undefined && free.length > MOST_DOUBTED;
  const hasRivals = isLarge ? isSplined && !isGood : isSplined || !isGood;
  if (netlist && (family || free.length === 0 || !hasRivals)) {
    return described(withError(completeEmbedding(netlist.learned), netlist.error, netlist.findings), {
      method: NETLIST,
    });
  }
  const names = new Map<LearnedEmbedding, string>([
    ...(netlist ? [[netlist.learned, NETLIST] as const] : []),
    ...(isGood || isLarge || family === "interpolant" ? [] : guessedEmbeddings(data, free)),
  ]);
  if (family === "embedding" && names.size === 0) {
    throw new InputError(
      finding("unsuitable-kind", { text: "An embedding takes more states than these.", kind: "auto" }),
    );
  }
  const probe = subset(data, probePoints(data), [...data.biases.keys()]);
  const trial = createTrial(probe, confirmedOutliers(probe, [...names.keys()]), family !== "embedding");
  const groups = [...names.keys()].map(trial.withEmbedding);
  const { mix, embedded } = soundMix(data, trial, groups, netlist);

  const body = throughStates(assemble(data, trial.states, mix.shares, embedded), data, trial, mix.error);
  const outliers = [...data.biases.keys()].filter((state) => !trial.states.includes(state));
  const plain = !body.interpolants && embedded;
  const model = withError(
    plain || { ...body, report: reportOn(data, modelErrors(body, data), outliers, mix.error) },
    plain && netlist && mix.shares[0].embedding === netlist.learned ? netlist.error : mix.error,
    netlist?.findings ?? [],
  );

  const nameOf = ({ embedding, smoother }: Candidate): string =>
    [embedding && names.get(embedding), smoother?.name].filter(Boolean).join(", corrected by ");
  const percent = (share: number): string => (mix.shares.length > 1 ? `${Math.round(100 * share)} % ` : "");
  return described(model, {
    method: mix.shares.map((part) => percent(part.share) + nameOf(part)).join("; "),
    candidates: [...groups.map(([alone]) => alone), ...trial.interpolants]
      .filter(({ errors }) => errors.length > 0)
      .map((candidate) => ({ name: nameOf(candidate), crossValidatedDb: powerDb(meanSquare(candidate.errors)) })),
  });
}

/** States too few for the netlist's embedding are refused, unless a spline can do without it. */
function netlistEmbedding(data: FitData, isOptional: boolean): NetlistEmbedding | undefined {
  if (!hasNetlist(data.board)) return undefined;
  try {
    const findings = checkCoverage(data);
    const learned = learnEmbedding({ ...data, elements: netlistElements(data) });
    return { learned, findings, error: learned.heldOutError() };
  } catch (error) {
    if (isOptional && hasCode(error, "too-few-states")) return undefined;
    throw error;
  }
}

/** The best mix whose embedding, solved at every frequency, has no poles between the states. */
function soundMix(
  data: FitData,
  trial: Trial,
  all: readonly Candidate[][],
  netlist?: NetlistEmbedding,
): { mix: Mix; embedded?: FittedModel } {
  for (let groups = all.filter(([{ errors }]) => errors.every(Number.isFinite)); ; ) {
    const mix = choose(trial, groups, netlist?.learned);
    const learned = mix.shares.find(({ embedding }) => embedding)?.embedding;
    if (!learned) return { mix };
    const embedded = completeEmbedding(learned);
    groups = groups.filter(([{ embedding }]) => embedding !== learned);
    const hasOthers = groups.length + trial.interpolants.length > 0;
    if (!hasOthers || !hasPoles(embedded, data, mix.error ?? Infinity)) return { mix, embedded };
  }
}

function described(model: FittedModel, choice: Pick<FitReport, "method" | "candidates">): FittedModel {
  return { ...model, report: { ...model.report, ...choice } };
}
