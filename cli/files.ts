import { existsSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { getSystemErrorMap } from "node:util";
import { LIMITS } from "../src/base/size-limits.js";
import { CodedError, errorFor, findingOf, InputError, messageOf } from "../src/findings/errors.js";
import { finding } from "../src/findings/finding.js";

/** The bytes of a file that the user named. */
export function readUserFile(path: string): Uint8Array {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw new Error("it is a folder");
    if (stats.size <= LIMITS.fileBytes) return readFileSync(path);
  } catch (error) {
    throw cannotRead(path, error);
  }
  throw new InputError(`Cannot read ${path}: it is larger than the limit of 256 MB.`, { code: "too-large" });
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
    throw cannotWrite(path, error);
  }
}

export function cannotRead(path: string, cause: unknown): InputError {
  const advice = path.includes("\ufffd") ? " If its name is not in UTF-8, rename it." : "";
  return new InputError(`Cannot read ${path}: ${inWords(cause, "file")}.${advice}`, { code: "cannot-read" });
}

/** The error for a write that failed. A disk that is full or faulty is no mistake of the user's; anything else is. */
export function cannotWrite(path: string, cause: unknown): CodedError {
  if (findingOf(cause).code === "disk-full") return new CodedError(finding("disk-full", { path }), { cause });
  const text = `Cannot write ${path}: ${inWords(cause, "folder")}.`;
  const isFault = ["EIO", "EFBIG"].includes(Object(cause).code);
  return errorFor(finding(isFault ? "system-error" : "cannot-write", { text }), { cause });
}

function inWords(cause: unknown, needed: "file" | "folder"): string {
  const { code, errno = 0 }: NodeJS.ErrnoException = Object(cause);
  return code === "ENOENT" ? `there is no such ${needed}` : (getSystemErrorMap().get(errno)?.[1] ?? messageOf(cause));
}
