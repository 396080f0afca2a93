import { expect, it } from "vitest";
import { stringify } from "yaml";
import { loadBoard } from "../../boards/load.js";
import { seededRandom } from "../../src/base/random.js";
import { controlsOf, isCode } from "../../src/board/controls.js";
import { controlRanges, isLegal, limitsOf } from "../../src/board/limits.js";
import { codeOf, voltsOf } from "../../src/board/scale.js";
import { codesOf } from "../../src/tuning/entry.js";
import { biasSpace } from "../../src/tuning/space.js";
import { boardOf } from "../support/true-board.js";
import { exported, libraryOf } from "./firmware.js";

const BUILT_IN = ["pi-tuner", "bank-tuner", "dmn-low", "dmn-low-700", "dmn-high", "series-varactor"];
const pick = (random, items) => items[Math.floor(random() * items.length)];
const coil = { L1: { type: "inductor", nodes: ["a", "b"], value: "10nH" } };
const boardFrom = (parts, more = {}) =>
  boardOf(stringify({ name: "test", ports: ["a", "b"], parts: { ...coil, ...parts }, ...more }));

/** Diodes and BST capacitors from ground or from an earlier control, some with hysteresis, and sometimes a bank. */
function randomBoard(random) {
  const parts = {};
  const count = pick(random, [1, 2, 3, 3, 4, 4]);
  for (let at = 1; at <= count; at++) {
    const [own, other] = [
      `U${at}`,
      pick(random, [undefined, ...Array.from({ length: at - 1 }, (_, n) => `U${n + 1}`)]),
    ];
    const common = { nodes: ["a", "b"], maxVolts: pick(random, [4, 8.3333, 12, 15, 20]) };
    const [cathode, anode] = pick(random, [
      [own, other],
      [own, other],
      [other, own],
    ]);
    const approach = pick(random, [undefined, "below", "above"]);
    parts[`C${at}`] =
      random() < 0.5
        ? { ...common, type: "varactor", part: "SMV1408", cathode, anode }
        : {
            ...common,
            type: "bst",
            c0: "4pF",
            um: 10,
            control: own,
            reference: other,
            approach,
            minVolts: pick(random, [0, undefined]),
          };
  }
  if (random() < 0.3)
    parts.B = { type: "bank", nodes: ["a", "b"], control: "N", bits: 4, base: "1pF", step: "0.1pF", rest: 3 };
  return boardFrom(parts, count > 2 && random() < 0.5 ? { limits: { "U1 - U3": { min: -6, max: 9 } } } : {});
}

/** DACs of 8 to 16 bits, with relays, offsets or offset-binary codes. */
function randomScales(board, random) {
  const ranges = controlRanges(board);
  const scaleOf = ({ name, kind }) => {
    if (kind === "code") return { ...ranges[name], stepVolts: 1, offsetVolts: 0 };
    const most = 1 + Math.max(ranges[name].maxVolts, -ranges[name].minVolts);
    const counts = 2 ** pick(random, [8, 12, 16]) - 1;
    const kinds = [{ offsetVolts: 0 }, { offsetVolts: 0.013 }, { offsetVolts: 0, zeroCount: counts }];
    return { minVolts: -most, maxVolts: most, stepVolts: most / counts, ...pick(random, kinds) };
  };
  return Object.fromEntries(controlsOf(board).map((control) => [control.name, scaleOf(control)]));
}

/** A table whose entries lie at the limits as often as inside them. */
function tableOf(board, scales, random, count) {
  const space = biasSpace({ board }, scales);
  const draw = () => {
    const volts = space.voltsAt(board.controls.map(() => pick(random, [0, 1, random(), random()])));
    const onSteps = board.controls.map((name, c) => [name, voltsOf(scales[name], codeOf(scales[name], volts[c]))]);
    return Object.fromEntries(onSteps);
  };
  const entries = Array.from({ length: count }, (_, at) => {
    let bias = draw();
    while (!isLegal(board, bias)) bias = draw();
    return { band: "B", scenario: `s${at}`, bias, codes: codesOf(bias, scales), meetsMatch: true };
  });
  const bands = [{ name: "B", ranges: [{ startHz: 1e9, stopHz: 1.1e9 }] }];
  return { bands, scenarios: [], entries, acrossScenarios: [], findings: [], scales };
}

/** For each board, both forms of its header's steps, with its entries and the state at rest as the header has them. */
async function formsOf(boards, seed, count = 12) {
  const random = seededRandom(seed);
  const scales = boards.map((board) => randomScales(board, random));
  const files = { "main.c": "" };
  for (const [n, board] of boards.entries()) {
    files[`b${n}.h`] = exported(board, tableOf(board, scales[n], random, count), { prefix: `b${n}` });
    files["main.c"] += `#include "b${n}.h"
      int step${n}(int codes, const int32_t *now, const int32_t *goal, int32_t *next) {
        return codes ? b${n}_next_codes(now, goal, next) : b${n}_next_step(now, goal, next); }
      int turn${n}(int codes, const int32_t *now, const int32_t *goal, int32_t *turn) {
        return codes ? b${n}_turn_codes(now, goal, turn) : b${n}_turn(now, goal, turn); }
      int32_t value${n}(int codes, int entry, int c) { const int32_t rest[] = B${n}_REST_CODES;
        return entry < 0 ? codes * rest[c] : (codes ? b${n}_table[0][entry].codes : b${n}_table[0][entry].millivolts)[c]; }\n`;
  }
  const find = await libraryOf(files, ["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]);
  return boards.flatMap((board, n) => {
    const step = find(`int step${n}(int, const int32_t *, const int32_t *, int32_t *)`);
    const turn = find(`int turn${n}(int, const int32_t *, const int32_t *, int32_t *)`);
    const value = find(`int32_t value${n}(int, int, int)`);
    return [0, 1].map((codes) => ({
      board,
      step: (now, goal, next) => step(codes, now, goal, next),
      turn: (now, goal, at) => turn(codes, now, goal, at),
      states: Array.from({ length: count + 1 }, (_, at) =>
        Int32Array.from(board.controls, (_, c) => value(codes, at - 1, c)),
      ),
      // Millivolts are rounded, and codes are exact.
      slack: codes ? 1e-7 : 1.001e-3,
      steps: board.controls.map((name) => (codes ? scales[n][name].stepVolts : 1e-3)),
      volts: (state) =>
        Object.fromEntries(
          board.controls.map((name, c) => {
            const { stepVolts, offsetVolts, zeroCount = 0 } = scales[n][name];
            const code = state[c] - zeroCount;
            return [name, codes ? Math.sign(code) * offsetVolts + code * stepVolts : state[c] / 1000];
          }),
        ),
    }));
  });
}

function walk({ step }, from, goal, most = 60) {
  const path = [from];
  for (let more = 1; more !== 0; ) {
    const next = Int32Array.from(path.at(-1));
    more = step(next, goal, next);
    path.push(next);
    if (more < 0 || path.length > most || (more === 0) !== (String(next) === String(goal)))
      throw new Error(`No way to ${goal}: ${path.join(" > ")}`);
  }
  return path;
}

/** For each limit, the most by which any mix of two states passes it. A limit has two sides, so four mixes are all. */
function excesses(board, a, b) {
  return limitsOf(board).map(({ plus, minus, minVolts, maxVolts }) => {
    const mixes = [a, b].flatMap((high) => [a, b].map((low) => (high[plus] ?? 0) - (low[minus] ?? 0)));
    return Math.max(0, minVolts - Math.min(...mixes), Math.max(...mixes) - maxVolts);
  });
}

function* faultsOf(form, path) {
  const { board, slack } = form;
  const states = path.map(form.volts);
  const [first, goal] = [states[0], states.at(-1)];
  for (const [at, now] of states.slice(0, -1).entries()) {
    const [next, allowed] = [states[at + 1], excesses(board, now, now)];
    if (excesses(board, now, next).some((volts, limit) => volts > allowed[limit] + slack)) yield "passes a limit";
    if (board.controls.some((name) => !isCode(board, name) && now[name] * next[name] < 0)) yield "jumps over 0 V";
  }
  for (const [c, { name, approach }] of controlsOf(board).entries()) {
    const sign = approach ? { below: 1, above: -1 }[approach] : Math.sign(goal[name] - first[name]);
    const values = states.map((state) => sign * state[name]);
    const turn = values.indexOf(Math.min(...values));
    if (values.slice(turn).some((value, at, rest) => value < rest[at - 1])) yield `${name} goes back`;
    if (values[0] <= values.at(-1)) {
      if (turn > 0) yield `${name} turns for nothing`;
      continue;
    }
    // It has to come from the end of the range that the goal leaves it, or from 0 V if that lies on the way back.
    const others = Object.entries(goal).flatMap(([other, volts]) => (other === name ? [] : [[other, volts]]));
    const pinned = others.map(([other, volts]) => [other, { minVolts: volts, maxVolts: volts }]);
    const free = controlRanges(board, Object.fromEntries(pinned))[name];
    const end = Math.max(sign > 0 ? free.minVolts : -free.maxVolts, values.at(-1) >= 0 ? 0 : -Infinity);
    const coarse = form.steps[c] + Math.max(...form.steps.filter((_, n) => !isCode(board, board.controls[n]))) + 0.015;
    if (values[turn] > end + coarse) yield `${name} turns at ${values[turn]}, not at ${end}`;
  }
}

/** The number of steps between every two entries, after checking each way. */
function stepsOfEveryPair(form) {
  return form.states.flatMap((from) =>
    form.states.map((goal) => {
      const path = walk(form, from, goal);
      const faults = [...faultsOf(form, path)];
      if (faults.length > 0) expect.fail(`${faults}: ${path.join(" > ")} on ${JSON.stringify(limitsOf(form.board))}`);
      return path.length - 1;
    }),
  );
}

it("leads safely from every entry to every other on the built-in boards", async () => {
  const forms = await formsOf(
    BUILT_IN.map((name) => loadBoard(name)),
    1,
    32,
  );
  const most = forms.map((form) => Math.max(...stepsOfEveryPair(form)));
  // Only pi-tuner has a varactor between two controls.
  expect(most).toEqual([3, 3, ...Array(10).fill(1)]);
});

it("does so on random boards, with hysteresis, banks and any DAC", async () => {
  const random = seededRandom(2);
  const forms = await formsOf(
    Array.from({ length: 40 }, () => randomBoard(random)),
    3,
  );
  const counts = forms.flatMap(stepsOfEveryPair).sort((a, b) => a - b);
  expect(counts[Math.floor(0.95 * counts.length)]).toBeLessThanOrEqual(8);
  expect(forms.filter(({ board }) => controlsOf(board).some(({ approach }) => approach)).length).toBeGreaterThan(20);
});

it("comes from the end of the range, as the bench does, also where that lies beyond 0 V", async () => {
  const bst = (control, approach, reference = undefined) => ({
    ...{ type: "bst", nodes: ["a", "b"], c0: "4pF", um: 10, maxVolts: 10 },
    ...{ control, approach, reference },
  });
  const random = seededRandom(6);
  const apart = boardFrom({ C1: bst("U1", "below"), C2: bst("U2", "above") });
  const forms = await formsOf([apart, ...Array.from({ length: 8 }, () => randomBoard(random))], 7, 6);
  const turnOf = (form, now, goal) => {
    const turn = new Int32Array(goal.length);
    expect(form.turn(now, goal, turn)).toBe(Number(String(turn) !== String(goal)));
    return turn;
  };
  for (const [now, goal, turn] of [
    [
      [5000, 1000],
      [2000, 500],
      [-10000, 500],
    ],
    [
      [5000, -5000],
      [0, 0],
      [-10000, 10000],
    ],
    [
      [0, 0],
      [3000, -3000],
      [-10000, 10000],
    ],
    [
      [1000, 1000],
      [3000, -3000],
      [3000, -3000],
    ],
    [
      [0, 0],
      [10002, 0],
      [10002, 0],
    ],
  ])
    expect([...turnOf(forms[0], Int32Array.from(now), Int32Array.from(goal))]).toEqual(turn);
  for (const form of forms) {
    for (const [from, goal] of form.states.flatMap((a) => form.states.map((b) => [a, b]))) {
      const turn = turnOf(form, from, goal);
      const [there, back] = [walk(form, from, turn), walk(form, turn, goal)];
      expect([...faultsOf(form, there), ...faultsOf(form, back)]).toEqual([]);
    }
  }
});

it("leads an illegal state back without making it worse, and refuses an illegal goal", async () => {
  const random = seededRandom(4);
  const forms = await formsOf([loadBoard("pi-tuner"), ...Array.from({ length: 8 }, () => randomBoard(random))], 5);
  for (const form of forms) {
    for (const goal of form.states) {
      // All zero is the most negative voltage of an offset-binary DAC.
      for (const from of [goal.map(() => 0), goal.map((value) => value * (3 * random() - 1) + 300 * random())])
        expect([...faultsOf(form, walk(form, from, goal))]).toEqual([]);
      const unset = goal.map(() => pick(random, [2 ** 31 - 1, -(2 ** 31)]));
      expect(form.step(unset, goal, unset)).toBe(-1);
    }
  }
  const [now, next] = [Int32Array.of(1000, 500, 0), new Int32Array(3)];
  for (const goal of [
    [1000, 1002, 0],
    [12001, 0, 0],
    [6000, -9002, 0],
    [0, 0, -1],
    [2 ** 31 - 1, -(2 ** 31), 0],
  ]) {
    expect(forms[0].step(now, Int32Array.from(goal), next)).toBe(-1);
    expect(next).toEqual(now);
  }
});

it("moves two controls that are tied together 25 mV at a time", async () => {
  const diode = (cathode) => ({ type: "varactor", nodes: ["a", "b"], part: "SMV1408", cathode, maxVolts: 5 });
  const board = boardFrom({ C1: diode("U1"), C2: diode("U2") }, { limits: { "U1 - U2": { min: 0, max: 0 } } });
  const [form] = await formsOf([board], 1, 1);
  const path = walk(form, Int32Array.of(0, 0), Int32Array.of(1000, 1000), 90);
  expect([...faultsOf({ ...form, slack: 0.0251 }, path)]).toEqual([]);
});
