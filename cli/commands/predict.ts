import { Readable } from "node:stream";
import type { Command } from "commander";
import { openStore } from "../../db/open.js";
import { InputError, messageOf } from "../../src/errors.js";
import { parseStateList } from "../../src/formats/state-list.js";
import { type SweepState, writeSweepDocument } from "../../src/formats/sweep-document.js";
import type { Bias } from "../../src/model/board.js";
import type { FittedModel } from "../../src/model/fitted.js";
import { acrossWithinFit, predict } from "../../src/model/predict.js";
import { readUserFile } from "../files.js";
import { type CommonOptions, dbOption, examples, jsonOption, wholeNumber } from "../options.js";

export default function define(command: Command): void {
  command
    .description("Predict S-parameters from a fitted model, as a JSON sweep document on stdout")
    .argument("<model>", "the model", wholeNumber)
    .requiredOption("--states <csv>", "a column per control voltage and a row per state")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("predict 1 --states states.csv > predicted.json"))
    .action((id: number, options: CommonOptions & { states: string }) => {
      const model = storedModel(options.db, id);
      const states = parseStateList(readUserFile(options.states), options.states, model.board.controls);
      // All are checked first, so that a refusal leaves no half document behind.
      for (const [index, bias] of states.entries()) {
        try {
          acrossWithinFit(model, bias);
        } catch (error) {
          throw new InputError(`${options.states}, state ${index + 1} of ${states.length}: ${messageOf(error)}`);
        }
      }
      Readable.from(writeSweepDocument(predictions(model, states))).pipe(process.stdout);
    });
}

function storedModel(db: string, id: number): FittedModel {
  const store = openStore(db);
  try {
    return store.model(id).model;
  } finally {
    store.close();
  }
}

function* predictions(model: FittedModel, states: readonly Bias[]): Generator<SweepState> {
  for (const bias of states) yield { bias, network: predict(model, bias) };
}
