import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { expect, it } from "vitest";
import { parseBands } from "../../src/rf/bands.js";
import { tableFolder } from "../support/tables.js";
import { piTuner } from "../support/true-board.js";
import { exported, folderOf, runProgram } from "./firmware.js";

/** `load` reads a file into memory of exactly its size, so that reading beyond it is caught. */
const LOAD = `struct tuner_handle table = tuner_compiled();
  unsigned char *bytes;
  size_t size;
  #define LOAD(name) { FILE *file = fopen(name, "rb"); fseek(file, 0, SEEK_END); size = (size_t)ftell(file); rewind(file); \\
    bytes = malloc(size); size = fread(bytes, 1, size, file); fclose(file); }
`;

it("firmware for one board gives another board's entries from its binary table", async () => {
  const { folder, lut } = tableFolder("SN-Ü42");
  const build = ["--antenna", "hand.s1p", "--bands", "B8-DL", "--adaptive", "--json"];
  const own = (await lut("build", "2", ...build)).json();
  await lut("export", "1", "--out", "table.h");
  const { entries, adaptive } = own;
  const shifted = (entry) => ({ ...entry, bias: { ...entry.bias, U_DC3: entry.bias.U_DC3 / 2 } });
  const other = {
    ...own,
    entries: entries.map(shifted),
    adaptive: [{ ...adaptive[0], entries: adaptive[0].entries.slice(0, 20).map(shifted) }],
  };
  writeFileSync(join(folder, "other.bin"), exported(piTuner, other, { format: "bin", serial: "SN-7" }));
  writeFileSync(join(folder, "other.h"), exported(piTuner, other, { prefix: "other" }));
  expect(await lut("export", "1", "--out", "own.bin")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("[unverified]"),
  });
  expect(await lut("export", "1", "--format", "bin")).toMatchObject({ code: 2, stdout: "" });

  const body = `${LOAD}
    int same = 0;
    LOAD("own.bin") printf("%d ", tuner_read_binary(&table, bytes, size)); printf("%s %u, ", table.serial, table.version);
    LOAD("other.bin") printf("%d ", tuner_read_binary(&table, bytes, size)); printf("%s %u, ", table.serial, table.version);
    printf("%d ", tuner_lookup_in(&table, TUNER_BAND_B8_DL, TUNER_SCENARIO_HAND)->millivolts[2]);
    for (int at = 0; at < 100; at++) {
      float re = (float)(at % 10) / 8 - 0.6f, im = (float)(at / 10) / 8 - 0.6f;
      const struct tuner_entry *start = tuner_adapt_start_in(&table, TUNER_BAND_B8_DL);
      const int32_t *loaded = tuner_adapt_in(&table, TUNER_BAND_B8_DL, start, re, im)->millivolts;
      const int32_t *compiled = other_adapt(OTHER_BAND_B8_DL, other_adapt_start(OTHER_BAND_B8_DL), re, im)->millivolts;
      same += loaded[0] == compiled[0] && loaded[1] == compiled[1] && loaded[2] == compiled[2];
    }
    printf("%d", same);`;
  writeFileSync(join(folder, "table.h"), `${readFileSync(join(folder, "table.h"))}#include "other.h"\n`);
  expect(await runProgram(folder, body)).toBe(`0 SN-Ü42 1, 0 SN-7 3, ${Math.round(500 * entries[0].bias.U_DC3)} 100`);
});

it("refuses a table that is cut short, damaged, or for another board or layout, and keeps the one that it has", async () => {
  const bands = parseBands("B8-DL");
  const entry = { band: "B8-DL", scenario: "hand", bias: { U_DC1: 3, U_DC2: 0, U_DC3: 0 } };
  const tableWith = (stepVolts, more = {}) => ({
    ...{ bands, scenarios: [], acrossScenarios: [], findings: [] },
    entries: [{ ...entry, codes: { U_DC1: 3 / stepVolts, U_DC2: 0, U_DC3: 0 } }],
    scales: Object.fromEntries(
      piTuner.controls.map((name) => [name, { minVolts: -15, maxVolts: 15, stepVolts, offsetVolts: 0 }]),
    ),
    ...more,
  });
  const binary = (board, table) => Buffer.from(exported(board, table, { format: "bin", serial: "SN-2" }));
  const good = binary(piTuner, tableWith(0.25));
  expect(good.readUInt32LE(good.length - 4)).toBe(crc32(good.subarray(0, -4)));
  const weaker = {
    ...piTuner,
    parts: piTuner.parts.map((part) => (part.name === "C2" ? { ...part, maxVolts: 10 } : part)),
  };
  const refused = {
    erased: [Buffer.alloc(200, 255), "MISSING"],
    later: [Buffer.from(good).fill(2, 4, 5), "OTHER_FORMAT"],
    renamed: [binary({ ...piTuner, name: "other" }, tableWith(0.25)), "OTHER_BOARD"],
    weaker: [binary(weaker, tableWith(0.25)), "OTHER_BOARD"],
    dac: [binary(piTuner, tableWith(0.5)), "OTHER_LAYOUT"],
    band: [binary(piTuner, tableWith(0.25, { bands: [{ ...parseBands("B40")[0], name: "B8-DL" }] })), "OTHER_LAYOUT"],
  };
  const files = Object.fromEntries(Object.entries(refused).map(([name, [bytes]]) => [name, bytes]));
  const page = Buffer.concat([good, Buffer.alloc(100, 255)]);
  const folder = folderOf({ ...files, good, page, "table.h": exported(piTuner, tableWith(0.25)) });
  const body = `${LOAD}
    int taken = 0, cut = 0;
    ${Object.entries(refused)
      .map(
        ([name, [, status]]) =>
          `LOAD("${name}") printf("%d", tuner_read_binary(&table, bytes, size) == TUNER_BINARY_${status});`,
      )
      .join("\n")}
    LOAD("good")
    for (size_t bit = 0; bit < 8 * size; bit++) {
      bytes[bit / 8] ^= (unsigned char)(1 << bit % 8);
      taken += tuner_read_binary(&table, bytes, size) == TUNER_BINARY_OK;
      bytes[bit / 8] ^= (unsigned char)(1 << bit % 8);
    }
    for (size_t length = 0; length < size; length++) {
      unsigned char *part = malloc(length + 1);
      for (size_t at = 0; at < length; at++) part[at + 1] = bytes[at];
      cut += tuner_read_binary(&table, part + 1, length) == TUNER_BINARY_TRUNCATED;
    }
    LOAD("page")
    for (size_t at = size - 1; at > 0; at--) bytes[at] = bytes[at - 1];
    printf(" %d %d %d", taken, cut, tuner_read_binary(&table, bytes + 1, size - 1) == TUNER_BINARY_MISALIGNED);
    printf(" %s", table.serial);
    LOAD("page") printf(" %d", tuner_read_binary(&table, bytes, size)); printf(" %s", table.serial);`;
  expect(await runProgram(folder, body)).toBe(`111111 0 ${good.length} 1 SN-1 0 SN-2`);
});
