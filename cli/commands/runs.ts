import { type Command, Option } from "commander";
import { openStoreOrEmpty } from "../../db/open.js";
import { RUN_STATUSES, type RunSummary } from "../../src/run/records.js";
import type { RunQuery } from "../../src/run/store.js";
import { type CommonOptions, dbOption, examples, jsonOption, wholeNumber } from "../options.js";
import { columns, localTime, print } from "../output.js";

export default function define(command: Command): void {
  command
    .description("List and search the stored runs, newest first")
    .argument("[text...]", "words to find in the procedure, title, board, serial, operator, tags or notes")
    .option("--board <name>", "only runs of this board")
    .option("--serial <serial>", "only runs of this board serial")
    .option("--procedure <name>", "only runs of this procedure")
    .addOption(new Option("--status <status>", "only runs with this status").choices(RUN_STATUSES))
    .option("--tag <tag>", "only runs with this tag")
    .option("--from <date>", "only runs started on or after this day")
    .option("--to <date>", "only runs started on or before this day")
    .option("--archived", "the archived runs instead")
    .option("--limit <count>", "at most this many", wholeNumber)
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("runs pi-tuner --status done --from 2026-03-01"))
    .action((words: string[], { db, json, ...filters }: CommonOptions & RunQuery) => {
      const store = openStoreOrEmpty(db);
      const runs = store.runs({ ...filters, text: words.join(" ") });
      store.close();
      const searched = words.length > 0 || Object.keys(filters).length > 0;
      const none = searched
        ? `No run in ${db} matches.`
        : `No runs in ${db} yet. Try "tunebench demo", "run" or "import".`;
      print({ json }, runs, () => (runs.length > 0 ? table(runs) : none));
    });
}

function table(runs: readonly RunSummary[]): string {
  return columns([
    ["Run", "Started", "Procedure", "Status", "States", "Board", "Serial", "About"],
    ...runs.map(({ run, startedAt, procedure, status, states, board, serial, title, tags, notes }) => {
      const about = [title, ...tags.map((tag) => `#${tag}`), notes.split("\n")[0]].filter(Boolean).join(" ");
      return [run, localTime(startedAt), procedure, status, states, board ?? "", serial ?? "", about.slice(0, 60)];
    }),
  ]);
}
