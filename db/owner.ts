import { readFileSync } from "node:fs";
import { hostname, uptime } from "node:os";

interface Owner {
  readonly host: string;
  readonly pid: number;
  /** The process's start time from /proc, if there is one. It tells the process from a later one with the same pid. */
  readonly ticks: string | null;
  /** Seconds that the system had been up; a smaller figure later means that it has restarted. */
  readonly uptime: number;
}

/** This process, as it is recorded in the runs that it is measuring. */
export function thisProcess(): string {
  return JSON.stringify({ host: hostname(), pid: process.pid, ticks: startTicks(process.pid), uptime: uptime() });
}

/** Whether the process that owns a run still exists. A run of another host came with a copied file, so it is over. */
export function isAlive(text: string): boolean {
  const owner: Owner = JSON.parse(text);
  if (owner.host !== hostname()) return false;
  if (owner.ticks !== null) return startTicks(owner.pid) === owner.ticks;
  try {
    process.kill(owner.pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EPERM") return false;
  }
  return uptime() >= owner.uptime - 1;
}

function startTicks(pid: number): string | null {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return fields[0] === "Z" ? null : fields[19];
  } catch {
    return null;
  }
}
