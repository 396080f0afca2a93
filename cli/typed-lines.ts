import { execFileSync } from "node:child_process";
import { createInterface } from "node:readline";

/** Calls `onLine` for each line of standard input that is not blank, until the returned function is called. */
export function onTypedLines(onLine: (line: string) => void): () => void {
  if (isBackgroundJob()) return () => {};
  const lines = createInterface({ input: process.stdin, terminal: false });
  lines.on("error", () => {});
  lines.on("line", (line) => line.trim() !== "" && onLine(line));
  return () => {
    lines.close();
    process.stdin.destroy();
  };
}

/** A job started with `&` is suspended as soon as it reads its terminal. `ps` marks the foreground with a plus. */
function isBackgroundJob(): boolean {
  if (!process.stdin.isTTY || process.platform === "win32") return false;
  try {
    return !execFileSync("ps", ["-o", "stat=", "-p", `${process.pid}`], { encoding: "utf8" }).includes("+");
  } catch {
    return false;
  }
}
