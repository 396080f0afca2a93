import { type Command, Option } from "commander";
import { openStore, withStore } from "../../db/open.js";
import { withDoubtsOfRuns } from "../../src/analysis/doubts.js";
import type { Bias } from "../../src/base/bias.js";
import { describeConditions, sameConditions } from "../../src/base/conditions.js";
import { counted } from "../../src/base/counted.js";
import { formatBias } from "../../src/board/board.js";
import { stateOf } from "../../src/board/grid.js";
import { withImplied } from "../../src/exchange/carried.js";
import { type Export, exportRun } from "../../src/exchange/export.js";
import { predictions, storePredictions } from "../../src/exchange/predictions.js";
import type { Selection } from "../../src/exchange/select.js";
import { InputError } from "../../src/findings/errors.js";
import { about, distinct, type Finding, finding, isOfTraces } from "../../src/findings/finding.js";
import { type ListedState, readStateList } from "../../src/formats/csv/state-list.js";
import { errorDbAt } from "../../src/model/error-bar.js";
import type { FittedModel } from "../../src/model/fitted.js";
import { acrossWithinFit, extrapolation, WARNED_MARGIN } from "../../src/model/predict.js";
import { outsideRegion } from "../../src/model/region-report.js";
import { addFileOptions, type FileChoice, OUT_HELP, writeExport } from "../exchange/write-export.js";
import { readUserFile } from "../files.js";
import { type CommonOptions, dbOption, examples, jsonOption, voltages, wholeNumber } from "../options.js";
import { print, warn } from "../output.js";

interface Options extends CommonOptions, Omit<FileChoice, "out"> {
  readonly bias?: Bias;
  readonly states?: string;
  readonly out?: string;
}

export default function define(command: Command): void {
  command
    .description("Predict S-parameters from a fitted model, in any format that export writes")
    .argument("<model>", "the model", wholeNumber)
    .option(
      "--bias <name=value...>",
      "one state: a value for each control, or for a tunable part in its place",
      voltages,
    )
    .addOption(new Option("--states <csv>", "several: a column per control and a row per state").conflicts("bias"))
    .option("--out <path>", `${OUT_HELP}. Without it, JSON goes to stdout`);
  addFileOptions(command)
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "predict 1 --bias U_DC1=5 U_DC2=1 U_DC3=5 --out state.s2p",
        "predict 1 --states states.csv --out tuner.mdf",
        "predict 1 --states states.csv > predicted.json",
      ),
    )
    .action(predict);
}

async function predict(id: number, options: Options): Promise<void> {
  const { stored, fitted, doubts } = withStore(options.db, (store) => {
    const stored = store.model(id);
    const doubts = withDoubtsOfRuns(store, [stored.run], stored.model.report.findings.filter(isOfTraces));
    const fitted = store.run(stored.run);
    return { stored, fitted, doubts: withImplied(doubts, fitted.provenance.setup?.corrections) };
  });
  const { model } = stored;
  const chosen = chosenStates(model, options);
  const biases = chosen.map(({ bias }) => bias);
  const findings = [...doubts, ...checkStates(model, biases, options.states), ...outsideRegion(model, biases)];
  const states = chosen.map((state) => ({ ...state, errorDb: errorDbAt(model, state.bias) }));
  const selection = predictions(stored, { fitted, states, findings });
  const { out = "-", format = out === "-" ? "json" : undefined } = options;
  const written = await writeExport(
    { ...options, out, format },
    { select: () => selection, archive: () => archiveOf(selection) },
  );
  if (!written) return;
  // An archive gives back only the findings about traces, and every format the one that marks a prediction.
  const all = distinct([...findings, ...written.findings]).filter(({ code }) => code !== "predicted");
  for (const found of all) warn(found);
  if (written.isStdout) return;
  const { bias } = states[0];
  const what = states.length === 1 ? formatBias(bias, model.board) : counted(states.length, "predicted state");
  const under = describeConditions(model.conditions, model.units);
  const document = {
    model: id,
    bias: states.length === 1 ? bias : undefined,
    conditions: model.conditions,
    file: written.out,
    format: written.format,
    states,
    findings: all,
  };
  print(options, document, () => `Wrote ${written.out}: ${what}${under && `, at ${under}`}.`);
}

function chosenStates(model: FittedModel, { bias, states: file }: Options): ListedState[] {
  const { board } = model;
  if (file !== undefined) return listedStates(model, file);
  if (bias) return [{ bias: stateOf(board, bias), label: "" }];
  const example = board.controls.map((control) => `${control}=0`).join(" ");
  throw new InputError(`Give one state with --bias ${example}, or a CSV file of several with --states.`);
}

/** A model holds under its own conditions only, so a row that asks for others is refused. */
function listedStates({ board, conditions, units }: FittedModel, file: string): ListedState[] {
  const named = Object.keys(conditions ?? {}).map((name) => ({ name, unit: units?.[name] ?? "" }));
  const settable = conditions && { conditions: named, readings: [] };
  const states = readStateList(readUserFile(file), file, board.controls, warn, settable);
  const other = states.find((state) => !sameConditions({ ...conditions, ...state.conditions }, conditions));
  if (!other) return states;
  throw new InputError(
    `${file} asks for ${describeConditions(other.conditions, units)}, but the model is for ${describeConditions(conditions, units)}. ` +
      'Predict each condition from its own model, which "tunebench models" lists.',
  );
}

function archiveOf(selection: Selection): Export {
  const store = openStore(":memory:");
  return {
    ...exportRun(store, storePredictions(store, selection), { format: "archive" }),
    name: `${selection.stem}.tunebench`,
  };
}

/** All are checked first, so that a refusal leaves no half document behind. */
function checkStates(model: FittedModel, states: readonly Bias[], file: string | undefined): Finding[] {
  const beyond = states.flatMap((bias, index) => {
    const where = `state ${index + 1} of ${states.length}`;
    try {
      const reason = extrapolation(model, acrossWithinFit(model, bias, WARNED_MARGIN));
      return reason ? `at ${where}, ${reason}` : [];
    } catch (error) {
      if (file === undefined || !(error instanceof InputError)) throw error;
      throw new InputError(about(`${file}, ${where}`, error.finding));
    }
  });
  return beyond.length > 0 ? [finding("extrapolated", { states: beyond.length, reason: beyond[0] })] : [];
}
