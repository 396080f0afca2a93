import type { Board, Circuit } from "../src/board/board.js";
import { GROUND, type Part } from "../src/board/parts.js";
import { type Tunable, tunablesOf } from "../src/board/tunables.js";

/**
 * A circuit to simulate for a board that has no netlist: a ladder of resonators, shunt and series in turn, with one
 * tunable capacitor for each control. Its parts have reactances near 50 Ω in the middle of the board's sweep.
 */
export function standIn(board: Board): Circuit {
  const omega = 2 * Math.PI * Math.sqrt(board.startHz * board.stopHz);
  const [farads, henries] = [1 / (50 * omega), 50 / omega];
  const coil = (name: string, from: string, to: string, size: number): Part => {
    return { kind: "inductor", name, nodes: [from, to], henries: size * henries, q: 60 };
  };
  const tunables = tunablesOf(board);
  const parts = tunables.flatMap((tunable, v) => {
    const [here, next] = [`n${v}`, `n${v + 1}`];
    return v % 2 === 0
      ? [capacitor(tunable, [here, GROUND], farads), coil(`P${v}`, here, GROUND, 1.3), coil(`S${v}`, here, next, 0.4)]
      : [capacitor(tunable, [here, next], 2 * farads), coil(`P${v}`, next, GROUND, 2.5)];
  });
  const end = `n${tunables.length}`;
  const ports = board.ports.map((_, port) => ["n0", end][port] ?? `tap${port}`);
  if (ports.length === 1) parts.push({ kind: "resistor", name: "load", nodes: [end, GROUND], ohms: 30 });
  for (const [at, tap] of ports.slice(2).entries()) parts.push(coil(tap, `n${at % (tunables.length + 1)}`, tap, 1));
  return { ports, parts };
}

/** A bank for a code, a diode for a positive voltage, and BST for any other. */
function capacitor(tunable: Tunable, nodes: [string, string], farads: number): Part {
  const { name, plus, minus, minVolts, maxVolts, bits } = tunable;
  const common = { name, nodes, seriesOhms: 1, seriesHenries: 0 };
  if (bits !== undefined) {
    const sizes = { baseFarads: 0.4 * farads, stepFarads: (1.2 * farads) / maxVolts };
    return { ...common, ...sizes, kind: "bank", control: name, bits, rest: 0, switchOhms: 2 };
  }
  const most = Math.max(maxVolts, -minVolts);
  const law =
    minVolts < 0 ? { c0: 1.5 * farads, um: most / 4 } : { cjo: 1.4 * farads, vj: most / 5, m: 1, cp: 0.2 * farads };
  return { ...common, kind: "varactor", law, cathode: plus, anode: minus, minVolts, maxVolts: most };
}
