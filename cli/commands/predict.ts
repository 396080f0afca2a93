import { Readable } from "node:stream";
import type { Command } from "commander";
import { openStore } from "../../db/open.js";
import { InputError, messageOf } from "../../src/errors.js";
import { parseStateList } from "../../src/formats/state-list.js";
import { type SweepState, writeSweepDocument } from "../../src/formats/sweep-document.js";
import { acrossVaractors, type Bias } from "../../src/model/board.js";
import { type FittedModel, modelOf } from "../../src/model/fitted.js";
import { evaluate } from "../../src/model/multilinear.js";
import { acrossWithinFit, extrapolation, WARNED_MARGIN } from "../../src/model/predict.js";
import { readUserFile } from "../files.js";
import { type CommonOptions, dbOption, examples, jsonOption, wholeNumber } from "../options.js";
import { warn } from "../output.js";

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
      checkStates(model, states, options.states);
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

/** All are checked first, so that a refusal leaves no half document behind. */
function checkStates(model: FittedModel, states: readonly Bias[], file: string): void {
  const beyond = states.flatMap((bias, index) => {
    const where = `state ${index + 1} of ${states.length}`;
    try {
      const reason = extrapolation(model, acrossWithinFit(model, bias, WARNED_MARGIN));
      return reason ? `at ${where}, ${reason}` : [];
    } catch (error) {
      throw new InputError(`${file}, ${where}: ${messageOf(error)}`);
    }
  });
  if (beyond.length > 0) warn(`Extrapolated to ${beyond.length} of the states, with a larger error: ${beyond[0]}.`);
}

function* predictions(model: FittedModel, states: readonly Bias[]): Generator<SweepState> {
  const reduced = modelOf(model);
  for (const bias of states) yield { bias, network: evaluate(reduced, acrossVaractors(model.board, bias)) };
}
