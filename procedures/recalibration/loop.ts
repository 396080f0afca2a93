import { errorInWords } from "../../src/base/error-size.js";
import { seededRandom } from "../../src/base/random.js";
import { leastCount, mostInformative, randomStates, type Sample } from "../../src/index.js";
import type { NetlistFit } from "../../src/model/circuit/netlist-fit.js";
import { residual } from "../../src/model/residual.js";
import { powerDb } from "../../src/rf/complex.js";
import type { Network } from "../../src/rf/network.js";
import type { Errors } from "../../src/tuning/error-budget.js";
import { type Learned, learn } from "../../src/tuning/learn.js";
import { networkAt } from "../../src/tuning/network-at.js";
import { type Draft, draftFrom, isOff, isUnsure, type Judged, judge } from "./draft.js";
import type { Measurements } from "./measurements.js";
import type { Context, Settings } from "./settings.js";

/** An entry is moved, and measured again, if a better model promises this share of its limit more gain elsewhere. */
const WORTH_MOVING = 0.3;
const MOST_VERIFICATIONS = 3;
/** Each round of added states adds this share to those that were fitted. */
const GROWTH = 1 / 3;

export interface Verified {
  readonly draft: Draft;
  readonly judged: readonly Judged[];
  readonly errors: Errors;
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
  settings: Settings,
  measured: Measurements,
  netlist: NetlistFit | undefined,
): Promise<Verified> {
  const { parameters, board, accepted, log, warn } = context;
  const { limit = Infinity } = parameters;
  const { samples, checks, counts } = measured;
  const random = seededRandom(3);
  const predicted = ({ model }: Pick<Learned, "model">, unseen: readonly Sample[]): [Network, Sample][] =>
    unseen.map((sample) => [networkAt(model, sample.network.frequencies, sample.bias), sample]);
  const paired = (list: [Network, Sample][]) => list.map(([network, sample]) => [network, sample.network] as const);
  const fit = (): Draft => {
    const learned = learn(board, samples, measured.noise, netlist);
    netlist = learned.netlist;
    // The netlist may lack something that depends on the bias, which a model without it can still learn.
    const hasRival = netlist && counts.added > 0 && counts.plan + counts.added > leastCount(board, settings.parameters);
    const rival = hasRival ? learn(board, samples, measured.noise) : undefined;
    const errorOf = (each: Learned): number => residual(paired(predicted(each, checks))).rmsDb;
    return draftFrom(context, settings, rival && errorOf(rival) < errorOf(learned) ? rival : learned);
  };

  const checked = measured.start(
    measured.settable(randomStates(board, settings.checks, random)),
    "check",
    settings.entries,
  );
  let draft = fit();
  await checked();
  const sweeps: Sample[] = [];
  /** For each entry's sweep, what the model said before it was fitted to it. */
  let foretold: [Network, Sample][] = [];

  for (let verifications = 0, isSound = true; ; ) {
    const ofChecks = paired(predicted(draft, checks));
    const unseen = [...ofChecks, ...paired(Object.values(foretold))];
    const model = unseen.length > 0 ? Math.sqrt(measured.beyondNoise(unseen, 1)) : 0;
    const errors = { model, change: measured.change, noise: Math.sqrt(measured.noise) };
    const checkRmsDb = unseen.length > 0 ? residual(checks.length > 0 ? ofChecks : unseen).rmsDb : -Infinity;
    const judged = judge(context, draft, errors, sweeps);
    if (!isSound) return { draft, judged, errors, checkRmsDb };

    const unrepeatable = await measured.repeat(samples[draft.model.report.outliers[0]]);
    const room = settings.budget - counts.plan - counts.added;
    const isTooUnsure = (error: number): boolean =>
      judged.some((each) => !(each.leastAtStakeDb(error) <= each.maxLossDb));
    const wantsStates = checkRmsDb > limit ? powerDb(measured.noise) < limit : isTooUnsure(model) && !isTooUnsure(0);
    const count = wantsStates && checks.length > 0 ? Math.min(room, Math.ceil(GROWTH * samples.length)) : 0;
    const added =
      count > 0
        ? mostInformative(
            draft.model,
            samples.map(({ bias }) => bias),
            count,
            random,
          )
        : [];
    const isStale = (each: Judged): boolean =>
      isOff(each) || each.regretDb > WORTH_MOVING * each.maxLossDb || (isUnsure(each) && !isTooUnsure(model));
    const due = [...judged.keys()].filter((at) => !sweeps[at] || isStale(judged[at]));

    if (unrepeatable) {
      warn(unrepeatable);
      isSound = accepted.includes(unrepeatable.code);
    } else if (added.length > 0) {
      log(`From ${samples.length} states, the model predicts the check states to ${errorInWords(checkRmsDb)}.`);
      // More states do not help against a bench that is changing.
      if (counts.added + counts.verify === 0) isSound = await measured.startSteadiness()();
      if (!isSound) continue;
      await measured.take(measured.settable(added), "added", due.length);
      foretold = [];
    } else if (due.length > 0 && verifications++ < MOST_VERIFICATIONS) {
      const taken = await measured.take(
        due.map((at) => draft.entries[at].bias),
        "verify",
        0,
      );
      for (const [index, pair] of predicted(draft, taken).entries())
        [sweeps[due[index]], foretold[due[index]]] = [taken[index], pair];
      const isSteady = measured.startSteadiness();
      draft = fit();
      isSound = await isSteady();
      continue;
    } else return { draft, judged, errors, checkRmsDb };
    draft = fit();
  }
}
