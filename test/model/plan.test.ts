import { expect, test } from "vitest";
import { builtInBoards, loadBoard } from "../../boards/load.js";
import { seededRandom } from "../../src/base/random.js";
import { varactorsOf } from "../../src/board/board.js";
import { isLegal } from "../../src/board/limits.js";
import { acrossTunables } from "../../src/board/tunables.js";
import { fitModel, mostInformative, plannedCount, planStates, randomStates } from "../../src/model/public.js";
import { builtBoard, ladder } from "./built-board.js";

const pi = loadBoard("pi-tuner");
const FULL = ["S11", "S12", "S21", "S22"];

test("plans grow as 2^k, and with fewer parameters", () => {
  expect([FULL, ["S11", "S21"], ["S11"]].map((parameters) => plannedCount(pi, parameters))).toEqual([32, 40, 48]);
  expect(["A", "AB", "AA", "ABCDEF"].map((names) => plannedCount(ladder([...names]), FULL))).toEqual([8, 16, 12, 256]);
});

test("a plan is even in log(1 + V) across each varactor, ends included", () => {
  const states = planStates(pi, 20, seededRandom(1)).map((bias) => acrossTunables(pi, bias));
  for (const [v, { maxVolts }] of varactorsOf(pi).entries()) {
    const volts = states.map((across) => across[v]).sort((a, b) => a - b);
    for (const [at, value] of volts.entries()) expect(value).toBeCloseTo((1 + maxVolts) ** (at / 19) - 1, 2);
  }
});

test("planned and random states are legal however the voltages are shared", () => {
  const rewired = (changes) => {
    const board = ladder(["A", "B", "C"]);
    return { ...board, controls: ["A", "B"], parts: board.parts.map((part) => ({ ...part, ...changes[part.name] })) };
  };
  const boards = [
    ...builtInBoards().map((name) => loadBoard(name)),
    ladder([..."ABCDEF"]),
    rewired({ C3: { cathode: "A", anode: "B", maxVolts: 3 } }),
    rewired({ C3: { cathode: "A", maxVolts: 5 }, C2: { cathode: null, anode: "B" } }),
  ];
  for (const board of boards) {
    const states = [...planStates(board, 40, seededRandom(2)), ...randomStates(board, 40, seededRandom(3))];
    expect(states.filter((bias) => !isLegal(board, bias))).toEqual([]);
    expect(new Set(states.map((bias) => JSON.stringify(bias))).size).toBeGreaterThan(70);
  }
});

test("the most informative states go where the others have not been", () => {
  const board = ladder(["A", "B"]);
  const built = builtBoard(board, { seed: 1, points: 11 });
  const low = planStates(board, 12, seededRandom(1)).map(({ A, B }) => ({ A, B: B / 10 }));
  const next = mostInformative(fitModel(board, low.map(built.measure)), low, 3, seededRandom(2));
  expect(next).toHaveLength(3);
  for (const bias of next) expect(isLegal(board, bias) && bias.B > 1.2).toBe(true);
});
