import { readFileSync } from "node:fs";
import { hostname, uptime } from "node:os";

interface Owner {
  readonly host: string;
  readonly pid: number;
  /** Tells this process from a later one with the same number: its start in kernel ticks, where /proc has that. */
  readonly ticks: string | null;
  /** Seconds that the system had been up; a smaller figure later means that it has restarted. */
  readonly uptime: number;
}

export function thisProcess(): string {
  return JSON.stringify({ host: hostname(), pid: process.pid, ticks: startTicks(process.pid), uptime: uptime() });
}

/** A database is only ever written on the computer that holds it, so another host's run came in a copy and is over. */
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
