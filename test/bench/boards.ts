import fc from "fast-check";
import { stringify } from "yaml";
import { varactorsOf } from "../../src/board/board.js";
import { parseBoard } from "../../src/board/board-file.js";
import { biasFromAcross, isLegal } from "../../src/board/limits.js";

/** A board file with a varactor per `[cathode, anode, maxVolts]`; null is ground. */
export function boardText(diodes) {
  const varactors = diodes.map(([cathode, anode, maxVolts], at) => [
    `C${at + 1}`,
    {
      type: "varactor",
      nodes: ["a", "b"],
      part: "SMV1408",
      cathode: cathode ?? undefined,
      anode: anode ?? undefined,
      maxVolts,
    },
  ]);
  const parts = { L1: { type: "inductor", nodes: ["a", "b"], value: "10nH" }, ...Object.fromEntries(varactors) };
  return stringify({ name: "test", ports: ["a", "b"], parts });
}

export function boardOf(diodes) {
  return parseBoard(Buffer.from(boardText(diodes)), "test.yaml");
}

/** Each control hangs from ground or from an earlier control, either way round; further diodes close loops. */
export const anyBoard = fc
  .tuple(
    fc.integer({ min: 1, max: 4 }),
    fc.array(fc.tuple(fc.nat(), fc.nat(), fc.boolean(), fc.integer({ min: 2, max: 20 })), {
      minLength: 4,
      maxLength: 6,
    }),
  )
  .map(([controls, draws]) => {
    const name = (node) => (node === 0 ? null : `U${node}`);
    return boardOf(
      draws.map(([first, second, flipped, maxVolts], at) => {
        const node = at < controls ? at + 1 : 1 + (first % controls);
        const sides = [name(node), name(second % node)];
        return [...(flipped ? sides.reverse() : sides), maxVolts];
      }),
    );
  });

/** Legal states, with the limits themselves as likely as the inside. */
export function legalStates(board) {
  const share = fc.oneof(
    fc.constantFrom(0, 1),
    fc.integer({ min: 0, max: 1000 }).map((n) => n / 1000),
  );
  const across = varactorsOf(board).map(({ name, maxVolts }) => [name, share.map((part) => part * maxVolts)]);
  return fc.record(Object.fromEntries(across)).map((volts) => {
    const bias = biasFromAcross(board, volts);
    return isLegal(board, bias) ? bias : Object.fromEntries(board.controls.map((control) => [control, 0]));
  });
}
