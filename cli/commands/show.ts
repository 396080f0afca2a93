import { type Command, Option } from "commander";
import { withStore } from "../../db/open.js";
import { factsOf, overviewOf, type RunOverview, runTitle } from "../../src/analysis/history/overview.js";
import { checkInWords, resultSentences } from "../../src/analysis/history/wording.js";
import { valuesAgainst } from "../../src/analysis/views/against.js";
import { statesWhere } from "../../src/analysis/where.js";
import type { Bias } from "../../src/base/bias.js";
import { localTime } from "../../src/base/local-time.js";
import { InputError } from "../../src/findings/errors.js";
import type { StateInfo } from "../../src/records/records.js";
import { leftLiveIn } from "../../station/ownership/left-live.js";
import { againstText, numberCell } from "../against-text.js";
import { type CommonOptions, dbOption, examples, jsonOption, quantityIn, voltages, wholeNumber } from "../options.js";
import { columns, findingText, print, warn } from "../output.js";

interface Options extends CommonOptions {
  readonly states?: boolean;
  readonly against?: string;
  readonly at?: number;
  readonly parameter?: string;
  readonly where?: Bias;
}

export default function define(command: Command): void {
  command
    .description("Show one run in full: what was measured and with what, its checks, results and log")
    .argument("<run>", "the run", wholeNumber)
    .option("--states", "also list every state, with its bias, conditions, readings and label")
    .addOption(
      new Option(
        "--against <control>",
        "instead, tabulate one parameter against this control, varactor, condition or reading",
      ).conflicts("states"),
    )
    .option("--at <frequency>", "with --against: the frequency (default: the middle of the sweep)", quantityIn("Hz"))
    .option("--parameter <name>", "with --against: such as S21 (default: the run's first)")
    .option(
      "--where <name=value>",
      "list only the states with this value; with --against, where to hold the rest (default: as in the first state)",
      voltages,
    )
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples("show 2", "show 1 --states", "show 1 --where temperature=70", "show 1 --against U_DC1 --at 900MHz"),
    )
    .action(async (run: number, options: Options) => {
      const { against: control, at: hz, parameter, where } = options;
      if (control !== undefined) {
        const table = withStore(options.db, (store) => valuesAgainst(store, run, { control, hz, parameter, where }));
        return print(options, table, () => againstText(table));
      }
      if ((hz ?? parameter) !== undefined) throw new InputError("--at and --parameter go with --against.");
      const { overview, stateList } = withStore(options.db, (store) => ({
        overview: overviewOf(store, run),
        stateList: where
          ? statesWhere(store.run(run), store.stateInfos(run), where)
          : options.states
            ? store.stateInfos(run)
            : undefined,
      }));
      print(options, { ...overview, stateList }, () => runText(overview, stateList ?? []));
      for (const found of await leftLiveIn(options.db)) warn(found);
    });
}

function runText(overview: RunOverview, states: readonly StateInfo[]): string {
  const facts = factsOf(overview).flatMap(([heading, text]) =>
    text.split(/\r?\n/).map((line, at) => [at === 0 ? heading : "", line]),
  );
  const log = overview.events.map(({ at, level, message }) => [
    localTime(at),
    `${{ info: "", warning: "Warning: ", error: "Error: " }[level]}${message}`,
  ]);
  const sections = [
    columns([[runTitle(overview)]]),
    columns(facts),
    overview.checks.map(checkInWords).join("\n"),
    overview.findings.map(findingText).join("\n"),
    resultSentences(overview).join("\n"),
    log.length > 0 && `Log\n${columns(log)}`,
    states.length > 0 && stateTable(overview, states),
  ];
  return sections.filter(Boolean).join("\n\n");
}

function stateTable({ ranges, conditions, readings }: RunOverview, states: readonly StateInfo[]): string {
  const controls = ranges.filter(({ name }) => name in states[0].bias);
  return columns([
    ["State", ...[...conditions, ...controls, ...readings].map(({ name, unit }) => `${name} ${unit}`), "Label"],
    ...states.map((state) => [
      state.index,
      ...conditions.map(({ name }) => numberCell(state.conditions, name)),
      ...controls.map(({ name }) => numberCell(state.bias, name)),
      ...readings.map(({ name }) => numberCell(state.readings, name)),
      state.label,
    ]),
  ]);
}
