import { existsSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { LIMITS } from "../src/base/size-limits.js";
import { InputError, messageOf } from "../src/findings/errors.js";

/** The bytes of a file that the user named. */
export function readUserFile(path: string): Uint8Array {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw new Error("it is a folder");
    if (stats.size > LIMITS.fileBytes) throw new Error("it is larger than the limit of 256 MB");
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${causeOf(error, "file")}.`);
  }
}

/** Writes a file that the user named, whole or not at all, and never over the database `db`. */
export function writeUserFile(path: string, content: string | Uint8Array, db?: string): void {
  const partial = `${path}.${process.pid}.partial`;
  try {
    if (db !== undefined && existsSync(db) && existsSync(path) && realpathSync(db) === realpathSync(path)) {
      throw new Error("it is the database");
    }
    if (existsSync(path) && !statSync(path).isFile()) throw new Error("it is not a plain file");
    writeFileSync(partial, content);
    renameSync(partial, path);
  } catch (error) {
    if (existsSync(partial)) rmSync(partial);
    throw new InputError(`Cannot write ${path}: ${causeOf(error, "folder")}.`);
  }
}

function causeOf(error: unknown, needed: "file" | "folder"): string {
  return (error as NodeJS.ErrnoException).code === "ENOENT" ? `there is no such ${needed}` : messageOf(error);
}
