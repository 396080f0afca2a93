import { errorInWords } from "../../src/base/error-size.js";
import { seededRandom } from "../../src/base/random.js";
import { zeroBias } from "../../src/board/board.js";
import { leastCount, mostInformative, randomStates, type Sample } from "../../src/index.js";
import type { NetlistFit } from "../../src/model/circuit/netlist-fit.js";
import { residual } from "../../src/model/residual.js";
import { dealFolds } from "../../src/numerics/cross-validation.js";
import { powerDb } from "../../src/rf/complex.js";
import type { Network } from "../../src/rf/network.js";
import type { Errors } from "../../src/tuning/error-budget.js";
import { type Learned, learn } from "../../src/tuning/learn.js";
import { networkAt } from "../../src/tuning/network-at.js";
import { TIE_DB } from "../../src/tuning/steps.js";
import { MOST_ADAPTIVE_ERROR } from "../../src/tuning/verify.js";
import { type Draft, draftFrom, isOff, isUnsure, type Judged, judge, statesToVerify } from "./draft.js";
import type { Later, Measurements } from "./measurements.js";
import type { Context, Task } from "./settings.js";

/** An entry is moved, and measured again, if a better model promises this share of its limit more gain elsewhere. */
const WORTH_MOVING = 0.3;
const MOST_VERIFICATIONS = 3;
/** A lot's model is cross-validated, in so many folds, if its first errors put this share of an entry's limit at stake. */
const [FOLDS, WORTH_VALIDATING] = [2, 0.7];
/** Each round of added states adds this share to those that were fitted. */
const GROWTH = 1 / 3;

export interface Verified {
  readonly draft: Draft;
  readonly judged: readonly Judged[];
  /** The sweep of each entry. */
  readonly sweeps: readonly Sample[];
  readonly errors: Errors;
  /** False if the run has found a reason to doubt its traces. */
  readonly isSound: boolean;
  /** The model's error on the check states, or with none on the entries' states. Their noise is in it. */
  readonly checkRmsDb: number;
}

/**
 * Fits, judges the entries by the error budget, and measures what is missing: more states while the model's error puts
 * too much at stake, and else the entries that have no sweep at their best state. Every sweep but those of the check
 * states goes into the next fit. It ends early once the run has a reason to doubt its traces.
 */
export async function measureFitVerify(
  context: Context,
  task: Task,
  measured: Measurements,
  netlist: NetlistFit | undefined,
  verifiedBefore: readonly Sample[] = [],
): Promise<Verified> {
  const { board, accepted, log, warn } = context;
  const { samples, checks, counts } = measured;
  const random = seededRandom(3);
  const predicted = ({ model }: Pick<Learned, "model">, unseen: readonly Sample[]): [Network, Sample][] =>
    unseen.map((sample) => [networkAt(model, sample.network.frequencies, sample.bias), sample]);
  const paired = (list: [Network, Sample][]) => list.map(([network, sample]) => [network, sample.network] as const);
  const start = netlist;
  const fit = (): Draft => {
    const learned = learn(board, samples, measured.noise, netlist);
    netlist = learned.netlist;
    // The netlist may lack something that depends on the bias, which a model without it can still learn.
    const hasRival = netlist && counts.added > 0 && counts.plan + counts.added > leastCount(board, task.parameters);
    const rival = hasRival ? learn(board, samples, measured.noise) : undefined;
    const errorOf = (each: Learned): number => residual(paired(predicted(each, checks))).rmsDb;
    return draftFrom(context, task, rival && errorOf(rival) < errorOf(learned) ? { ...rival, netlist } : learned);
  };

  const sweeps = [...verifiedBefore];
  /** For each entry's sweep, what a model said that had not been fitted to it. */
  let foretold: [Network, Sample][] = [];
  // In a lot those sweeps are most of the fit, so the last model is far better than the first, which foretold them.
  const crossValidated = (): [Network, Sample][] => {
    const own = [...new Set(sweeps)];
    return dealFolds(
      own.map((_, at) => [at]),
      FOLDS,
    ).flatMap((fold) => {
      const held = fold.map((at) => own[at]);
      const others = samples.filter((sample) => !held.includes(sample));
      return predicted(learn(board, others, measured.noise, start), held);
    });
  };
  /** How many states had been measured when the first was last seen to repeat. */
  let steadyAt: number | undefined;
  let [verifications, isSound] = [0, true];
  /** Most often nothing more is missing, so the bench may repeat the first state and ramp down. */
  const startClosing = (): Later<void> => {
    const [repeated, atZero] = [measured.startRepeat(), measured.startMove(zeroBias(board))];
    return async () => {
      [[isSound], steadyAt] = [await Promise.all([repeated(), atZero()]), measured.count];
    };
  };
  /** What the bench does while the model is fitted. */
  let meanwhile: Later<unknown> | undefined = measured.start(
    measured.settable(randomStates(board, task.checks, random)),
    "check",
    task.entries,
  );

  for (;;) {
    const draft = fit();
    const judgedWith = judge(context, draft, sweeps);
    await meanwhile?.();
    meanwhile = undefined;
    const standing = (): Verified => {
      const ofChecks = paired(predicted(draft, checks));
      const unseen = [...ofChecks, ...paired(Object.values(foretold))];
      const model = unseen.length > 0 ? Math.sqrt(measured.beyondNoise(unseen, 1)) : 0;
      const checkRmsDb = unseen.length > 0 ? residual(checks.length > 0 ? ofChecks : unseen).rmsDb : -Infinity;
      const errors = { model, change: measured.change, noise: Math.sqrt(measured.noise) };
      return { draft, judged: judgedWith(errors), sweeps, errors, checkRmsDb, isSound };
    };
    if (task.lot && standing().judged.some((each) => each.atStakeDb > WORTH_VALIDATING * each.maxLossDb)) {
      foretold = crossValidated();
    }
    if (!isSound) return standing();

    const unrepeatable = await measured.repeat(samples[draft.model.report.outliers[0]]);
    if (unrepeatable) {
      warn(unrepeatable);
      isSound = accepted.includes(unrepeatable.code);
      continue;
    }

    const missingNow = (): Missing => missingIn(context, task, measured, standing(), verifications);
    let missing = missingNow();
    // The first state is repeated last of all. It also is before any is added, since more do not help against a changing bench.
    if (missing.states > 0 ? steadyAt === undefined : missing.entries.length === 0 && steadyAt !== measured.count) {
      [isSound, steadyAt] = [await measured.startRepeat()(), measured.count];
      if (!isSound) return standing();
      missing = missingNow();
    }

    const biases = samples.map(({ bias }) => bias);
    const added = missing.states > 0 ? mostInformative(draft.model, biases, missing.states, random) : [];
    const due = missing.entries;
    if (added.length > 0) {
      log(
        `From ${samples.length} states, the model predicts the check states to ${errorInWords(standing().checkRmsDb)}.`,
      );
      await measured.take(measured.settable(added), "added", due.length);
      foretold = [];
    } else if (due.length > 0) {
      verifications++;
      const taken = await measured.take(statesToVerify([draft], due), "verify", 0);
      // A board of a lot has no sweep to spare, so its first state is repeated only once no entry has to move.
      meanwhile = task.lot ? measured.startMove(samples[0].bias) : startClosing();
      for (const [index, pair] of predicted(draft, taken).entries()) {
        [sweeps[due[index]], foretold[due[index]]] = [taken[index], pair];
      }
    } else return standing();
  }
}

/** How many states to add to the fit, and the indices of the entries that lack a sweep at their best state. */
interface Missing {
  readonly states: number;
  readonly entries: readonly number[];
}

function missingIn(
  { parameters: { limit = Infinity, adaptive } }: Context,
  { budget }: Task,
  { samples, checks, counts, noise }: Measurements,
  { judged, sweeps, errors: { model }, checkRmsDb }: Verified,
  verifications: number,
): Missing {
  const isTooUnsure = (error: number): boolean =>
    judged.some((each) => !(each.leastAtStakeDb(error) <= each.maxLossDb));
  const isTooRough = (isTooUnsure(model) && !isTooUnsure(0)) || (adaptive && model > MOST_ADAPTIVE_ERROR / 2);
  const wantsStates = checkRmsDb > limit ? powerDb(noise) < limit : isTooRough;
  const room = budget - counts.plan - counts.added;
  const isStale = (each: Judged): boolean =>
    isOff(each) ||
    each.regretDb + (each.entry.tieDb ?? TIE_DB) - TIE_DB > WORTH_MOVING * each.maxLossDb ||
    (isUnsure(each) && !isTooUnsure(model));
  return {
    states: wantsStates && checks.length > 0 ? Math.min(room, Math.ceil(GROWTH * samples.length)) : 0,
    entries:
      verifications < MOST_VERIFICATIONS ? [...judged.keys()].filter((at) => !sweeps[at] || isStale(judged[at])) : [],
  };
}
