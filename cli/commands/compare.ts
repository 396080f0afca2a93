import type { Command } from "commander";
import { openStore } from "../../db/open.js";
import { readNetwork } from "../../src/formats/read.js";
import { formatBias } from "../../src/model/board.js";
import { type Comparison, compareRun } from "../../src/model/compare.js";
import type { Residual } from "../../src/model/residual.js";
import { formatQuantity } from "../../src/units.js";
import { readUserFile } from "../files.js";
import { type CommonOptions, dbOption, examples, jsonOption, wholeNumber } from "../options.js";
import { columns, print, warn } from "../output.js";

const STATES_SHOWN = 12;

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
      const store = openStore(options.db);
      try {
        const comparison = compareRun(store, run, { model: options.model, antenna });
        for (const warning of comparison.warnings) warn(warning);
        print(options, comparison, () => report(comparison));
      } finally {
        store.close();
      }
    });
}

function report({ run, model, rmsDb, maxDb, worst, byParameter, byBand, byState }: Comparison): string {
  const table = <Row extends Residual>(heading: string, rows: readonly Row[], name: (row: Row) => string): string =>
    columns([
      [heading, "RMS, dB", "Worst, dB"],
      ...rows.map((row) => [name(row), row.rmsDb.toFixed(1), row.maxDb.toFixed(1)]),
    ]);
  const many = byState.length > STATES_SHOWN;
  return [
    `Run ${run} against ${model === null ? "its nominal circuit" : `model ${model}`}: ` +
      `RMS error ${rmsDb.toFixed(1)} dB, worst ${maxDb.toFixed(1)} dB ` +
      `(${worst.parameter} of state ${worst.state} at ${formatQuantity(worst.hz, "Hz")}).`,
    table("Parameter", byParameter, (row) => row.parameter),
    ...(byBand.length > 0 ? [table("Band", byBand, (row) => row.band)] : []),
    table(
      many ? `The ${STATES_SHOWN} worst of ${byState.length} states (--json has all)` : "State",
      many ? byState.toSorted((a, b) => b.rmsDb - a.rmsDb).slice(0, STATES_SHOWN) : byState,
      (row) => `${row.state}: ${formatBias(row.bias)}`,
    ),
  ].join("\n\n");
}
