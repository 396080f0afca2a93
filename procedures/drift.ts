import {
  type Band,
  defineProcedure,
  driftFrom,
  InputError,
  nearestStates,
  planStates,
  quantity,
  type Sample,
  z,
} from "../src/index.js";

const USUAL_LIMIT_DB = -45;
/** A model from a noisy bench is allowed twice its own error. */
const MARGIN_DB = 6;
/** An interval this much wider than its neighbours lies between two segments of a sweep. */
const GAP_RATIO = 4;

export default defineProcedure({
  name: "drift",
  description: "Compare a few sweeps with the active table's model: is a recalibration due?",
  parameters: z.object({
    states: z.int().min(2).max(200).default(5).describe("States to measure"),
    limit: quantity("dB", z.number().negative())
      .optional()
      .describe(`The most RMS error; by default ${USUAL_LIMIT_DB} dB, or ${MARGIN_DB} dB above the model's own`),
  }),
  async run({ parameters, board, sweep, bench, store, random, dryRun, check, log, warn }) {
    const active = await store.activeTable();
    if (!active) {
      throw new InputError(
        `This ${board.name} has no active table to compare with. Run recalibrate, or use "tunebench lut activate".`,
      );
    }
    const { model } = await store.model(active.model);
    const { frequencies } = model;
    const ports = model.z0.length;
    if (ports > 2)
      throw new InputError(`The model of table ${active.id} has ${ports} ports, and an analyser measures two.`);
    if (ports !== (sweep.ports ?? ports)) {
      throw new InputError(
        `The model of table ${active.id} was measured with the antenna ${ports === 1 ? "on" : "off"}. ` +
          `Connect the board in the same way and use --set ports=${ports}.`,
      );
    }
    await bench.configure({ bands: [sweptRanges(frequencies)], points: Math.max(2, frequencies.length), ports });

    const samples: Sample[] = [];
    for (const bias of bench.plan(nearestStates(model, bench.scales, planStates(board, parameters.states, random)))) {
      const trace = await bench.measure(bias);
      samples.push({ bias: trace.bias, network: trace });
    }
    if (dryRun) return;
    const { rmsDb, maxDb } = driftFrom(model, samples);
    const limit = parameters.limit ?? Math.max(USUAL_LIMIT_DB, Math.ceil(model.report.crossValidatedDb + MARGIN_DB));
    const due = !check("drift", rmsDb, { max: limit, unit: "dB" });
    if (due)
      warn(`The board no longer follows the model of table ${active.id}. Check the connections, then run recalibrate.`);
    else log(`The board still follows the model of table ${active.id}.`);
    return { table: active.id, model: active.model, rmsDb, maxDb, due };
  },
});

/** The segments of a sweep, so that no points are spent, and none interpolated, across its gaps. */
function sweptRanges(frequencies: Float64Array): Band {
  const width = (point: number): number => frequencies[point + 1] - frequencies[point] || 0;
  const ranges = [{ startHz: frequencies[0], stopHz: frequencies[0] }];
  for (const [point, hz] of frequencies.subarray(1).entries()) {
    const neighbour = Math.max(width(point - 1), width(point + 1)) || Infinity;
    if (width(point) > GAP_RATIO * neighbour) ranges.push({ startHz: hz, stopHz: hz });
    else ranges[ranges.length - 1].stopHz = hz;
  }
  return { name: "the model's sweep", ranges };
}
