import { loadBoard } from "../../boards/load.js";
import { linear } from "../../src/base/spacing.js";
import { createEvaluator } from "../../src/model/multilinear.js";
import { nominalModel } from "../../src/model/nominal.js";
import { fasterRow, formatMs, type Row, sideBySide, timed } from "../measure.js";
import { runPeer } from "../peer.js";

const STEPS = 13;

export default async function measure(): Promise<Row[]> {
  const board = loadBoard("pi-tuner");
  const frequencies = Float64Array.from(linear(board.startHz, board.stopHz, 201));
  const [first, second, third] = [12, 15, 12].map((most) => linear(0, most, STEPS));
  let s: Float64Array = new Float64Array();

  // The reduction of the netlist is part of the work.
  const once = async (): Promise<number> => {
    const ms = await timed(() => {
      const evaluate = createEvaluator(nominalModel(board, frequencies));
      for (const a of first) for (const b of second) for (const c of third) s = evaluate([a, b, c]);
    });
    return ms / STEPS ** 3;
  };
  const peer = (method: string) => async (): Promise<number> => {
    const { stdout } = await runPeer("model.py", method, String(STEPS));
    const [seconds, re, im] = stdout.trim().split("\n").at(-1)?.split(" ").map(Number) ?? [];
    if (!(Math.hypot(re - s[s.length - 4], im - s[s.length - 3]) < 1e-9))
      throw new Error(`${method} gives another S21.`);
    return 1000 * seconds;
  };

  // As on NumPy's side, a round is the median of nine passes.
  const ours = async (): Promise<number> => (await sideBySide(9, once))[0];

  const cold = await once();
  const [own, numpy, skrf] = await sideBySide(5, ours, peer("numpy"), peer("skrf"));
  return [
    fasterRow("The model over 2,197 states, per state, against vectorised NumPy", own, numpy, 5),
    fasterRow("The same against scikit-rf's cascade", own, skrf, 200),
    { work: "The same, first pass of a new process", measured: formatMs(cold), result: "", goal: "none", met: true },
  ];
}
