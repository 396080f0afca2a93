import type { Command } from "commander";
import { withStore } from "../../db/open.js";
import { type Comparison, compareRun } from "../../src/analysis/compare.js";
import { whyNoResidual } from "../../src/analysis/own-fit.js";
import { describeConditions } from "../../src/base/conditions.js";
import { errorInWords } from "../../src/base/error-size.js";
import { formatQuantity } from "../../src/base/units.js";
import { formatBias } from "../../src/board/board.js";
import { readNetwork } from "../../src/formats/read.js";
import type { Residual } from "../../src/model/residual.js";
import type { Run } from "../../src/records/records.js";
import { conditionsInWords } from "../../src/records/state-values.js";
import { readUserFile } from "../files.js";
import { type CommonOptions, dbOption, examples, jsonOption, wholeNumber } from "../options.js";
import { columns, print, warn } from "../output.js";

const STATES_SHOWN = 12;
/** Tolerances and parasitics leave a built board between 1 % and 50 % away from its nominal circuit. */
const FIT_HELPS_DB = -40;
const USUAL_UP_TO_DB = -6;

export default function define(command: Command): void {
  command
    .description("Compare a run with its board's nominal circuit, or with a fitted model")
    .argument("<run>", "the run", wholeNumber)
    .option("--model <model>", "a fitted model, in place of the nominal circuit", wholeNumber)
    .option("--antenna <file>", "the antenna's S-parameters, for a run measured with the antenna on")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("compare 1", "compare 2 --model 1", "compare 3 --antenna free-space.s1p"))
    .action((run: number, options: CommonOptions & { model?: number; antenna?: string }) => {
      const file = options.antenna;
      const antenna = file === undefined ? undefined : readNetwork(readUserFile(file), file, { warn });
      const { comparison, record } = withStore(options.db, (store) => ({
        comparison: compareRun(store, run, { model: options.model, antenna }),
        record: store.run(run),
      }));
      for (const found of comparison.findings) warn(found);
      print(options, comparison, () => report(comparison, record));
    });
}

function report(
  { run, model, rmsDb, maxDb, ownFit, worst, byParameter, byBand, byConditions, byState }: Comparison,
  { board, provenance: { units } }: Run,
): string {
  if (!worst) return whyNoResidual(model, errorInWords(rmsDb));
  const table = <Row extends Residual>(heading: string, rows: readonly Row[], name: (row: Row) => string): string =>
    columns([
      [heading, "RMS error", "Worst error"],
      ...rows.map((row) => [name(row), errorInWords(row.rmsDb), errorInWords(row.maxDb)]),
    ]);
  const many = byState.length > STATES_SHOWN;
  const advice = model === null && rmsDb > FIT_HELPS_DB ? `\n${adviceOnNominal(run, rmsDb)}` : "";
  const heldOut = `Model ${model} was fitted to this run. On states left out of the fit, its error is ${errorInWords(rmsDb)} RMS.`;
  return [
    ...(ownFit ? [`${heldOut}\nThe figures below are for the states that it has seen.`] : []),
    `Run ${run} differs from ${model === null ? "its nominal circuit" : `model ${model}`} by ${errorInWords(ownFit?.rmsDb ?? rmsDb)} RMS. ` +
      `The worst difference is ${errorInWords(maxDb)}, in ${worst.parameter} of state ${worst.state} ` +
      `at ${formatQuantity(worst.hz, "Hz")}.${advice}`,
    table("Parameter", byParameter, (row) => row.parameter),
    ...(byBand.length > 0 ? [table("Band", byBand, (row) => row.band)] : []),
    ...(byConditions.length > 0
      ? [table("Conditions", byConditions, (row) => conditionsInWords(row.conditions, units))]
      : []),
    table(
      many ? `The ${STATES_SHOWN} worst of ${byState.length} states (--json has all)` : "State",
      many ? byState.toSorted((a, b) => b.rmsDb - a.rmsDb).slice(0, STATES_SHOWN) : byState,
      (row) =>
        `${row.state}: ${[describeConditions(row.conditions, units), formatBias(row.bias, board)].filter(Boolean).join(", ")}`,
    ),
  ].join("\n\n");
}

function adviceOnNominal(run: number, rmsDb: number): string {
  return rmsDb < USUAL_UP_TO_DB
    ? `That is usual before a fit, since parts and layout are not nominal: tunebench fit ${run}`
    : `That is a lot, even before a fit. Check the board file, the order of the ports and the calibration, or try: tunebench fit ${run}`;
}
