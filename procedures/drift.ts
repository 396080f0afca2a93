import { errorInWords } from "../src/base/error-size.js";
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
import { powerDb } from "../src/rf/complex.js";
import { gapsIn } from "../src/rf/gaps.js";
import { largestTurn } from "../src/tuning/cable-phase.js";
import { checkConnection } from "../src/tuning/connection/check.js";
import { checkChanged } from "../src/tuning/connection/same-board.js";
import { driftCauses } from "../src/tuning/drift.js";
import { checkNoise, varianceOf } from "./recalibration/noise.js";

const USUAL_LIMIT_DB = -45;
/** A model from a noisy bench is allowed twice its own error. */
const MARGIN_DB = 6;
/** Today's noise is part of the difference, and is allowed with this margin. */
const NOISE_MARGIN_DB = 3;
/** A cable is blamed if its phase explains all but this share of the squared difference. */
const MOST_LEFT_BY_CABLE = 0.25;

export default defineProcedure({
  name: "drift",
  description: "Compare a few sweeps with the active table's model: is a recalibration due?",
  parameters: z.object({
    states: z.int().min(2).max(200).default(5).describe("States to measure"),
    limit: quantity("dB", z.number().negative())
      .optional()
      .describe(`The most RMS error; by default ${USUAL_LIMIT_DB} dB, or more on a noisy bench`),
  }),
  diagnoses: true,
  async run({ parameters, board, sweep, bench, store, accepted, dryRun, check, warn }) {
    const active = await store.activeTable();
    if (!active) {
      throw new InputError(
        `This ${board.name} has no active table to compare with. Run recalibrate, or make one of its tables active.`,
      );
    }
    const { model } = await store.model(active.model);
    const { frequencies } = model;
    const ports = model.z0.length;
    if (ports > 2)
      throw new InputError(`The model of table ${active.id} has ${ports} ports, and an analyser measures two.`);
    if (ports !== (sweep.ports ?? ports)) {
      const text = `The model of table ${active.id} was measured with the antenna ${ports === 1 ? "on" : "off"}. Connect the board in the same way.`;
      throw new InputError(finding("wrong-setting", { text, name: "ports", value: ports }));
    }
    await bench.configure({ bands: [sweptRanges(frequencies)], points: frequencies.length, ports });

    const samples: Sample[] = [];
    for (const bias of bench.plan(nearestStates(model, bench.scales, planStates(board, parameters.states)))) {
      const trace = await bench.measure(bias);
      samples.push({ bias: trace.bias, network: trace });
    }
    if (dryRun) return;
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
      checkNoise(noise) ??
      (differenceDb > limit ? await wrongConnection({ board, store }, model, samples, noise) : undefined);
    const doubts = await bench.closingChecks();
    if (fault && doubts.length === 0) warn(fault);
    if (doubts.length > 0 || (fault && !accepted.includes(fault.code))) {
      const summary = "The board could not be compared with its model.";
      return { table: active.id, model: active.model, rmsDb, maxDb, due: null, cause: "bench", summary };
    }
    if (cableMoved) warn(finding("cable-moved", largestTurn(phases)));
    const otherwise = finding(cableMoved ? "cable-hides-board" : "board-changed", { differenceDb });
    const due = !check("drift", differenceDb, { max: limit, unit: "dB", otherwise });
    const verdict = due
      ? "A recalibration may be due."
      : cableMoved
        ? `Without the moved cable's phase, the difference is ${errorInWords(differenceDb)}. The table still holds.`
        : "The board still follows its model, so the table holds.";
    return {
      ...{ table: active.id, model: active.model, rmsDb, maxDb, due },
      cause: cableMoved ? "cable" : due ? "board" : null,
      summary: `${samples.length} states differ from the model of table ${active.id} by ${errorInWords(rmsDb)}.\n${verdict}`,
    };
  },
});

async function wrongConnection(
  { board, store }: Pick<ProcedureContext<unknown>, "board" | "store">,
  own: FittedModel,
  samples: readonly Sample[],
  noise: number,
): Promise<Finding | undefined> {
  const twoPort = (await store.twoPortModel())?.model;
  const found =
    checkChanged(samples, noise, await store.boardBefore(own.z0.length), own) ??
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
