import { existsSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type { Command } from "commander";
import { openStore } from "../../db/open.js";
import { InputError } from "../../src/errors.js";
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
      if (existsSync(file))
        throw new InputError(`${file} exists already, and a backup overwrites nothing. Choose another name.`);
      if (!existsSync(dirname(file)))
        throw new InputError(`Cannot write ${file}: there is no folder ${dirname(file)}.`);
      const store = openStore(options.db);
      // Only a finished copy gets the name, so a half-written one is never taken for a backup.
      const partial = `${file}.${process.pid}.partial`;
      try {
        store.copyTo(partial);
        renameSync(partial, file);
      } finally {
        rmSync(partial, { force: true });
        store.close();
      }
      const bytes = statSync(file).size;
      print(options, { file, bytes }, () => `Copied ${options.db} to ${file} (${(bytes / 1e6).toFixed(1)} MB).`);
    });
}
