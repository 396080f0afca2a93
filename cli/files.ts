import { readFileSync, statSync } from "node:fs";
import { InputError, messageOf } from "../src/errors.js";
import { LIMITS } from "../src/limits.js";

/** The bytes of a file that the user named. */
export function readUserFile(path: string): Uint8Array {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw new Error("it is a folder");
    if (stats.size > LIMITS.fileBytes) throw new Error("it is larger than the limit of 256 MB");
    return readFileSync(path);
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new InputError(`Cannot read ${path}: ${missing ? "there is no such file" : messageOf(error)}.`);
  }
}
