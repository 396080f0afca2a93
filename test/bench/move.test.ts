import fc from "fast-check";
import { expect, test } from "vitest";
import { SafeBias } from "../../src/bench/bias-control.js";
import { violated } from "../../src/board/limits.js";
import { anyBoard, legalStates } from "./boards.js";

const scale = { stepVolts: 0.001, offsetVolts: 0, minVolts: -90, maxVolts: 90 };

/**
 * Exact sources behind the worst filters there can be: until its `settle` has been waited for, a voltage may be at any
 * level that it was set to since. `onWrite` gets every such mix of levels.
 */
function behindFilters(board, onWrite) {
  const levels = Object.fromEntries(board.controls.map((control) => [control, [0]]));
  const mixes = () =>
    board.controls.reduce(
      (partial, control) => partial.flatMap((mix) => levels[control].map((volts) => ({ ...mix, [control]: volts }))),
      [{}],
    );
  const channels = board.controls.map((control) => ({
    ...{ control, instrument: "source", scale, settleMs: 100, fallMs: 0, toleranceVolts: 0.05, resetsUnnoticed: false },
    measure: async () => ({ volts: levels[control].at(-1) }),
    setting: async () => ({ volts: levels[control].at(-1), on: true }),
    async write(volts) {
      levels[control].push(volts);
      onWrite(mixes());
    },
  }));
  const nothing = async () => {};
  const waits = {
    addedMs: 0,
    pause: nothing,
    async settle(outputs) {
      await Promise.all(outputs.map((output) => output.read()));
      for (const { channel, sourceOnly } of outputs)
        if (!sourceOnly) levels[channel.control].splice(0, levels[channel.control].length - 1);
    },
  };
  const hardware = { channels, codes: [], switchOn: nothing, switchOff: nothing, cutOff: nothing, retry() {} };
  return { bias: new SafeBias(board, hardware, waits), mixes };
}

test("however the filters lag, first rises keep every part in range, and a move ends settled", async () => {
  const trips = anyBoard.chain((board) => fc.tuple(fc.constant(board), legalStates(board), legalStates(board)));
  await fc.assert(
    fc.asyncProperty(trips, async ([board, ...targets]) => {
      const illegal = [];
      const { bias, mixes } = behindFilters(board, (all) =>
        illegal.push(...all.filter((mix) => violated(board, mix, 0.05))),
      );
      await bias.start();
      for (const target of targets) {
        const { set } = await bias.moveTo(target);
        expect(mixes()).toEqual([set]);
      }
      expect(illegal).toEqual([]);
    }),
    { seed: 1, numRuns: 60 },
  );
});
