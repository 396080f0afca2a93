import { appendFileSync, closeSync, openSync, readSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { InputError, messageOf } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import type { Tracer } from "./link.js";

const SHOWN_BYTES = 512;
const ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\\": "\\\\" };

/** Appends a line per transfer. Each is written at once, so the file is whole even after a crash. */
export function traceTo(path: string): Tracer {
  const file = resolve(path);
  try {
    appendFileSync(file, "");
    if (holdsSomethingElse(file)) throw new Error("it holds something other than a trace. Name a new file.");
  } catch (cause) {
    throw new InputError(`Cannot write the trace to ${path}: ${messageOf(cause)}`, { cause });
  }
  let broken = false;
  return (instrument, direction, data) => {
    if (broken) return;
    try {
      appendFileSync(file, `${new Date().toISOString()} ${traceLine(instrument, direction, data)}\n`);
    } catch (error) {
      // A full disk must not stand between the bench and its safe state.
      broken = true;
      process.stderr.write(`Warning: ${finding("wire-trace-ended", { path, cause: messageOf(error) }).message}\n`);
    }
  };
}

export function traceLine(...[instrument, direction, data]: Parameters<Tracer>): string {
  const text = direction === "!" && typeof data === "string" ? data.replace(/\s+/g, " ") : show(data);
  return `${instrument} ${direction} ${text}`;
}

/** Appending to a database or bench file that was named by mistake would ruin it. */
function holdsSomethingElse(file: string): boolean {
  const stats = statSync(file);
  if (!stats.isFile() || stats.size === 0 || file.startsWith("/dev/")) return false;
  const [descriptor, start] = [openSync(file, "r"), Buffer.alloc(25)];
  readSync(descriptor, start);
  closeSync(descriptor);
  return !/^\d{4}-\d\d-\d\dT[\d:.]+Z /.test(start.toString("latin1"));
}

function show(data: Uint8Array | string): string {
  const bytes = typeof data === "string" ? Buffer.from(data, "latin1") : data;
  const text = Buffer.from(bytes.subarray(0, SHOWN_BYTES))
    .toString("latin1")
    .replace(/[^ -[\]-~]/g, (byte) => ESCAPES[byte] ?? `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
  return bytes.length > SHOWN_BYTES ? `${text}… (${bytes.length} bytes)` : text;
}
