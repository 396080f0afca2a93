import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Packs the product once for all install tests. Packing builds it anew. */
export default function pack(project) {
  const folder = mkdtempSync(join(tmpdir(), "tunebench-pack-"));
  const args = [process.env.npm_execpath, "pack", "--silent", "--pack-destination", folder];
  const output = execFileSync(process.execPath, args, { cwd: join(import.meta.dirname, "../.."), encoding: "utf8" });
  project.provide("packed", join(folder, output.trim().split("\n").at(-1)));
  return () => rmSync(folder, { recursive: true, force: true });
}
