import { existsSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type Database from "better-sqlite3";
import { InputError } from "../src/findings/errors.js";
import { explained } from "./connection.js";

/** Copies an open database to a new file, and returns the copy's size in bytes. */
export function copyDatabase(database: Database.Database, file: string): number {
  if (existsSync(file)) {
    throw new InputError(`${file} exists already, and a backup overwrites nothing. Choose another name.`);
  }
  if (!existsSync(dirname(file))) throw new InputError(`Cannot write ${file}: there is no folder ${dirname(file)}.`);
  // Only a finished copy gets the name, so a half-written one is never taken for a backup.
  const partial = `${file}.${process.pid}.partial`;
  try {
    database.prepare("VACUUM INTO ?").run(partial);
    renameSync(partial, file);
  } catch (error) {
    rmSync(partial, { force: true });
    throw explained(error, "write to", file);
  }
  return statSync(file).size;
}
