import koffi from "koffi";
import { beforeAll, expect, it } from "vitest";
import { add, div, mul, ONE, sub, turn } from "../../benchmarks/independent/arithmetic.js";
import { independentBoard } from "../../benchmarks/independent/board.js";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { violated } from "../../src/board/limits.js";
import { meanOf } from "../../src/numerics/mean.js";
import { parseBands } from "../../src/rf/bands.js";
import { adaptedEntry } from "../../src/tuning/adaptive-pick.js";
import { buildTable } from "../../src/tuning/build-table.js";
import { fittedTo, gainDbInto, trueBest } from "../support/independent-model.js";
import { blocksOf } from "../support/manual.js";
import { piTuner } from "../support/true-board.js";
import { exported, libraryOf } from "./firmware.js";

const board = independentBoard({ seed: 2 });
const bands = parseBands("B8-DL,B3-DL,B40");
const STEP_VOLTS = 15 / 4095;
const scales = Object.fromEntries(
  piTuner.controls.map((name) => [name, { minVolts: -15, maxVolts: 15, stepVolts: STEP_VOLTS, offsetVolts: 0 }]),
);
let table;
beforeAll(() => {
  table = buildTable(fittedTo(board, bands), { bands, scales, adaptive: true });
});

const biasOf = (numbers, volts) => Object.fromEntries(piTuner.controls.map((name, at) => [name, numbers[at] * volts]));

/** What a detector with noise at −35 dB reads of a load behind [S11, S12, S21, S22]. */
function reading([s11, s12, s21, s22], load, random = undefined) {
  const noise = [0, 1].map(() => (random ? (10 ** (-35 / 20) / Math.SQRT2) * gaussian(random) : 0));
  return add(add(s11, div(mul(mul(s12, s21), load), sub(ONE, mul(s22, load)))), noise);
}

/** The header's functions. `adapt` gives an entry's address, and `biasAt` the voltages that its codes make. */
async function radioOf(of, flags = []) {
  const find = await libraryOf(
    {
      "table.h": exported(piTuner, of),
      "main.c": `#include "table.h"
        const void *start(enum tuner_band band) { return tuner_adapt_start(band); }
        const void *fixed(enum tuner_band band) { return tuner_lookup(band, TUNER_SCENARIO_50_OHM); }
        const void *adapt(enum tuner_band band, const struct tuner_entry *now, float re, float im) { return tuner_adapt(band, now, re, im); }
        int32_t code(const struct tuner_entry *entry, int control) { return entry->codes[control]; }
        #if TUNER_SET_COUNT > 1
        const void *sensing(const struct tuner_entry *now, float re, float im, float temperature) {
          struct tuner_handle handle = tuner_compiled();
          tuner_sense(&handle, temperature);
          return tuner_adapt_in(&handle, TUNER_BAND_B8_DL, now, re, im); }
        #endif`,
    },
    flags,
  );
  const code = find("int32_t code(uintptr_t, int)");
  return {
    find,
    start: find("uintptr_t start(int)"),
    fixed: find("uintptr_t fixed(int)"),
    adapt: find("uintptr_t adapt(int, uintptr_t, float, float)"),
    biasAt: (entry) =>
      biasOf(
        [0, 1, 2].map((control) => code(entry, control)),
        STEP_VOLTS,
      ),
  };
}

const randomLoads = (random, count) =>
  Array.from({ length: count }, () => turn(0.8 * Math.sqrt(random()), 2 * Math.PI * random()));
const percentile95 = (values) => values.toSorted((a, b) => a - b)[Math.floor(0.95 * values.length)];

it("comes close to the true best from one noisy reading, wherever it was taken", async () => {
  const { start, adapt, biasAt } = await radioOf(table);
  const random = seededRandom(1);
  for (const [band, { detectorHz }] of table.adaptive.entries()) {
    const best = trueBest((bias) => board(detectorHz, bias));
    const at = (entry) => board(detectorHz, biasAt(entry));
    const losses = { fixed: [], fromStart: [], fromLast: [] };
    let last = start(band);
    for (const load of randomLoads(random, 400)) {
      const bestDb = best((s) => gainDbInto(s, load));
      const from = (now) => adapt(band, now, ...reading(at(now), load, random));
      last = from(last);
      for (const [name, entry] of Object.entries({ fixed: start(band), fromStart: from(start(band)), fromLast: last }))
        losses[name].push(bestDb - gainDbInto(at(entry), load));
    }
    expect(meanOf(losses.fixed)).toBeGreaterThan(0.8);
    for (const each of [losses.fromStart, losses.fromLast]) {
      expect(meanOf(each)).toBeLessThan(0.08);
      expect(percentile95(each)).toBeLessThan(0.25);
    }
  }
});

it("picks what the table's page shows, and hardly moves while the load stays", async () => {
  const { start, adapt, biasAt } = await radioOf(table, ["-DTUNER_WORTH_A_MOVE=1.0f", "-DTUNER_DETECTOR_NOISE=0.0f"]);
  const steady = await radioOf(table);
  const [set] = table.adaptive;
  const centre = 8 * set.frequencies.indexOf(set.detectorHz);
  const stored = [0, 2, 4, 6].map((at) => set.entries[0].s.slice(centre + at, centre + at + 2));
  const random = seededRandom(2);
  let moves = 0;
  for (const load of randomLoads(random, 200)) {
    const { U_DC1, U_DC3 } = adaptedEntry(set, load).bias;
    const picked = biasAt(adapt(0, start(0), ...reading(stored, load)));
    expect(picked).toMatchObject({ U_DC1: expect.closeTo(U_DC1, 6), U_DC3: expect.closeTo(U_DC3, 6) });
    for (let [turns, now] = [0, steady.start(0)]; turns < 53; turns++) {
      const next = steady.adapt(0, now, ...reading(board(set.detectorHz, steady.biasAt(now)), load, random));
      if (turns >= 3 && next !== now) moves++;
      now = next;
    }
  }
  expect(moves / (200 * 50)).toBeLessThan(0.01);
});

it.each(["-fno-finite-math-only", "-ffinite-math-only"])(
  "stays put on an impossible reading, with %s",
  async (flag) => {
    const { start, fixed, adapt } = await radioOf(table, ["-O2", flag]);
    const now = adapt(0, start(0), 0.5, 0.3);
    expect(now).not.toBe(start(0));
    for (const bad of [Number.NaN, Infinity, -Infinity, 3e38, 1.3, -40]) {
      expect([adapt(0, now, bad, 0), adapt(0, now, 0.1, bad), adapt(0, now, bad, bad)]).toEqual([now, now, now]);
    }
    // No reading can be used in a state whose S-parameters are not kept for this band.
    expect([0, fixed(0), start(1)].map((other) => adapt(0, other, 0.5, 0.3))).toEqual(Array(3).fill(start(0)));
    expect([start(bands.length), adapt(bands.length, now, 0, 0)]).toEqual([0, now]);
  },
);

it("leaves the last band's state also for a band that has no adaptive entries", async () => {
  const { start, fixed, adapt } = await radioOf({ ...table, adaptive: table.adaptive.slice(0, 1) });
  expect([start(1), adapt(1, start(0), 0.5, 0.3), adapt(1, fixed(1), 0.5, 0.3)]).toEqual(Array(3).fill(fixed(1)));
});

it("uses the S-parameters of the temperature that it is told", async () => {
  const warmth = (temperature) => 1 + 0.003 * (temperature - 25);
  const models = [-30, 70].map((temperature) => ({
    ...fittedTo(board, bands.slice(0, 1), warmth(temperature)),
    conditions: { temperature },
  }));
  const warm = buildTable(models, { bands: bands.slice(0, 1), scales, adaptive: true });
  const { start, biasAt, find } = await radioOf(warm);
  const sensing = find("uintptr_t sensing(uintptr_t, float, float, float)");
  const at = (bias) => board(warm.adaptive[0].detectorHz, bias, warmth(70));
  const best = trueBest(at);
  const random = seededRandom(3);
  const losses = randomLoads(random, 100).map((load) => {
    const [read, bestDb] = [reading(at(biasAt(start(0))), load, random), best((s) => gainDbInto(s, load))];
    return [70, -30].map((told) => bestDb - gainDbInto(at(biasAt(sensing(start(0), ...read, told))), load));
  });
  const [right, wrong] = [0, 1].map((column) => meanOf(losses.map((each) => each[column])));
  expect(right).toBeLessThan(0.08);
  expect(wrong).toBeGreaterThan(2 * right);
});

it("the manual's main loop follows a hand that comes and goes, and a change of band, within every limit", async () => {
  const find = await libraryOf(
    {
      "tuner_table.h": exported(piTuner, table),
      "main.c": blocksOf("firmware.md").find(({ file }) => file === "main.c").body,
      "board.c": `#include <setjmp.h>
        #include "tuner_table.h"
        static double (*host)(const char *, double, double);
        static jmp_buf end;
        static const void *page;
        int main(void);
        void dac_write(int control, int32_t size) { host("dac", control, size); }
        void relay_write(int control, int reversed) { host("relay", control, reversed); }
        void sleep_ms(uint32_t ms) { if (host("sleep", ms, 0) > 0) longjmp(end, 1); }
        uint64_t radio_hz(void) { return (uint64_t)host("hz", 0, 0); }
        void detector_read(uint64_t hz, float *re, float *im) {
          *re = (float)host("read", (double)hz, 0); *im = (float)host("read", (double)hz, 1); }
        const void *table_page(size_t *size) { *size = TUNER_BINARY_BYTES + 8; return page; }
        int run(double (*given)(const char *, double, double), const void *bytes) {
          host = given; page = bytes;
          if (setjmp(end)) return 0;
          return main(); }`,
    },
    ["-Dmain=radio_main"],
  );
  const random = seededRandom(4);
  const [free, hand] = [turn(0.55, 1), turn(0.75, 3.2)];
  // Each 100 turns: in free space, the hand comes, stays, and goes. The band changes after the first round.
  const loadAt = (turns) => {
    const share = Math.min(1, Math.max(0, 2 - Math.abs((turns % 100) - 60) / 15));
    return add(mul(free, [1 - share, 0]), mul(hand, [share, 0]));
  };
  const hzAt = (turns) => table.adaptive[turns < 100 ? 0 : 2].detectorHz;
  const [sizes, signs, history, faults] = [[0, 0, 0], [1, 1, 1], [], []];
  let settled = biasOf(sizes, 0);
  const present = () =>
    biasOf(
      sizes.map((size, at) => size * signs[at]),
      STEP_VOLTS,
    );
  const answers = {
    dac(control, size) {
      sizes[control] = size;
      // Each output may be anywhere between its last settled value and its new one.
      for (const name of piTuner.controls)
        if (violated(piTuner, { ...present(), [name]: settled[name] }, 1e-6)) faults.push(name);
    },
    relay(control, reversed) {
      if (settled[piTuner.controls[control]] !== 0) faults.push("relay under voltage");
      signs[control] = reversed ? -1 : 1;
    },
    sleep(ms) {
      if (ms === 200) settled = present();
      if (ms === 10) history.push(settled);
      return Number(history.length === 200);
    },
    hz: () => hzAt(history.length) + 1e6,
    read: (hz, part) =>
      history.length % 17 === 16 ? Number.NaN : reading(board(hz, settled), loadAt(history.length), random)[part],
  };
  koffi.proto("double Host(const char *, double, double)");
  const bytes = Uint8Array.from(exported(piTuner, table, { format: "bin" }));
  expect(find("int run(Host *, const void *)")((what, a, b) => answers[what](a, b) ?? 0, bytes)).toBe(0);
  expect(faults).toEqual([]);

  const best = [0, 100].map((turns) => trueBest((bias) => board(hzAt(turns), bias)));
  const lossOf = (bias, turns) =>
    best[Number(turns >= 100)]((s) => gainDbInto(s, loadAt(turns))) -
    gainDbInto(board(hzAt(turns), bias), loadAt(turns));
  const tracking = [...history.keys()].filter((turns) => turns % 100 > 0);
  const losses = tracking.map((turns) => lossOf(history[turns], turns));
  expect(meanOf(losses)).toBeLessThan(0.1);
  expect(lossOf(history[20], 60)).toBeGreaterThan(2);
  const isStill = (turns) => turns % 100 > 3 && String(loadAt(turns)) === String(loadAt(turns - 3));
  expect(tracking.filter((turns) => isStill(turns) && history[turns] !== history[turns - 1]).length).toBeLessThan(3);
});
