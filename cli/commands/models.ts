import type { Command } from "commander";
import { openStoreOrEmpty, withStore } from "../../db/open.js";
import { type ListedModel, listModels } from "../../src/analysis/history/list-runs.js";
import { describeConditions } from "../../src/base/conditions.js";
import { errorInWords } from "../../src/base/error-size.js";
import { localTime } from "../../src/base/local-time.js";
import { withoutEmpty } from "../optional-columns.js";
import { type CommonOptions, dbOption, examples, jsonOption, wholeNumber } from "../options.js";
import { columns, print } from "../output.js";

export default function define(command: Command): void {
  command
    .description("List the fitted models, newest first")
    .option("--run <run>", "only models fitted to this run", wholeNumber)
    .option("--board <name>", "only models of this board")
    .option("--serial <serial>", "only models of this board serial")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("models --serial SN-12"))
    .action(({ db, json, ...filters }: CommonOptions & Parameters<typeof listModels>[1]) => {
      const models = withStore(db, (store) => listModels(store, filters), openStoreOrEmpty);
      const searched = Object.keys(filters).length > 0;
      const none = searched ? `No model in ${db} matches.` : `No models in ${db} yet. "tunebench fit RUN" makes one.`;
      print({ json }, models, () => (models.length > 0 ? table(models) : none));
    });
}

function table(models: readonly ListedModel[]): string {
  const rows = models.map(({ model: id, createdAt, kind, run, board, serial, conditions, ...rest }) => [
    ...[id, localTime(createdAt), kind, run, board ?? "", serial ?? "", describeConditions(conditions, rest.units)],
    ...[errorInWords(rest.crossValidatedDb), rest.correction ?? "", rest.tables.join(", ")],
  ]);
  const headings = ["Model", "Fitted", "Kind", "Run", "Board", "Serial", "Conditions", "Error", "Correction", "Tables"];
  return (
    `${columns(withoutEmpty([headings, ...rows], ["Conditions"]))}\n\n` +
    "Error is the RMS error of the S-parameters on states that were left out of the fit."
  );
}
