import { errorInWords } from "../../src/base/error-size.js";
import { seededRandom } from "../../src/base/random.js";
import { leastCount, mostInformative, nearestStates, randomStates, type Sample } from "../../src/index.js";
import type { NetlistFit } from "../../src/model/circuit/netlist-fit.js";
import { powerDb } from "../../src/rf/complex.js";
import { errorOnUnseen } from "../../src/tuning/model-error.js";
import { type Draft, draftFrom, judge, mostAtStakeDb } from "./draft.js";
import type { Measurements } from "./measurements.js";
import type { Context, Settings } from "./settings.js";

/** States are added until the gain at stake is this share of `maxLoss`, which leaves room for what verifying shows. */
const AIM = 0.7;
/** More states, or another kind of model, count as a help if they bring the error down to this share. */
const HELPFUL = 0.85;

export interface Learned {
  readonly draft: Draft;
  readonly fitted: number;
  /** The check states, which the draft has not seen, and its error on them. */
  readonly unseen: readonly Sample[];
  readonly checkRmsDb?: number;
}

/** Fits the states so far, and adds those that teach the model most for as long as that makes the table surer. */
export async function learnEnough(
  context: Context,
  settings: Settings,
  measured: Measurements,
  netlist?: NetlistFit,
): Promise<Learned> {
  const { parameters, board, bench, log } = context;
  const { budget, checks, entries } = settings;
  const { limit = Infinity, maxLoss } = parameters;
  const samples = [...measured.samples];
  const random = seededRandom(3);
  let draft = draftFrom(context, settings, samples, measured.noise, netlist);
  if (checks === 0) return { draft, fitted: samples.length, unseen: [] };
  const checkStates = nearestStates(draft.model, bench.scales, randomStates(board, checks, random));
  const unseen = await measured.take(checkStates, "check", entries);

  for (let before = Infinity, triedWithout = false; ; ) {
    const { noise } = measured;
    const { rmsDb, systematic } = errorOnUnseen(draft.model, unseen, noise);
    log(`From ${samples.length} states, the model predicts the check states to ${errorInWords(rmsDb)}.`);
    const learned = { draft, fitted: samples.length, unseen, checkRmsDb: rmsDb };
    const errors = { model: systematic, noise: Math.sqrt(noise), drift: 0 };
    if (rmsDb <= limit && mostAtStakeDb(judge(context, draft, draft.entries, errors)) <= AIM * maxLoss) return learned;

    // More states help neither against noise nor against drift, and not once they have stopped helping.
    if (rmsDb > limit ? powerDb(noise) >= limit : systematic ** 2 < noise / 2) return learned;
    if (before === Infinity && !triedWithout) await measured.measureMovement();
    if ((measured.movement?.whole ?? 0) > systematic) return learned;

    if (draft.netlist && !triedWithout && samples.length >= leastCount(board, settings.parameters) + 3) {
      // The netlist may lack something that depends on the bias, which a model without it can still learn.
      triedWithout = true;
      const without = draftFrom(context, settings, samples, noise, undefined);
      if (errorOnUnseen(without.model, unseen, noise).systematic < HELPFUL * systematic) {
        draft = without;
        continue;
      }
    }
    const mayTryWithout = draft.netlist !== undefined && !triedWithout;
    if (samples.length >= budget || (rmsDb <= limit && systematic > HELPFUL * before && !mayTryWithout)) return learned;
    before = systematic;
    const count = Math.min(Math.max(4, Math.ceil(samples.length / 3)), budget - samples.length);
    const next = mostInformative(
      draft.model,
      samples.map(({ bias }) => bias),
      count,
      random,
    );
    if (next.length === 0) return learned;
    samples.push(...new Set(await measured.take(measured.settable(next), "added", entries)));
    draft = draftFrom(context, settings, samples, noise, draft.netlist);
  }
}
