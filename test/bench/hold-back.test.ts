import fc from "fast-check";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { SafeBias } from "../../src/bench/bias-control.js";
import { violated } from "../../src/board/limits.js";
import { boardOf, legalStates } from "./boards.js";

const BOARDS = [
  loadBoard("pi-tuner"),
  boardOf([
    ["A", null, 6],
    ["A", "B", 9],
    ["C", "B", 8],
    ["C", "D", 5],
  ]),
];
const nothing = async () => {};
const instantly = { addedMs: 0, pause: nothing, settle: (outputs) => Promise.all(outputs.map(({ read }) => read())) };

/** Bipolar sources, each with an error of its own in either its output or its meter, and 5 mV of noise. */
function flawedSources(board, errors, random) {
  const [set, truth, seen] = [{}, {}, []];
  const channels = board.controls.map((control, at) => {
    const [millivolts, inMeter, stepVolts] = errors[at];
    [set[control], truth[control]] = [0, 0];
    return {
      ...{ control, instrument: control, settleMs: 0, fallMs: 0, toleranceVolts: 0.05, resetsUnnoticed: false },
      scale: { stepVolts, offsetVolts: 0, minVolts: -30, maxVolts: 30 },
      setting: async () => ({ volts: set[control], on: true }),
      measure: async () => ({ volts: truth[control] + (inMeter ? millivolts / 1000 : 0) + 0.005 * gaussian(random) }),
      async write(volts) {
        [set[control], truth[control]] = [volts, volts && volts + (inMeter ? 0 : millivolts / 1000)];
        seen.push({ ...truth });
      },
    };
  });
  return {
    seen,
    hardware: { channels, codes: [], switchOn: nothing, switchOff: nothing, cutOff: nothing, retry() {} },
  };
}

test.for(BOARDS)(
  "on $name, errors inside the tolerance never stop a move, nor pass a limit by 50 mV",
  async (board) => {
    const error = fc.tuple(fc.integer({ min: -32, max: 32 }), fc.boolean(), fc.constantFrom(0.001, 0.01));
    const cases = [
      fc.array(error, { minLength: 4, maxLength: 4 }),
      fc.array(legalStates(board), { minLength: 12 }),
      fc.nat(),
    ];
    const check = async (errors, targets, seed) => {
      const { seen, hardware } = flawedSources(board, errors, seededRandom(seed));
      const bias = new SafeBias(board, hardware, instantly);
      await bias.start();
      for (const target of targets) {
        const { set } = await bias.moveTo(target);
        await bias.confirm();
        for (const control of board.controls) expect(Math.abs(set[control] - target[control])).toBeLessThan(0.2);
      }
      expect((await bias.makeSafe()).safe).toBe(true);
      expect(seen.find((truth) => violated(board, truth, 0.05))).toBeUndefined();
    };
    await fc.assert(fc.asyncProperty(...cases, check), { numRuns: 15, endOnFailure: true });
  },
);
