import { expect, it } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { parseBands } from "../../src/rf/bands.js";
import { buildTable } from "../../src/tuning/build-table.js";
import { blocksOf } from "../support/manual.js";
import { axis, exactModel, piTuner, scenariosOf } from "../support/true-board.js";
import { runTool } from "./environment.js";
import { CORTEX_M0, exported, folderOf, STRICT } from "./firmware.js";

const bands = parseBands("B8-DL");
const scales = Object.fromEntries(
  piTuner.controls.map((name) => [name, { minVolts: -15, maxVolts: 15, stepVolts: 15 / 4095, offsetVolts: 0 }]),
);
const models = [-30, 70].map((temperature, ageing) => ({
  ...exactModel(piTuner, { ageing, frequencies: axis(piTuner, 41) }),
  conditions: { temperature },
}));
const scenarios = scenariosOf(piTuner);
const full = buildTable(models, { bands, scales, scenarios, adaptive: true });

/** Firmware as the manual of release 0.2 had it, with names that it was free to use. */
const RELEASED = `#include "tuner_table.h"
  static int tuner_load, tuner_limits, tuner_state, tuner_step;
  int32_t released(void);
  int32_t released(void) {
    const struct tuner_entry *entry = tuner_lookup(TUNER_BAND_B8_DL, TUNER_SCENARIO_HAND);
    const struct tuner_entry own = {{1, 2, 3}, {4, 5, 6}, 1, 1};
    int32_t code = entry->codes[TUNER_CONTROL_U_DC2] + tuner_load + tuner_limits + tuner_state + tuner_step;
    int same = entry == &tuner_table[0][TUNER_SCENARIO_HAND] && own.millivolts[0] == 4 && entry->present && TUNER_HAS_CODES;
    return same && sizeof tuner_table == 28u * TUNER_BAND_COUNT * TUNER_SCENARIO_COUNT ? code : 0;
  }\n`;

it.each([
  ["gcc", "-std=c99", "-O0"],
  ["gcc", "-std=c11", "-O3"],
  ["g++", "-std=c++11", "-O2"],
  ["g++", "-std=c++20", "-O0"],
])("%s %s %s links firmware for the released header with another file that includes it", async (compiler, ...flags) => {
  const banks = loadBoard("bank-tuner");
  const plain = { ...full, conditions: undefined, adaptive: undefined, acrossScenarios: [] };
  const cwd = folderOf({
    "tuner_table.h": exported(piTuner, full),
    "banks.h": exported(
      banks,
      { ...plain, entries: [{ ...full.entries[0], bias: { N1: 1, N2: 2, N3: 3 } }] },
      { prefix: "b" },
    ),
    "volts.h": exported(piTuner, { ...plain, entries: [{ ...full.entries[0], codes: null }] }, { prefix: "Main_Ant" }),
    "released.c": RELEASED,
    "main.c": `#include <stdio.h>\n#include "tuner_table.h"\n#include "banks.h"\n#include "volts.h"\nint32_t released(void);
      int main(void) { printf("%d", (int)released()); return !tuner_adapt(TUNER_BAND_B8_DL, 0, 0, 0); }\n`,
  });
  await runTool(compiler, [...STRICT, ...flags, "main.c", "released.c", "-o", "main"], { cwd });
  const forAll = full.entries.find(({ scenario, conditions }) => scenario === "hand" && !conditions);
  expect(await runTool(`${cwd}/main`, [])).toBe(String(forAll.codes.U_DC2));
});

it("needs nothing on a Cortex-M0 but the compiler's own integers and floats, and no RAM", async () => {
  const cwd = folderOf({
    "tuner_table.h": exported(piTuner, full),
    "main.c": blocksOf("firmware.md").find(({ file }) => file === "main.c").body,
    "all.c": '#include "tuner_table.h"\n',
    "released.c": RELEASED,
  });
  const arm = (tool, ...args) => runTool(`arm-none-eabi-${tool}`, args, { cwd });
  await arm("gcc", ...STRICT, ...CORTEX_M0, "-std=c99", "-c", "main.c", "released.c");
  await arm("g++", ...STRICT, ...CORTEX_M0, "-c", "main.c", "-o", "cpp.o");
  await arm("gcc", ...STRICT, ...CORTEX_M0, "-std=c99", "-fkeep-inline-functions", "-c", "all.c");
  const needed = (await arm("nm", "-u", "all.o")).match(/\w+$/gm);
  expect(needed.filter((name) => !/^__aeabi_(f(?!2d)|l|i2f)/.test(name))).toEqual([]);
  const sizes = async (file) => (await arm("size", file)).split("\n")[1].trim().split(/\s+/).slice(0, 3).map(Number);
  expect((await sizes("all.o")).slice(1)).toEqual([0, 0]);
  // What firmware does not call takes no flash.
  expect((await sizes("released.o"))[0]).toBeLessThan(200);
});
