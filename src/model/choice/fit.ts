import { type Board, hasNetlist } from "../../board/board.js";
import { hasCode, InputError } from "../../findings/errors.js";
import { type Finding, finding } from "../../findings/finding.js";
import { powerDb } from "../../rf/complex.js";
import { completeEmbedding, withError } from "../embedding/complete.js";
import { checkCoverage } from "../embedding/coverage.js";
import { netlistElements } from "../embedding/elements.js";
import { type LearnedEmbedding, learnEmbedding, probePoints } from "../embedding/learn.js";
import { type FitData, type FitRange, fitData, subset } from "../fit-data.js";
import type { FittedModel, Sample } from "../fitted.js";
import { latticeOf } from "../interpolant/spline.js";
import { modelErrors, reportOn } from "../outliers.js";
import { coverageFindings } from "../region-report.js";
import { freeTunables } from "../state-space.js";
import { assemble } from "./assemble.js";
import { type Mix, ranked } from "./choose.js";
import { guessedEmbeddings } from "./guesses.js";
import { confirmedOutliers } from "./suspects.js";
import { createTrial } from "./trial.js";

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
  const model = chosenModel(data, family);
  return { ...model, report: { ...model.report, findings: [...model.report.findings, ...coverageFindings(model)] } };
}

function chosenModel(data: FitData, family?: Family): FittedModel {
  const free = freeTunables(data);
  const lattice = latticeOf(data.across, free);
  const isSplined = free.length > 0 && free.every((v) => (lattice?.levels[v].length ?? 0) >= SPLINE_LEVELS);
  const netlist = family === "interpolant" ? undefined : netlistEmbedding(data, !family && isSplined);
  const isGood = (netlist?.error ?? 1) < GOOD_ERROR;
  const isLarge = netlist !== undefined && free.length > MOST_DOUBTED;
  const hasRivals = isLarge ? isSplined && !isGood : isSplined || !isGood;
  if (netlist && (family || free.length === 0 || !hasRivals)) {
    return withError(completeEmbedding(netlist.learned), netlist.error, netlist.findings, { method: NETLIST });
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
  const outliers = confirmedOutliers(probe, [...names.keys()]);
  const states = [...data.biases.keys()].filter((state) => !outliers.includes(state));
  const trial = createTrial(probe, states, family !== "embedding");
  const embeddings = [...names.keys()].flatMap((embedding) => trial.withEmbedding(embedding, !family && !isGood));
  const table = ranked([...embeddings, ...trial.interpolants].filter(({ errors }) => errors.every(Number.isFinite)));

  const [{ shares, error }] = table;
  const learned = shares.find(({ embedding }) => embedding)?.embedding;
  const embedded = learned && completeEmbedding(learned);
  const body = assemble(data, states, shares, embedded);
  const model =
    embedded && !body.interpolants
      ? embedded
      : { ...body, report: reportOn(data, modelErrors(body, data), outliers, error) };
  const nameOf = (mix: Mix): string =>
    mix.shares
      .map(({ embedding, smoother, share }) => {
        const name = [embedding && names.get(embedding), smoother?.name].filter(Boolean).join(", corrected by ");
        return mix.shares.length > 1 ? `${Math.round(100 * share)} % ${name}` : name;
      })
      .join("; ");
  return withError(model, error, netlist?.findings ?? [], {
    method: nameOf(table[0]),
    candidates: table.flatMap((mix) =>
      mix.error === undefined ? [] : { name: nameOf(mix), crossValidatedDb: powerDb(mix.error) },
    ),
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
