import { Readable } from "node:stream";
import { type Command, Option } from "commander";
import { withStore } from "../../db/open.js";
import type { Bias } from "../../src/base/bias.js";
import { formatBias } from "../../src/board/board.js";
import { stateOf } from "../../src/board/grid.js";
import { acrossTunables } from "../../src/board/tunables.js";
import { InputError, messageOf } from "../../src/findings/errors.js";
import { type Finding, finding, isOfTraces, sentenceOf } from "../../src/findings/finding.js";
import { parseStateList } from "../../src/formats/csv/state-list.js";
import { type SweepState, writeSweepDocument } from "../../src/formats/json/write.js";
import { writeTouchstone } from "../../src/formats/touchstone/write.js";
import { type FittedModel, modelOf } from "../../src/model/fitted.js";
import { evaluate } from "../../src/model/multilinear.js";
import { acrossWithinFit, extrapolation, WARNED_MARGIN } from "../../src/model/predict.js";
import { readUserFile, writeUserFile } from "../files.js";
import { type CommonOptions, dbOption, examples, jsonOption, voltages, wholeNumber } from "../options.js";
import { print, warn } from "../output.js";

export default function define(command: Command): void {
  command
    .description("Predict S-parameters from a fitted model, as a JSON sweep document or a Touchstone file")
    .argument("<model>", "the model", wholeNumber)
    .option(
      "--bias <name=value...>",
      "one state: a value for each control, or for a tunable part in its place",
      voltages,
    )
    .addOption(new Option("--states <csv>", "several: a column per control and a row per state").conflicts("bias"))
    .option("--out <file>", "write one state as a Touchstone file, such as state.s2p")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "predict 1 --bias U_DC1=5 U_DC2=1 U_DC3=5 --out state.s2p",
        "predict 1 --states states.csv > predicted.json",
      ),
    )
    .action((id: number, options: CommonOptions & { bias?: Bias; states?: string; out?: string }) => {
      const { db, bias, states: file, out } = options;
      const { model, findings } = withStore(db, (store) => {
        const stored = store.model(id);
        return { model: stored.model, findings: store.provenance(stored.run).findings.filter(isOfTraces) };
      });
      const states = chosenStates(model, bias, file);
      checkStates(model, states, file);
      for (const found of findings) warn(found);
      if (out === undefined) {
        Readable.from(writeSweepDocument(predictions(model, states))).pipe(process.stdout);
        return;
      }
      writeUserFile(out, touchstoneOf(id, model, states, out, findings), db);
      print(
        options,
        { model: id, bias: states[0], file: out },
        () => `Wrote ${out}: ${formatBias(states[0], model.board)}.`,
      );
    });
}

function chosenStates({ board }: FittedModel, bias: Bias | undefined, file: string | undefined): Bias[] {
  if (file !== undefined) return parseStateList(readUserFile(file), file, board.controls);
  if (bias) return [stateOf(board, bias)];
  const example = board.controls.map((control) => `${control}=0`).join(" ");
  throw new InputError(`Give one state with --bias ${example}, or a CSV file of several with --states.`);
}

/** All are checked first, so that a refusal leaves no half document behind. */
function checkStates(model: FittedModel, states: readonly Bias[], file: string | undefined): void {
  const beyond = states.flatMap((bias, index) => {
    const where = `state ${index + 1} of ${states.length}`;
    try {
      const reason = extrapolation(model, acrossWithinFit(model, bias, WARNED_MARGIN));
      return reason ? `at ${where}, ${reason}` : [];
    } catch (error) {
      if (file === undefined) throw error;
      throw new InputError(`${file}, ${where}: ${messageOf(error)}`);
    }
  });
  if (beyond.length > 0) warn(finding("extrapolated", { states: beyond.length, reason: beyond[0] }));
}

function touchstoneOf(
  id: number,
  model: FittedModel,
  states: readonly Bias[],
  file: string,
  findings: readonly Finding[],
): string {
  const extension = `.s${model.z0.length}p`;
  if (states.length > 1) {
    throw new InputError(
      `A Touchstone file holds one state, and ${states.length} were given. Leave out --out for a JSON document.`,
    );
  }
  if (!file.toLowerCase().endsWith(extension)) {
    throw new InputError(`--out writes a Touchstone file, so for this model end its name in ${extension}.`);
  }
  const [{ bias, network }] = predictions(model, states);
  const comments = [
    `Predicted by tunebench from model ${id} of board ${model.board.name}, not measured.`,
    ...findings.map(sentenceOf),
    ...Object.entries(bias).map(([control, value]) => formatBias({ [control]: value }, model.board)),
  ];
  return writeTouchstone(network, { comments });
}

function* predictions(model: FittedModel, states: readonly Bias[]): Generator<SweepState> {
  const reduced = modelOf(model);
  for (const bias of states) yield { bias, network: evaluate(reduced, acrossTunables(model.board, bias)) };
}
