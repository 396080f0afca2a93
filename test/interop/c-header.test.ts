import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { parseBands } from "../../src/rf/bands.js";
import { tableFolder } from "../support/tables.js";
import { exported, folderOf, runProgram } from "./firmware.js";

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
  const entry = (band, scenario, N1) => ({
    band,
    scenario,
    bias: { N1, N2: 7, N3: 31 },
    codes: null,
    meetsMatch: true,
  });
  const table = {
    ...{ objective: "gain", bands: parseBands("B8,B3-DL+B20-DL"), scenarios: [], acrossScenarios: [] },
    findings: [],
    entries: [entry("B8", "free", 1), entry("B8", "hand", 2), entry("B3-DL+B20-DL", "hand", 3)],
  };
  const folder = folderOf({ "table.h": exported(loadBoard("bank-tuner"), table) });
  const body = `const struct tuner_entry *both = tuner_lookup(TUNER_BAND_B3_DL_B20_DL, TUNER_SCENARIO_HAND);
    printf("%d %ld %ld %ld %d", TUNER_HAS_CODES, (long)both->codes[TUNER_CONTROL_N1], (long)both->codes[TUNER_CONTROL_N3],
      (long)both->millivolts[0], tuner_lookup(TUNER_BAND_B3_DL_B20_DL, TUNER_SCENARIO_FREE) == NULL);`;
  expect(await runProgram(folder, body)).toBe("1 3 31 0 1");
});

/** Each entry of a series varactor's table has as many millivolts as its place in the list, from 1. */
function numbered(bands, sets = [undefined], more = {}) {
  const entries = bands
    .flatMap(({ name }) => sets.map((conditions) => ({ band: name, scenario: "free", conditions, codes: null })))
    .map((entry, at) => ({ ...entry, bias: { U_DC1: (at + 1) / 1000 } }));
  const table = { bands, scenarios: [], entries, acrossScenarios: [], findings: [], ...more };
  return folderOf({ "table.h": exported(loadBoard("series-varactor"), table) });
}

it("finds the narrowest band or channel that holds a frequency", async () => {
  const folder = numbered(parseBands("B8,B8-DL,ISM=902MHz:908MHz/2MHz,C=5.7GHz:5.9GHz"));
  const megahertz = [880, 902, 903.999999, 904, 908, 908.000001, 920, 925, 5800, 0.000906];
  const body = megahertz.map(
    (
      mhz,
    ) => `{ const struct tuner_entry *entry = tuner_lookup(tuner_band_at(${Math.round(mhz * 1e6)}), TUNER_SCENARIO_FREE);
      printf("%d ", entry ? entry->millivolts[0] : 0); }`,
  );
  expect(await runProgram(folder, body.join("\n"))).toBe("1 3 3 4 5 1 0 2 6 0 ");
});

it("takes the entry for the nearest conditions, holds it against noise, and else that for all", async () => {
  const conditions = [-30, 25, 70].flatMap((temperature) =>
    [-20, 0].map((power) => ({ temperature, power, humidity: 40 })),
  );
  const folder = numbered(parseBands("B40"), [...conditions, undefined], { conditions, units: { temperature: "°C" } });
  const body = `struct tuner_handle table = tuner_compiled();
    const float sensed[] = {46, 48, 46, 50, 47, 44, NAN};
    printf("%d", tuner_lookup(TUNER_BAND_B40, TUNER_SCENARIO_FREE)->millivolts[0]);
    printf(" %d", tuner_lookup_at(TUNER_BAND_B40, TUNER_SCENARIO_FREE, -9, -55)->millivolts[0]);
    printf(" %d |", tuner_lookup_at(TUNER_BAND_B40, TUNER_SCENARIO_FREE, -11, 48)->millivolts[0]);
    for (int at = 0; at < 7; at++) {
      tuner_sense(&table, 0, sensed[at]);
      printf(" %d", tuner_lookup_in(&table, TUNER_BAND_B40, TUNER_SCENARIO_FREE)->millivolts[0]);
    }`;
  expect(await runProgram(folder, body)).toBe("7 2 5 | 4 4 4 6 6 4 7");
  expect(readFileSync(join(folder, "table.h"), "utf8")).toContain("sets 1 and up: power, temperature in °C.");
});
