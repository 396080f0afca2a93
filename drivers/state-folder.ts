import { homedir } from "node:os";
import { join } from "node:path";

/** Where tunebench keeps notes of one kind that must outlast a process and belong to no database. */
export function stateFolder(kind: string): string {
  const { XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  return join(XDG_STATE_HOME || LOCALAPPDATA || join(homedir(), ".local", "state"), "tunebench", kind);
}
