import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { cHeader } from "../../src/exchange/c-header.js";
import { scratchFolder } from "../support/scratch.js";
import { tableFolder } from "../support/tables.js";
import { runTool } from "./environment.js";

const STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-std=c99"];

async function runProgram(folder, body) {
  const source = `#include <stdio.h>\n#include "table.h"\n#include "table.h"\nint main(void) {\n${body}\nreturn 0;\n}\n`;
  writeFileSync(join(folder, "main.c"), source);
  await runTool("cc", ["-Wall", "-Werror", "-c", "-x", "c", "table.h", "-o", "table.o"], { cwd: folder });
  await runTool("cc", [...STRICT, "main.c", "-o", "main"], { cwd: folder });
  return runTool(join(folder, "main"), []);
}

it("a C program reads every code from the header, however awkward the names", async () => {
  const serial = 'Ü "7" */ /* ??/ \\\n#error \\';
  const { folder, lut } = tableFolder(serial);
  const names = ["head & hand", "head-hand", "count", "手 */ ??/", "左手", "右手"];
  const antennas = names.flatMap((name, at) => ["--antenna", `${name}=${at % 2 ? "hand" : "free-space"}.s1p`]);
  const bands = "B1-DL,B1_DL=2.2GHz:2.3GHz,2.4G+=2.4GHz:2.45GHz";
  const { entries, acrossScenarios } = (await lut("build", "1", ...antennas, "--bands", bands, "--json")).json();
  expect((await lut("export", "1", "--format", "c", "--out", "table.h")).code).toBe(0);
  const printed = await runProgram(
    folder,
    `for (int b = 0; b < TUNER_BAND_COUNT; b++) for (int s = 0; s < TUNER_SCENARIO_COUNT; s++)
       for (int c = 0; c < TUNER_CONTROL_COUNT; c++) printf("%ld ", (long)tuner_table[b][s].codes[c]);
     printf("|%ld|%s", (long)tuner_lookup(TUNER_BAND_B1_DL, TUNER_SCENARIO_HEAD_HAND_2)->codes[TUNER_CONTROL_U_DC2], TUNER_SERIAL);`,
  );
  const header = readFileSync(join(folder, "table.h"), "utf8");
  expect(header).toContain("TUNER_SCENARIO_U5DE6_U624B, /* 左手 */\n    TUNER_SCENARIO_U53F3_U624B, /* 右手 */");
  const rows = acrossScenarios.flatMap((across) => [...entries.filter(({ band }) => band === across.band), across]);
  const codes = rows.flatMap((entry) => Object.values(entry.codes));
  expect(Math.min(...codes)).toBeLessThan(0);
  expect(printed).toBe(`${codes.join(" ")} |${entries[1].codes.U_DC2}|${serial}`);
});

it("a table built with no bench gives millivolts", async () => {
  const { folder, lut } = tableFolder();
  const { entries } = (await lut("build", "2", "--antenna", "hand.s1p", "--bands", "B3", "--json")).json();
  expect((await lut("export", "1", "--out", "table.h", "--prefix", "main_ant")).stderr).toMatch(/no DAC codes/);
  const body =
    'printf("%d %ld", MAIN_ANT_HAS_CODES, (long)main_ant_lookup(MAIN_ANT_BAND_B3, MAIN_ANT_SCENARIO_HAND)->millivolts[0]);';
  expect(await runProgram(folder, body)).toBe(`0 ${Math.round(entries[0].bias.U_DC1 * 1000)}`);
});

it("a bank's codes need no bench, and a missing entry shifts no other", async () => {
  const folder = scratchFolder();
  const entry = (band, scenario, N1) => ({
    band,
    scenario,
    bias: { N1, N2: 7, N3: 31 },
    codes: null,
    meetsMatch: true,
  });
  const table = {
    ...{ objective: "gain", bands: [{ name: "B8" }, { name: "B3-DL+B20-DL" }], scenarios: [], acrossScenarios: [] },
    findings: [],
    entries: [entry("B8", "free", 1), entry("B8", "hand", 2), entry("B3-DL+B20-DL", "hand", 3)],
  };
  const stored = { id: 1, version: 1, model: 1, run: 1, board: "bank-tuner", serial: null, verification: null, table };
  writeFileSync(join(folder, "table.h"), cHeader(stored, "tuner", loadBoard("bank-tuner")));
  const body = `const struct tuner_entry *both = tuner_lookup(TUNER_BAND_B3_DL_B20_DL, TUNER_SCENARIO_HAND);
    printf("%d %ld %ld %ld %d", TUNER_HAS_CODES, (long)both->codes[TUNER_CONTROL_N1], (long)both->codes[TUNER_CONTROL_N3],
      (long)both->millivolts[0], tuner_lookup(TUNER_BAND_B3_DL_B20_DL, TUNER_SCENARIO_FREE) == NULL);`;
  expect(await runProgram(folder, body)).toBe("1 3 31 0 1");
});
