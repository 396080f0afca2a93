import { closeSync, existsSync, openSync, readdirSync, readSync, realpathSync, statSync } from "node:fs";
import { posix, sep } from "node:path";
import type { ImportFile } from "../../src/exchange/import-job.js";
import { cannotRead, readUserFile } from "../files.js";

/** The files that the user named, and those in the folders that they named. None is read yet. */
export function findFiles(paths: readonly string[]): ImportFile[] {
  const files = new Map<string, ImportFile>();
  const visited = new Set<string>();
  const walk = (folder: string): void => {
    try {
      // Links may lead in a circle.
      if (visited.size === visited.add(realpathSync(folder)).size) return;
      const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
      const prefix = folder.replace(/\/?$/, "/").replace(/^\.\/$/, "");
      for (const entry of entries) {
        const name = prefix + entry.name;
        const kind = entry.isSymbolicLink() && existsSync(name) ? statSync(name) : entry;
        if (kind.isDirectory() && !entry.name.startsWith(".")) walk(name);
        else if ((kind.isFile() || kind.isSymbolicLink()) && !files.has(name)) files.set(name, fileAt(name, true));
      }
    } catch (error) {
      const read = (): never => {
        throw cannotRead(folder, error);
      };
      files.set(folder, { name: folder, read });
    }
  };
  for (const path of paths.flatMap(expanded)) {
    if (existsSync(path) && statSync(path).isDirectory()) walk(path);
    else files.set(path, fileAt(path, false));
  }
  return [...files.values()];
}

export function fileIfThere(path: string): ImportFile | undefined {
  return existsSync(path) ? fileAt(path, false) : undefined;
}

/** Expands `*` and `?` in a path's last part, which Windows shells do not do. */
function expanded(typed: string): string[] {
  const path = posix.normalize(typed.replaceAll(sep, "/")).replace(/^\/(?=[^/])/, /^[\\/]{2}/.test(typed) ? "//" : "/");
  const [folder, name] = [posix.dirname(path), posix.basename(path)];
  if (!/[*?]/.test(name) || existsSync(path) || !existsSync(folder)) return [path];
  const escaped = name.replace(/[.+^${}()|[\]\\]/g, "\\$&");
  const pattern = escaped.replace(/\*+/g, ".*").replaceAll("?", ".");
  const matches = readdirSync(folder).filter((each) => new RegExp(`^${pattern}$`, "i").test(each));
  return matches.length > 0 ? matches.sort().map((each) => posix.join(folder, each)) : [path];
}

function fileAt(name: string, incidental: boolean): ImportFile {
  return { name, incidental, read: readThis };
}

/** Shared by all files, because a closure for each would double the memory of a large folder's list. */
function readThis(this: ImportFile): Uint8Array {
  return (this.incidental && readSmall(this.name)) || readUserFile(this.name);
}

const reused = new Uint8Array(2 ** 20);

/** Reads into one buffer for all files, which spares a folder of thousands as many allocations and `stat` calls. */
function readSmall(name: string): Uint8Array | undefined {
  let handle: number | undefined;
  try {
    handle = openSync(name, "r");
    for (let size = 0; size < reused.length; ) {
      const count = readSync(handle, reused, size, reused.length - size, null);
      if (count === 0) return reused.subarray(0, size);
      size += count;
    }
    return undefined;
  } catch {
    return undefined; // readUserFile tries again, and explains the error
  } finally {
    if (handle !== undefined) closeSync(handle);
  }
}
