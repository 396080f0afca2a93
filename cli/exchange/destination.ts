import { once } from "node:events";
import fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { isEarlierExport } from "../../src/exchange/export.js";
import { InputError } from "../../src/findings/errors.js";
import type { NamedContent } from "../../src/formats/zip/write.js";
import { cannotWrite } from "../files.js";
import { note } from "../output.js";

type Chunks = Iterable<string | Uint8Array>;

/** Lets a signal in between two writes, and throws if one came. */
type Pause = () => Promise<void>;
type Writer = (staging: string, pause: Pause) => Promise<void>;

export interface Overwriting {
  readonly db: string;
  /** Lets the export replace a file that is no earlier export. */
  readonly force?: boolean;
}

export class Interrupted extends Error {}

export function writeToStdout(chunks: Chunks): Promise<void> {
  return explaining("stdout", async () => {
    for (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, "drain");
  });
}

/** Writes one file, whole or not at all. */
export async function writeFile(path: string, chunks: Chunks, overwriting: Overwriting): Promise<void> {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) throw cannotWrite(path, "it is a folder");
  // A pipe or a device cannot be renamed over.
  if (stats && !stats.isFile()) return explaining(path, () => writeChunks(path, chunks, async () => {}, false));
  const target = stats ? fs.realpathSync(path) : path;
  checkReplaceable(target, overwriting);
  await staged(dirname(target), path, overwriting, (staging, pause) =>
    writeChunks(join(staging, basename(target)), chunks, pause, true),
  );
}

/** Writes files into a folder, all of them or none. Other files there stay. */
export async function writeFolder(path: string, files: Iterable<NamedContent>, rules: Overwriting): Promise<void> {
  if (fs.existsSync(path) && !fs.statSync(path).isDirectory()) {
    throw cannotWrite(path, "it is a file. Name a folder, or a file that ends in .zip");
  }
  await staged(path, path, rules, async (staging, pause) => {
    for (const { name, content } of files) {
      fs.writeFileSync(join(staging, name), content);
      await pause();
    }
  });
}

/** Lets `write` fill a hidden folder inside `folder`, then moves what it wrote into place. */
async function staged(folder: string, shown: string, overwriting: Overwriting, write: Writer): Promise<void> {
  let stopped = false;
  const stop = (): void => {
    stopped = true;
  };
  const pause = async (): Promise<void> => {
    await setImmediate();
    if (stopped) throw new Interrupted("Interrupted; nothing was written.");
  };
  await explaining(shown, async () => {
    const made = fs.mkdirSync(folder, { recursive: true });
    const staging = fs.mkdtempSync(join(folder, ".tunebench-partial-"));
    process.on("SIGINT", stop).on("SIGTERM", stop);
    try {
      await write(staging, pause);
      const names = fs.readdirSync(staging);
      const replaced = names.filter((name) => checkReplaceable(join(folder, name), overwriting));
      for (const name of names) fs.renameSync(join(staging, name), join(folder, name));
      if (replaced.length > 0)
        note(`Replaced ${replaced.length > 1 ? `${replaced.length} earlier files in` : "an earlier"} ${shown}.`);
    } finally {
      process.off("SIGINT", stop).off("SIGTERM", stop);
      fs.rmSync(staging, { recursive: true, force: true });
      if (made && fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
    }
  });
}

async function writeChunks(path: string, chunks: Chunks, pause: Pause, durable: boolean): Promise<void> {
  const handle = fs.openSync(path, "w");
  try {
    for (const chunk of chunks) {
      fs.writeFileSync(handle, chunk);
      await pause();
    }
    if (durable) fs.fsyncSync(handle);
  } finally {
    fs.closeSync(handle);
  }
}

/** Whether a file exists at `path`. Throws if it is the database, or somebody's data that is no earlier export. */
function checkReplaceable(path: string, { db, force }: Overwriting): boolean {
  const real = (name: string): string => (fs.existsSync(name) ? fs.realpathSync(name) : resolve(name));
  if (["", "-wal", "-shm"].some((ending) => real(path) === real(db) + ending)) {
    throw cannotWrite(path, "it is the database");
  }
  if (!fs.existsSync(path)) return false;
  const head = Buffer.alloc(1000);
  const handle = fs.openSync(path, "r");
  const start = head.toString("latin1", 0, fs.readSync(handle, head));
  fs.closeSync(handle);
  if (start === "" || force || isEarlierExport(start)) return start !== "";
  throw new InputError(
    `${path} exists, and is not an earlier export. Choose another --out, or add --force to replace it.`,
    { code: "cannot-write" },
  );
}

async function explaining(path: string, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    // Whoever reads a pipe may have seen enough, as `head` has.
    if (code !== "EPIPE") throw syscall ? cannotWrite(path, error) : error;
  }
}
