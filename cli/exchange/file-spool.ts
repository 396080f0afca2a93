import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { bytesOf } from "../../src/base/json.js";
import type { Spool } from "../../src/exchange/spool.js";
import { cannotWrite } from "../files.js";

/** A spool in a temporary file, so that memory does not grow with the import. A ticket is an offset. */
export function fileSpool(): Spool & { close(): void } {
  const folder = mkdtempSync(join(tmpdir(), "tunebench-import-"));
  const handle = openSync(join(folder, "traces"), "w+");
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  // Except on Windows, an open file can be deleted and still used. Then even a killed import leaves nothing behind.
  if (process.platform !== "win32") remove();
  let size = 0;
  let values = new Float64Array(0);
  return {
    put(trace) {
      const bytes = bytesOf(trace);
      try {
        writeFileSync(handle, bytes);
      } catch (error) {
        throw cannotWrite(folder, error);
      }
      size += bytes.length;
      return size - bytes.length;
    },
    get(ticket, length) {
      if (values.length !== length) values = new Float64Array(length);
      if (readSync(handle, values, 0, values.byteLength, ticket) < values.byteLength) {
        throw new Error(`The import's temporary file in ${tmpdir()} was cut short.`);
      }
      return values;
    },
    close() {
      closeSync(handle);
      remove();
    },
  };
}
