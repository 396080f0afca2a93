import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";

// Small JSON files in the user's state folder, for what must outlast a killed process and needs no database. A folder
// that cannot be written must not stop a run, so nothing here throws.

type Kind = "live" | "queue";

export function statePath(kind: Kind, key: string): string {
  return join(folder(kind), `${createHash("sha256").update(key).digest("hex")}.json`);
}

export function statePaths(kind: Kind): string[] {
  return (attempt(() => readdirSync(folder(kind))) ?? []).map((name) => join(folder(kind), name));
}

export function readState<T>(path: string): T | undefined {
  return attempt(() => JSON.parse(readFileSync(path, "utf8")));
}

export function writeState(path: string, value: object): void {
  attempt(() => {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, JSON.stringify(value), { flush: true });
  });
}

export function removeState(path: string): void {
  attempt(() => rmSync(path, { force: true }));
}

function folder(kind: Kind): string {
  const { XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  return join(XDG_STATE_HOME || LOCALAPPDATA || join(homedir(), ".local", "state"), "tunebench", kind);
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
