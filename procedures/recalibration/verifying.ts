import type { Sample } from "../../src/index.js";
import { errorOnUnseen, type UnseenError } from "../../src/tuning/model-error.js";
import { type Draft, draftFrom, isOff, type Judged, judge, mostAtStakeDb } from "./draft.js";
import type { Learned } from "./learning.js";
import type { Measurements } from "./measurements.js";
import type { Context, Settings } from "./settings.js";

/** An entry is moved, and measured again, if a better model promises this share of `maxLoss` more gain elsewhere. */
const WORTH_MOVING = 0.3;
const MOST_VERIFICATIONS = 3;

/** Measures every entry and fits the model again to all sweeps. An entry that is then no longer the best is moved. */
export async function verify(
  context: Context,
  settings: Settings,
  measured: Measurements,
  learned: Learned,
): Promise<{ draft: Draft; judged: Judged[]; error: UnseenError }> {
  let { draft } = learned;
  const chosen = [...draft.entries];
  const sweeps: Sample[] = [];
  let error: UnseenError | undefined;
  for (let round = 1, due = [...chosen.keys()]; ; round++) {
    const taken = await measured.take(
      due.map((at) => chosen[at].bias),
      "verify",
      0,
    );
    for (const [index, at] of due.entries()) sweeps[at] = taken[index];
    if (round === 1) await measured.measureMovement();
    const { noise, movement, samples } = measured;
    // One or two sweeps say too little about the model to replace what the earlier ones said.
    if (!error || due.length >= 3)
      error = errorOnUnseen(draft.model, [...new Set(taken), ...(error ? [] : learned.unseen)], noise);
    const steady = samples.map((sample) => measured.steadied(sample));
    draft = draftFrom(context, settings, steady, noise, draft.netlist);
    // The earlier model still had the cables' drift in it. The netlist has few unknowns, so its residual shows what is left.
    const left = movement?.whole && draft.netlist ? 2 * errorOnUnseen(draft.model, steady, noise).systematic : Infinity;
    // The model is of the board half-way through an even change. After a late step, it is off by all of it.
    const changed = movement?.unexplained ?? 0;
    const errors = {
      model: Math.max(Math.hypot(Math.min(error.systematic, left), changed / 2), changed),
      noise: Math.sqrt(noise),
      drift: movement?.whole ?? 0,
    };
    const judged = judge(
      context,
      draft,
      chosen,
      errors,
      sweeps.map((sample) => measured.steadied(sample)),
    );
    const { maxLoss } = context.parameters;
    due = [...judged.keys()].filter((at) => isOff(judged[at]) || judged[at].regretDb > WORTH_MOVING * maxLoss);
    const hopeless = mostAtStakeDb(judge(context, draft, draft.entries, errors)) > 2 * maxLoss;
    if (due.length === 0 || hopeless || round === MOST_VERIFICATIONS)
      return { draft, judged, error: { ...error, systematic: errors.model } };
    for (const at of due) chosen[at] = draft.entries[at];
  }
}
