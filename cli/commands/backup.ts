import type { Command } from "commander";
import { withStore } from "../../db/open.js";
import { type CommonOptions, dbOption, examples, jsonOption } from "../options.js";
import { print } from "../output.js";

export default function define(command: Command): void {
  command
    .description("Copy the database to a new file; safe during a run")
    .argument("<file>", "the copy, which must not exist yet")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("backup tunebench-2026-03-31.db"))
    .action((file: string, options: CommonOptions) => {
      const bytes = withStore(options.db, (store) => store.copyTo(file));
      print(options, { file, bytes }, () => `Copied ${options.db} to ${file} (${(bytes / 1e6).toFixed(1)} MB).`);
    });
}
