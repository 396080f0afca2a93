import { type Command, Option } from "commander";
import { openStore } from "../../db/open.js";
import { fitRun } from "../../src/model/fit-run.js";
import type { FittedModel, FittedValue } from "../../src/model/fitted.js";
import { formatQuantity, type Unit } from "../../src/units.js";
import { type CommonOptions, dbOption, examples, jsonOption, quantityIn, wholeNumber } from "../options.js";
import { columns, print, warn } from "../output.js";

export default function define(command: Command): void {
  command
    .description("Fit a model of the board to a run, and store it")
    .argument("<run>", "the run", wholeNumber)
    .addOption(
      new Option("--kind <kind>", "embedding predicts best; circuit gives part values")
        .choices(["embedding", "circuit"])
        .default("embedding"),
    )
    .option("--from <hz>", "the lowest frequency to fit", quantityIn("Hz"))
    .option("--to <hz>", "the highest frequency to fit", quantityIn("Hz"))
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("fit 1", "fit 1 --kind circuit --from 690MHz --to 2.7GHz"))
    .action((run: number, options: CommonOptions & { kind: FittedModel["kind"]; from?: number; to?: number }) => {
      const store = openStore(options.db);
      try {
        const id = fitRun(store, run, { kind: options.kind, fromHz: options.from, toHz: options.to });
        const { model } = store.model(id);
        for (const warning of model.report.warnings) warn(warning);
        print(options, { model: id, run, kind: model.kind, ...model.report }, () => summary(id, run, model));
      } finally {
        store.close();
      }
    });
}

function summary(id: number, run: number, { kind, frequencies, parameters, report }: FittedModel): string {
  const [from, to] = [frequencies[0], frequencies[frequencies.length - 1]].map((hz) => formatQuantity(hz, "Hz"));
  return [
    `Model ${id}: ${kind} fit of run ${run}, ${report.states} states, ${parameters.join(", ")} from ${from} to ${to}.`,
    `RMS error ${report.crossValidatedDb.toFixed(1)} dB cross-validated, ${report.residualDb.toFixed(1)} dB as fitted.`,
    ...(report.values.length > 0 ? ["", valueTable(report.values)] : []),
  ].join("\n");
}

function valueTable(values: readonly FittedValue[]): string {
  return columns([
    ["Value", "Nominal", "Fitted", "±1σ", "Change", "Not told apart from"],
    ...values.map(({ name, unit, nominal, fitted, uncertainty, confoundedWith }) => [
      name,
      formatQuantity(nominal, unit as Unit, 4),
      formatQuantity(fitted, unit as Unit, 4),
      formatQuantity(uncertainty, unit as Unit, 2),
      nominal === 0 ? "" : `${fitted < nominal ? "" : "+"}${(100 * (fitted / nominal - 1)).toFixed(1)} %`,
      confoundedWith.join(", "),
    ]),
  ]);
}
