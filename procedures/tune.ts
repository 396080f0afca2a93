import { requireAccepted } from "../src/analysis/doubts.js";
import { type Conditions, conditionsKey, describeConditions, sameConditions } from "../src/base/conditions.js";
import { formatQuantity } from "../src/base/units.js";
import { formatBias } from "../src/board/board.js";
import { finding, isOfTraces } from "../src/findings/finding.js";
import {
  type Band,
  bandPerformance,
  buildTable,
  defineProcedure,
  deviationDb,
  type FittedModel,
  InputError,
  inferAntenna,
  type Network,
  type Performance,
  type ProcedureContext,
  parseBands,
  planTable,
  predict,
  quantity,
  type Sample,
  type TableEntry,
  z,
} from "../src/index.js";
import { listedResults } from "../src/run/passes.js";
import { checkAntennaBehind } from "../src/tuning/connection/antenna-port.js";
import { USUAL_TOLERANCE_DB } from "../src/tuning/verify.js";
import { noModelUnder } from "./recalibration/history.js";
import { varianceOf } from "./recalibration/noise.js";

const schema = z.object({
  band: z.string().describe("Such as B20, B8-DL or ISM=863MHz:870MHz"),
  model: z.int().positive().optional().describe("A two-port model's id; by default the board's latest"),
  tolerance: quantity("dB", z.number().positive())
    .optional()
    .describe("How far the measured reflection may be off; by default 0.2 dB beyond the noise"),
});

type Context = ProcedureContext<z.output<typeof schema>>;

const MOST_SWEEPS = 4;
/** Less gain than this is not worth another move. */
const WORTHWHILE_DB = 0.02;

export default defineProcedure({
  name: "tune",
  description: "With the antenna on: infer its impedance, move to the best state for a band, and confirm it",
  subject: "bench",
  parameters: schema,
  async run(context) {
    const { parameters, board, bench, conditions: sets, units } = context;
    const [band, ...others] = parseBands(parameters.band, board.bands);
    if (others.length > 0) throw new InputError("A tuner matches one band at a time. Give one.");
    const models: FittedModel[] = [];
    for (const set of sets) models.push(await twoPortModel(context, set));
    const setup = await bench.configure({ ports: 1 });
    planTable({ board, ...setup, ports: 1 }, { bands: [band] });
    const results = [];
    for (const [at, set] of sets.entries()) {
      await bench.setConditions(set);
      const where = sets.length > 1 ? ` at ${describeConditions(set, units)}` : "";
      results.push(await tuneTo(context, band, models[at], where));
    }
    return listedResults(results, sets, (set) => describeConditions(set, units)) ?? undefined;
  },
});

async function tuneTo(
  context: Context,
  band: Band,
  model: FittedModel,
  where: string,
): Promise<Record<string, unknown> | null> {
  const { parameters, board, bench, accepted, dryRun, check, warn } = context;
  const bestFor = (antenna: Network): TableEntry => {
    const scenarios = [{ name: "inferred", file: "the inferred antenna", antenna }];
    // The antenna is inferred at the model's own port, whatever track lies between that and its pads.
    return buildTable({ ...model, planes: undefined }, { bands: [band], scenarios, scales: bench.scales }).entries[0];
  };

  // The best state for a matched load passes the most, so the antenna shows most clearly through it.
  const { frequencies } = model;
  let next = bestFor({ frequencies, z0: [model.z0[1]], s: new Float64Array(2 * frequencies.length) });
  const samples: Sample[] = [];
  bench.plan(MOST_SWEEPS);
  for (;;) {
    const entry = next;
    const trace = await bench.measure(entry.bias, { label: samples.length === 0 ? "probe" : "confirm" });
    samples.push({ bias: trace.bias, network: trace });
    const noAntenna = samples.length === 1 && !dryRun && checkAntennaBehind(model, samples);
    if (noAntenna) warn(noAntenna);
    if (noAntenna && !accepted.includes(noAntenna.code)) return { band: band.name, summary: "No state was chosen." };
    const antenna = inferAntenna(model, band, samples);
    const { reflectionDb } = bandPerformance(trace, band);
    const gainDb = bandPerformance(predict(model, trace.bias), band, [antenna]).gainDb as number;
    const deviation = deviationDb(reflectionDb, entry.reflectionDb);
    next = bestFor(antenna);
    // The worst point of a noisy trace lies about three standard deviations above the truth.
    const noise = Math.sqrt(varianceOf(await bench.noise()));
    const tolerance = parameters.tolerance ?? USUAL_TOLERANCE_DB + 20 * Math.log10(1 + 3 * noise);
    const settled = deviation <= tolerance && (next.gainDb as number) - gainDb < WORTHWHILE_DB;
    // A dry run cannot know how soon the real antenna lets it stop, so it counts the most.
    if (samples.length < MOST_SWEEPS && (samples.length === 1 || !settled || dryRun)) continue;

    bench.plan(0);
    if (dryRun) return null;
    const otherwise = finding("reflection-deviates", { deviationDb: deviation });
    check(`reflection deviation${where}`, deviation, { max: tolerance, unit: "dB", otherwise });
    const { bias, codes, meetsMatch } = entry;
    if (!meetsMatch) warn(finding("cannot-match", { band: band.name }));
    const { gainDb: untunedGainDb } = next.untuned as Performance;
    const middle = midBand(antenna);
    return {
      band: band.name,
      bias,
      codes,
      gainDb,
      untunedGainDb,
      reflectionDb,
      meetsMatch,
      antenna: middle,
      summary:
        `The best state for ${band.name} is ${formatBias(bias, board)}.\n` +
        `It reflects ${reflectionDb.toFixed(1)} dB as measured. Its gain is estimated at ${gainDb.toFixed(2)} dB, against ` +
        `${untunedGainDb?.toFixed(2)} dB with no tuner.\nThe antenna is ${impedanceInWords(middle)}.`,
    };
  }
}

/** A model of other conditions would mistake the board's change for the antenna's. */
async function twoPortModel(
  { parameters, board, store, units, accepted, warn }: Context,
  conditions: Conditions,
): Promise<FittedModel> {
  if (board.ports.length !== 2 || board.radioPorts !== 1) {
    throw new InputError(
      `tune needs a board with one radio port and one antenna port. For ${board.name}, run recalibrate with the antenna on.`,
    );
  }
  const own = parameters.model ?? (await store.twoPortModel(conditions))?.id;
  const active = own === undefined ? await store.activeTable() : undefined;
  const id = own ?? active?.model;
  const advice = 'Run recalibrate with the antenna off, or give a model\'s number as the parameter "model".';
  if (id === undefined) throw new InputError(`This ${board.name} has no active table, and so no model. ${advice}`);
  const { model } = await store.model(id);
  if (model.board.name !== board.name)
    throw new InputError(`Model ${id} is of board ${model.board.name}, not ${board.name}. ${advice}`);
  if (model.parameters.length < 4) {
    throw new InputError(
      `Model ${id} holds only ${model.parameters.join(" and ")}, and tune needs the full two-port. ${advice}`,
    );
  }
  // The user's own choice stands, unless it contradicts the conditions that are set.
  const isFree = parameters.model !== undefined && !(model.conditions && conditionsKey(conditions));
  if (!isFree && !sameConditions(model.conditions, conditions)) {
    const sets = active?.table.conditions ?? [model.conditions ?? {}];
    throw new InputError(noModelUnder(conditions, sets, { ...model.units, ...units }));
  }
  const doubts = model.report.findings.filter(isOfTraces);
  for (const found of requireAccepted(doubts, accepted, `Model ${id} was made from those traces.`)) warn(found);
  return model;
}

function impedanceInWords({ hz, resistance, reactance }: Record<string, number>): string {
  return `${resistance.toFixed(1)} ${reactance < 0 ? "-" : "+"} j${Math.abs(reactance).toFixed(1)} Ω at ${formatQuantity(hz, "Hz", 4)}`;
}

/** Z = Z0·(1 + Γ)/(1 − Γ) at the middle point. */
function midBand({ frequencies, z0, s }: Network): Record<string, number> {
  const point = frequencies.length >> 1;
  const [re, im] = s.subarray(2 * point);
  const factor = z0[0] / ((1 - re) ** 2 + im ** 2);
  return { hz: frequencies[point], resistance: factor * (1 - re ** 2 - im ** 2), reactance: factor * 2 * im };
}
