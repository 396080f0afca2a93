import { type Command, Option } from "commander";
import { withStore } from "../../db/open.js";
import { editRun } from "../../src/analysis/history/edit-run.js";
import { suggest } from "../../src/base/suggest.js";
import { InputError } from "../../src/findings/errors.js";
import type { Run } from "../../src/records/records.js";
import { type CommonOptions, collect, dbOption, examples, jsonOption, wholeNumber } from "../options.js";
import { print, warn } from "../output.js";

interface Edits {
  readonly serial?: string;
  readonly tag?: string[];
  readonly untag?: string[];
  readonly notes?: string;
  readonly archive?: true;
  readonly unarchive?: true;
}

export default function define(command: Command): void {
  command
    .description("Correct a run's serial, tags or notes, or archive it; the change is logged")
    .argument("<run>", "the run", wholeNumber)
    .option("--serial <serial>", "the board's right serial; the run's tables move with it")
    .option("--tag <tag>", "add a tag; may be repeated", collect)
    .option("--untag <tag>", "remove a tag; may be repeated", collect)
    .option("--notes <text>", "replace the notes")
    .addOption(
      new Option("--archive", "hide the run from lists and batch reports; nothing is deleted").conflicts("unarchive"),
    )
    .option("--unarchive", "bring an archived run back")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("edit 7 --serial SN-21", "edit 7 --untag lot-8 --tag lot-7", "edit 3 --archive"))
    .action((id: number, { db, json, ...edits }: CommonOptions & Edits) => {
      if (Object.keys(edits).length === 0) {
        throw new InputError("Say what to change: --serial, --tag, --untag, --notes, --archive or --unarchive.");
      }
      const document = withStore(db, (store) =>
        store.transaction(() => {
          const archived = edits.unarchive ? false : edits.archive;
          const outcome = editRun(store, id, { ...edits, tags: tagsAfter(store.run(id), edits), archived });
          const run = store.run(id);
          return { run: id, serial: run.serial, tags: run.tags, notes: run.notes, archived: run.archived, ...outcome };
        }),
      );
      const { changes, findings } = document;
      print({ json }, document, () =>
        changes.length > 0
          ? `Run ${id}: ${changes.join("\n")}`
          : `Run ${id} is like that already. Nothing was changed.`,
      );
      for (const found of findings) warn(found);
    });
}

function tagsAfter({ run, tags }: Run, { tag, untag }: Edits): string[] | undefined {
  const absent = untag?.find((each) => !tags.includes(each));
  if (absent !== undefined) {
    throw new InputError(`Run ${run} has no tag "${absent}". ${suggest(absent, tags)} Nothing was changed.`);
  }
  return (tag ?? untag) && [...tags.filter((each) => !untag?.includes(each)), ...(tag ?? [])];
}
