import { howToDeclare } from "../src/base/condition-values.js";
import { type Conditions, conditionsKey, describeConditions, sameConditions } from "../src/base/conditions.js";
import { errorInWords } from "../src/base/error-size.js";
import { unitsOf } from "../src/bench/surroundings.js";
import { type Finding, finding } from "../src/findings/finding.js";
import {
  type Band,
  defineProcedure,
  driftFrom,
  type FittedModel,
  InputError,
  nearestStates,
  type ProcedureContext,
  planStates,
  quantity,
  type Sample,
  z,
} from "../src/index.js";
import type { StoredModel } from "../src/records/records.js";
import { powerDb } from "../src/rf/complex.js";
import { gapsIn } from "../src/rf/gaps.js";
import { describePlanes, sameTracePlanes } from "../src/rf/planes.js";
import { badCondition } from "../src/run/condition-sets.js";
import { listedResults } from "../src/run/passes.js";
import { largestTurn } from "../src/tuning/cable-phase.js";
import { checkConnection } from "../src/tuning/connection/check.js";
import { checkChanged } from "../src/tuning/connection/same-board.js";
import { driftCauses } from "../src/tuning/drift.js";
import { noModelUnder } from "./recalibration/history.js";
import { checkNoise, varianceOf } from "./recalibration/noise.js";

const USUAL_LIMIT_DB = -45;
/** A model from a noisy bench is allowed twice its own error. */
const MARGIN_DB = 6;
/** Today's noise is part of the difference, and is allowed with this margin. */
const NOISE_MARGIN_DB = 3;
/** A cable is blamed if its phase explains all but this share of the squared difference. */
const MOST_LEFT_BY_CABLE = 0.25;

const schema = z.object({
  states: z.int().min(2).max(200).default(5).describe("States to measure"),
  limit: quantity("dB", z.number().negative())
    .optional()
    .describe(`The most RMS error; by default ${USUAL_LIMIT_DB} dB, or more on a noisy bench`),
});

type Context = ProcedureContext<z.output<typeof schema>>;

export default defineProcedure({
  name: "drift",
  description: "Compare a few sweeps with the active table's model: is a recalibration due?",
  parameters: schema,
  diagnoses: true,
  async run(context) {
    const { board, sweep, bench, store, dryRun } = context;
    const active = await store.activeTable();
    if (!active) {
      throw new InputError(
        `This ${board.name} has no active table to compare with. Run recalibrate, or make one of its tables active.`,
      );
    }
    const comparisons = toCompare(context, await store.tableModels(active.id));
    const { model } = comparisons[0].stored;
    const { frequencies } = model;
    const ports = model.z0.length;
    if (ports > 2)
      throw new InputError(`The model of table ${active.id} has ${ports} ports, and an analyser measures two.`);
    if (ports !== (sweep.ports ?? ports)) {
      const text = `The model of table ${active.id} was measured with the antenna ${ports === 1 ? "on" : "off"}. Connect the board in the same way.`;
      throw new InputError(finding("wrong-setting", { text, name: "ports", value: ports }));
    }
    await bench.configure({ bands: [sweptRanges(frequencies)], points: frequencies.length, ports });
    const planes = await bench.planes();
    if (!dryRun && model.planes && !sameTracePlanes(model.planes, planes)) {
      const [before, now] = [model.planes, planes].map(describePlanes);
      throw new InputError(finding("planes-differ", { table: active.id, before, now }));
    }

    const sets = comparisons.map(({ conditions }) => conditions);
    const describe = (set: Conditions): string => describeConditions(set, unitsOf(bench.conditions));
    await bench.planConditions(sets);
    const results = [];
    for (const [at, { conditions, stored }] of comparisons.entries()) {
      await bench.setConditions(conditions);
      const where = sets.length > 1 ? ` at ${describe(conditions)}` : "";
      const result = await compare(context, active.id, stored, where, sets.length - 1 - at);
      results.push(result);
      if (result?.cause === "bench") break;
    }
    if (dryRun) return;
    const [{ summary }] = results as Comparison[];
    if (conditionsKey(sets[0]) === "") return { ...results[0] };
    if (results.length === 1)
      return { ...results[0], conditions: sets[0], summary: `At ${describe(sets[0])}: ${summary}` };
    const gravest = results.findLast((each) => each?.due !== false) ?? results[0];
    return { ...gravest, ...listedResults(results, sets, describe) };
  },
});

/** Each set of conditions to measure under, with its model. Without the user's, the table's middle one serves. */
function toCompare({ conditions: asked, units, bench }: Context, models: readonly StoredModel[]) {
  const middle = models[(models.length - 1) >> 1];
  const own = middle.model.conditions;
  if (!own) return asked.map((conditions) => ({ conditions, stored: middle }));
  const lacking = Object.keys(own).find((name) => !bench.conditions.some((each) => each.name === name));
  if (lacking) {
    throw badCondition(`The active table is for a ${lacking} that this bench cannot set. ${howToDeclare(lacking)}`);
  }
  return asked.map((set) => {
    const conditions = { ...own, ...set };
    const stored = models.find(({ model }) => sameConditions(model.conditions, conditions));
    if (stored) return { conditions, stored };
    const known = models.map(({ model }) => model.conditions ?? {});
    throw new InputError(noModelUnder(set, known, { ...middle.model.units, ...units }));
  });
}

type Comparison = Record<string, unknown> & { due: boolean | null; cause: string | null; summary: string };

/** Measures under the present conditions, after which `setsLeft` more will follow. */
async function compare(
  context: Context,
  table: number,
  { id, model }: StoredModel,
  where: string,
  setsLeft: number,
): Promise<Comparison | null> {
  const { parameters, board, bench, accepted, dryRun, check, warn } = context;
  const samples: Sample[] = [];
  const states = bench.plan(nearestStates(model, bench.scales, planStates(board, parameters.states)));
  bench.plan(states.length * (1 + setsLeft));
  for (const bias of states) {
    const trace = await bench.measure(bias);
    samples.push({ bias: trace.bias, network: trace });
  }
  if (dryRun) return null;
  const noise = varianceOf(await bench.noise());
  const { rmsDb, maxDb } = driftFrom(model, samples);
  const { phases, ofBoard } = driftCauses(model, samples, noise);
  const scatterDb = Math.max(model.report.crossValidatedDb + MARGIN_DB, powerDb(noise) + NOISE_MARGIN_DB);
  const limit = parameters.limit ?? Math.max(USUAL_LIMIT_DB, Math.ceil(scatterDb));
  const [all, left] = [rmsDb, ofBoard.rmsDb].map((db) => Math.max(0, 10 ** (db / 10) - noise));
  const cableMoved = rmsDb > limit && left < MOST_LEFT_BY_CABLE * all;
  const differenceDb = cableMoved ? ofBoard.rmsDb : rmsDb;
  // A bench at fault, or another board, would pass for a board that has changed.
  const fault =
    checkNoise(noise) ?? (differenceDb > limit ? await wrongConnection(context, model, samples, noise) : undefined);
  const doubts = await bench.closingChecks();
  if (fault && doubts.length === 0) warn(fault);
  if (doubts.length > 0 || (fault && !accepted.includes(fault.code))) {
    const summary = "The board could not be compared with its model.";
    return { table, model: id, rmsDb, maxDb, due: null, cause: "bench", summary };
  }
  if (cableMoved) warn(finding("cable-moved", largestTurn(phases)));
  const otherwise = finding(cableMoved ? "cable-hides-board" : "board-changed", { differenceDb });
  const due = !check(`drift${where}`, differenceDb, { max: limit, unit: "dB", otherwise });
  const verdict = due
    ? "A recalibration may be due."
    : cableMoved
      ? `Without the moved cable's phase, the difference is ${errorInWords(differenceDb)}. The table still holds.`
      : "The board still follows its model, so the table holds.";
  return {
    ...{ table, model: id, rmsDb, maxDb, due },
    cause: cableMoved ? "cable" : due ? "board" : null,
    summary: `${samples.length} states differ from the model of table ${table} by ${errorInWords(rmsDb)}.\n${verdict}`,
  };
}

async function wrongConnection(
  { board, store }: Context,
  own: FittedModel,
  samples: readonly Sample[],
  noise: number,
): Promise<Finding | undefined> {
  const twoPort = (await store.twoPortModel(own.conditions ?? {}))?.model;
  const found =
    checkChanged(samples, noise, await store.boardBefore(own.z0.length, own.conditions), own) ??
    checkConnection(board, samples, noise, { twoPort }).finding;
  return found?.blames === "board" ? undefined : found;
}

/** The segments of a sweep, so that no points are spent, and none interpolated, across its gaps. */
function sweptRanges(frequencies: Float64Array): Band {
  const ends = [...gapsIn(frequencies), frequencies.length - 1];
  const ranges = ends.map((end, index) => ({
    startHz: frequencies[index === 0 ? 0 : ends[index - 1] + 1],
    stopHz: frequencies[end],
  }));
  return { name: "the model's sweep", ranges };
}
