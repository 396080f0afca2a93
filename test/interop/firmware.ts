import { writeFileSync } from "node:fs";
import { join } from "node:path";
import koffi from "koffi";
import { exportTable } from "../../src/exchange/table-export.js";
import { scratchFolder } from "../support/scratch.js";
import { runTool } from "./environment.js";

export const STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror", "-Wconversion", "-Wshadow", "-Wdouble-promotion"];
export const CORTEX_M0 = ["-mcpu=cortex-m0", "-mthumb", "-Os", "-ffreestanding", "-Wcast-align"];

/** The file that `lut export` would write for a table of this board. */
export function exported(board, table, { format = "c", prefix = "tuner", serial = "SN-1", provenance = {} } = {}) {
  const stored = { id: 1, version: 3, model: 1, run: 1, board: board.name, serial, verification: null, table };
  return exportTable(stored, format, prefix, { board, provenance: { findings: [], ...provenance } });
}

/** A folder that holds these files. */
export function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** Compiles the C among `files` into a library, and gives a function that finds a function by its C declaration. */
export async function libraryOf(files, flags = []) {
  const cwd = folderOf(files);
  const sources = Object.keys(files).filter((name) => name.endsWith(".c"));
  await runTool("cc", [...STRICT, "-std=c99", "-shared", "-fPIC", ...flags, ...sources, "-o", "main.so"], { cwd });
  const library = koffi.load(join(cwd, "main.so"));
  return (declaration) => library.func(declaration);
}

/** Compiles the statements of a `main` after `table.h`, with checks of memory and arithmetic, and gives its output. */
export async function runProgram(cwd, body, args = []) {
  const start = '#include <math.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include "table.h"\n#include "table.h"\n';
  writeFileSync(join(cwd, "main.c"), `${start}int main(void) {\n${body}\nreturn 0;\n}\n`);
  const checks = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
  await runTool("cc", [...STRICT, "-std=c99", ...checks, "main.c", "-o", "main"], { cwd });
  return runTool(join(cwd, "main"), args, { cwd, env: { ASAN_OPTIONS: "detect_leaks=0" } });
}
