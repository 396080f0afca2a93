import { type Command, Option } from "commander";
import { withStore } from "../../db/open.js";
import { FIT_KINDS, type FitRunOptions, fitEachCondition } from "../../src/analysis/fit-run.js";
import { describeConditions } from "../../src/base/conditions.js";
import { errorInWords } from "../../src/base/error-size.js";
import { formatQuantity, type Unit } from "../../src/base/units.js";
import { formatBias } from "../../src/board/board.js";
import { about, distinct, isA, isOfTraces } from "../../src/findings/finding.js";
import type { FittedModel, FittedValue } from "../../src/model/fitted.js";
import { type RegionReport, regionReport } from "../../src/model/region-report.js";
import { describePlanes } from "../../src/rf/planes.js";
import {
  acceptOption,
  type CommonOptions,
  dbOption,
  examples,
  jsonOption,
  quantityIn,
  voltages,
  wholeNumber,
} from "../options.js";
import { columns, print, warn } from "../output.js";

interface Flags extends CommonOptions, Pick<FitRunOptions, "kind" | "accept" | "where"> {
  readonly from?: number;
  readonly to?: number;
}

/** Below this there is only rounding. */
const EXACT_DB = -120;

export default function define(command: Command): void {
  command
    .description("Fit a model of the board to a run, one for each of its conditions, and store it")
    .argument("<run>", "the run", wholeNumber)
    .addOption(
      new Option("--kind <kind>", "auto takes what predicts best; circuit gives part values")
        .choices(FIT_KINDS)
        .default("auto"),
    )
    .option("--from <hz>", "the lowest frequency to fit", quantityIn("Hz"))
    .option("--to <hz>", "the highest frequency to fit", quantityIn("Hz"))
    .option("--where <name=value...>", "fit only the states under these conditions, such as temperature=25", voltages)
    .addOption(acceptOption())
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("fit 1", "fit 1 --kind circuit --from 690MHz --to 2.7GHz"))
    .action((run: number, options: Flags) =>
      withStore(options.db, (store) => {
        const { kind, accept, where, from: fromHz, to: toHz } = options;
        const ids = fitEachCondition(store, run, { kind, accept, where, fromHz, toHz });
        const correction = store.provenance(run).setup?.corrections ?? null;
        const fits = ids.map((id) => {
          const { model } = store.model(id);
          const { kind, conditions, units, planes, report } = model;
          const region = regionReport(model);
          const subject = ids.length > 1 && describeConditions(conditions, units);
          return {
            findings: report.findings.map((found) => (subject && !isOfTraces(found) ? about(subject, found) : found)),
            document: { model: id, run, kind, conditions, units, planes, ...report, region, correction },
            text: summary(id, run, model, region),
          };
        });
        const findings = distinct(fits.flatMap((fit) => fit.findings));
        for (const found of findings) warn(found);
        const models = fits.map(({ document }) => document);
        const next = ids.length > 1 ? [`"tunebench lut build ${ids.join(" ")}" makes one table of them.`] : [];
        print(options, ids.length > 1 ? { run, models, findings } : models[0], () =>
          [...fits.map(({ text }) => text), ...next].join("\n\n"),
        );
      }),
    );
}

function summary(id: number, run: number, model: FittedModel, region: RegionReport): string {
  const { kind, frequencies, parameters, report } = model;
  const [from, to] = [frequencies[0], frequencies[frequencies.length - 1]].map((hz) => formatQuantity(hz, "Hz"));
  const span = frequencies.length === 1 ? `at ${from}` : `from ${from} to ${to}`;
  const { states, method, candidates = [], crossValidatedDb, residualDb, values } = report;
  const under = describeConditions(model.conditions, model.units);
  const tried = candidates.map((each) => [errorInWords(each.crossValidatedDb), each.name]);
  const fitted =
    residualDb < EXACT_DB
      ? "It passes through the fitted states."
      : `On the fitted states it is ${errorInWords(residualDb)}.`;
  return [
    `Model ${id}: ${kind} fit of run ${run}${under && ` at ${under}`}, ${states} state${states === 1 ? "" : "s"}, ${parameters.join(", ")} ${span}.`,
    `Its error on states that were held out of the fit is ${errorInWords(crossValidatedDb)}. ${fitted}`,
    ...(model.planes?.some(({ track }) => track) ? [`Reference planes: ${describePlanes(model.planes)}.`] : []),
    ...regionLines(model, region),
    ...(tried.length > 1
      ? [`It is made of: ${method}.`, "", columns([["Held-out error", "Tried, the best first"], ...tried])]
      : []),
    ...(values.length > 0 ? ["", valueTable(values)] : []),
  ].join("\n");
}

function regionLines(
  { board, report }: FittedModel,
  { where, leastErrorDb, mostErrorDb, add }: RegionReport,
): string[] {
  const bars = [...new Set([leastErrorDb, mostErrorDb].map(errorInWords))].join(" to ");
  const isWarned = report.findings.some(isA("controls-not-covered"));
  const more = isWarned ? [] : add.map((bias) => `  ${formatBias(bias, board)}`);
  return [
    `That is for ${where}. There a state's error bar is ${bars}.`,
    ...(more.length > 0 ? ["These states would extend that region:", ...more] : []),
  ];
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
