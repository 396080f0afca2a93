import { type Command, Option } from "commander";
import { openStoreOrEmpty, withStore } from "../../db/open.js";
import { type ListedRun, listRuns, type RunSearch } from "../../src/analysis/history/list-runs.js";
import { RUN_STATUSES } from "../../src/records/choices.js";
import { dateInWords } from "../../src/records/dates.js";
import { leftLiveIn } from "../../station/ownership/left-live.js";
import { type CommonOptions, dbOption, examples, jsonOption, voltages, wholeNumber } from "../options.js";
import { columns, print, warn } from "../output.js";

export default function define(command: Command): void {
  command
    .description("List and search the stored runs, the last measured first")
    .argument("[text...]", "words to find in the procedure, title, board, serial, operator, tags, notes or files")
    .option("--board <name>", "only runs of this board")
    .option("--serial <serial>", "only runs of this board serial")
    .option("--procedure <name>", "only runs of this procedure")
    .addOption(new Option("--status <status>", "only runs with this status").choices(RUN_STATUSES))
    .option("--tag <tag>", "only runs with this tag")
    .option("--from <date>", "only runs started on or after this day")
    .option("--to <date>", "only runs started on or before this day")
    .option(
      "--where <name=value>",
      "only runs that hold such a state, by control, varactor, condition or reading; may be repeated",
      voltages,
    )
    .option("--archived", "the archived runs instead")
    .option("--limit <count>", "at most this many", wholeNumber)
    .option("--before <run>", "only the runs listed after this one, for the next page", wholeNumber)
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("runs pi-tuner --status done --from 2026-03-01", "runs --where C2=3"))
    .action(async (words: string[], { db, json, ...filters }: CommonOptions & RunSearch) => {
      const search = { ...filters, text: words.join(" ") };
      const { runs, hidden } = withStore(
        db,
        (store) => {
          const runs = listRuns(store, search);
          return { runs, hidden: runs.length === 0 && store.runs({ archived: true, limit: 1 }).length > 0 };
        },
        openStoreOrEmpty,
      );
      const none =
        hidden || words.length > 0 || Object.keys(filters).length > 0
          ? `No run in ${db} matches.${hidden && !filters.archived ? " Add --archived to search the archived runs." : ""}`
          : `No runs in ${db} yet. Try "tunebench demo", "run" or "import".`;
      print({ json }, runs, () => (runs.length > 0 ? table(runs) : none));
      for (const warning of await leftLiveIn(db)) warn(warning);
    });
}

function table(runs: readonly ListedRun[]): string {
  return columns([
    ["Run", "Started", "Procedure", "Status", "States", "Board", "Serial", "Correction", "About"],
    ...runs.map((run) => {
      const about = [run.title, ...run.tags.map((tag) => `#${tag}`), run.notes.split("\n")[0]]
        .filter(Boolean)
        .join(" ");
      return [
        ...[
          run.run,
          dateInWords(run),
          run.procedure,
          [...new Set([run.status, ...run.findings.map(({ code }) => code)])].join(", "),
          run.states,
        ],
        ...[run.board ?? "", run.serial ?? "", run.correction ?? "", about.slice(0, 60)],
      ];
    }),
  ]);
}
