import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { messageOf } from "../src/findings/errors.js";
import { badModule } from "./faults.js";

/** True where `driver:` in a bench file names a user's file and not a built-in driver. */
export function isDriverFile(driver: string): boolean {
  return /\.[cm]?[jt]s$/i.test(driver);
}

/** The default export of a user's TypeScript or JavaScript file: a procedure or a driver. */
export async function loadUserModule(path: string): Promise<unknown> {
  if (!existsSync(path)) throw badModule(`Cannot load ${path}: there is no such file.`);
  const [{ createJiti }, tunebench] = await Promise.all([import("jiti"), import("../index.js")]);
  // The file gets this very copy of the package, wherever it lies and whether or not another is installed beside it.
  const jiti = createJiti(import.meta.url, { virtualModules: { tunebench }, moduleCache: false, fsCache: false });
  try {
    return await jiti.import(resolve(path), { default: true });
  } catch (error) {
    throw badModule(`Cannot load ${path}: ${messageOf(error).split("\nRequire stack")[0]}`, error);
  }
}
