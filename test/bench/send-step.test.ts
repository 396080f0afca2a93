import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { SafeBias } from "../../src/bench/bias-control.js";
import { violated } from "../../src/board/limits.js";

const board = loadBoard("pi-tuner");
const STATES = [
  { U_DC1: 12, U_DC2: 11, U_DC3: 9 },
  { U_DC1: 11, U_DC2: 11, U_DC3: 9 },
  { U_DC1: 1, U_DC2: -13, U_DC3: 9 },
];

/**
 * Walks the states on a board that can be asked nothing, and that is reset, relay and all, just before one of its
 * commands. Gives the number of commands, and the true bias at every wait and after each state has been sent twice.
 */
async function resetBefore(command) {
  const atRest = () => ({ U_DC1: 0, U_DC2: 0, U_DC3: 0, sign: 1 });
  let [truth, commands, coil] = [atRest(), 0, false];
  const [written, waited, reached] = [{}, [], []];
  const bias = () => ({ U_DC1: truth.U_DC1, U_DC2: truth.sign * truth.U_DC2, U_DC3: truth.U_DC3 });
  const send = async (changes) => {
    truth = { ...(++commands === command ? atRest() : truth), ...changes };
  };
  const relay = {
    ...{ instrument: "dac", sensed: false, blind: true, settleMs: 50 },
    isReversed: async () => coil,
    set(reversed) {
      coil = reversed;
      return send({ sign: reversed ? -1 : 1 });
    },
  };
  const channels = board.controls.map((control) => ({
    ...{ control, instrument: "dac", blind: true, resetsUnnoticed: true, settleMs: 200, fallMs: 100 },
    scale: { stepVolts: 0.001, offsetVolts: 0, minVolts: control === "U_DC2" ? -15 : 0, maxVolts: 15 },
    toleranceVolts: 0.05,
    relay: control === "U_DC2" ? relay : undefined,
    setting: async () => ({ volts: written[control] ?? 0, on: true }),
    write(volts) {
      written[control] = volts;
      return send({ [control]: volts });
    },
  }));
  const [nothing, wait] = [async () => {}, async () => void waited.push(bias())];
  const hardware = { channels, codes: [], switchOn: nothing, switchOff: nothing, cutOff: nothing, retry() {} };
  const outputs = new SafeBias(board, hardware, { addedMs: 0, pause: wait, settle: wait });
  await outputs.start();
  for (const state of STATES) {
    for (const _ of [1, 2]) {
      await outputs.moveTo(state);
      reached.push(bias());
    }
  }
  return { commands, waited, reached };
}

test("before whichever command a blind board is reset, no harmful bias is left standing, and the state comes back", async () => {
  const { commands } = await resetBefore(0);
  expect(commands).toBeGreaterThan(6 * STATES.length);
  for (let command = 1; command <= commands; command++) {
    const { waited, reached } = await resetBefore(command);
    expect(
      waited.filter((bias) => violated(board, bias)),
      `command ${command}`,
    ).toEqual([]);
    for (const [at, state] of STATES.entries()) expect(reached.slice(2 * at, 2 * at + 2)).toContainEqual(state);
  }
});
