import { type Command, Option } from "commander";
import { loadBoard } from "../../boards/load.js";
import { withStore } from "../../db/open.js";
import { editRun } from "../../src/analysis/history/edit-run.js";
import { suggest } from "../../src/base/suggest.js";
import { InputError } from "../../src/findings/errors.js";
import type { Run } from "../../src/records/records.js";
import { type CommonOptions, collect, dbOption, examples, jsonOption, wholeNumber } from "../options.js";
import { print, warn } from "../output.js";

interface Edits {
  readonly serial?: string;
  readonly board?: string;
  readonly date?: string;
  readonly tag?: string[];
  readonly untag?: string[];
  readonly notes?: string;
  readonly archive?: true;
  readonly unarchive?: true;
}

export default function define(command: Command): void {
  command
    .description("Correct a run's serial, board, date, tags or notes, or archive it; the change is logged")
    .argument("<run>", "the run", wholeNumber)
    .option("--serial <serial>", "the board's right serial; the run's tables move with it")
    .option("--board <board>", "for an imported run: a built-in board, or a board file")
    .option("--date <date>", 'when it was measured: 2019-05-14, or "2019-05-14 16:30"')
    .option("--tag <tag>", "add a tag; may be repeated", collect)
    .option("--untag <tag>", "remove a tag; may be repeated", collect)
    .option("--notes <text>", "replace the notes")
    .addOption(
      new Option("--archive", "hide the run from lists and batch reports; nothing is deleted").conflicts("unarchive"),
    )
    .option("--unarchive", "bring an archived run back")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples("edit 7 --serial SN-21", "edit 4 --board pi-tuner --date 2019-05-14", "edit 3 --archive"),
    )
    .action((id: number, { db, json, ...edits }: CommonOptions & Edits) => {
      if (Object.keys(edits).length === 0) {
        throw new InputError(
          "Say what to change: --serial, --board, --date, --tag, --untag, --notes, --archive or --unarchive.",
        );
      }
      const board = edits.board === undefined ? undefined : loadBoard(edits.board);
      const archived = edits.unarchive ? false : edits.archive;
      const document = withStore(db, (store) => {
        checkTags(store.run(id), edits.untag);
        const outcome = editRun(store, id, { ...edits, board, addTags: edits.tag, removeTags: edits.untag, archived });
        const run = store.run(id);
        const { serial, startedAt, tags, notes } = run;
        return {
          run: id,
          serial,
          board: run.board?.name ?? null,
          startedAt,
          tags,
          notes,
          archived: run.archived,
          ...outcome,
        };
      });
      const { changes, findings } = document;
      print({ json }, document, () =>
        changes.length > 0
          ? `Run ${id}: ${changes.join("\n")}`
          : `Run ${id} is like that already. Nothing was changed.`,
      );
      for (const found of findings) warn(found);
    });
}

function checkTags({ run, tags }: Run, untag: Edits["untag"]): void {
  const absent = untag?.find((each) => !tags.includes(each));
  if (absent !== undefined) {
    throw new InputError(`Run ${run} has no tag "${absent}". ${suggest(absent, tags)} Nothing was changed.`);
  }
}
