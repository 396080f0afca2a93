import { openStore } from "../../../db/open.js";
import sweep from "../../../procedures/sweep.js";
import { independentBoard } from "../../independent/board.js";
import { drawQuietBench, echo, lagging } from "../benches.js";
import type { Draw } from "../draw.js";
import { ending, runOn, type Setup } from "../run.js";
import type { Trial } from "../trial.js";
import { rightTrace, rmsDb, squaredErrors } from "../truth.js";

/** What the manual promises of a stored state: the RMS error that a lag leaves in it. */
const MOST_LAG_DB = -55;

type Kinds = Readonly<Record<string, (draw: Draw) => Partial<Setup>>>;

const SETTLED: Kinds = {
  "no-filter": () => ({}),
  "long-settle": (draw) => lagging(draw, 10, 15),
  noisy: (draw) => ({ noiseDb: draw.between(-50, -38) }),
  "cable-touched": (draw) => ({ stepDegrees: draw.between(0.1, 0.5) }),
  "people-moving": (draw) => ({ connection: "antenna", set: { ports: "1" }, distort: echo(draw) }),
};

const LAGGING: Kinds = {
  "no-settle": (draw) => lagging(draw, 0, 0),
  "short-settle": (draw) => lagging(draw, 2, 5),
  "nearly-enough": (draw) => lagging(draw, 5, 9),
  "few-points": (draw) => ({ ...lagging(draw, 2, 7), set: { points: "11" } }),
  "lag-in-noise": (draw) => ({ ...lagging(draw, 2, 7), noiseDb: draw.between(-55, -45) }),
};

function drawStates({ oneOf, whole, between }: Draw): Setup["set"] {
  const volts = (): string => oneOf([oneOf([0, 12]), between(0, 12), between(0, 12)]).toFixed(1);
  const axis = (): string => oneOf([`0:12:${whole(2, 3)}`, Array.from({ length: whole(1, 3) }, volts).join()]);
  const states: Setup["set"] = whole(1, 5) === 1 ? { plan: "12" } : { U_DC1: axis(), C2: axis(), U_DC3: axis() };
  return { ...states, order: oneOf(["short", "given"]), points: "51" };
}

/** A sweep behind bias filters that no meter can see. */
export const settlingTrial: Trial = {
  sections: ["settling"],
  share: 8,
  groups: [Object.keys(SETTLED), Object.keys(LAGGING)],
  async run(kind, draw) {
    const quiet = { ...drawQuietBench(draw), noiseDb: draw.between(-80, -60), sweepMs: draw.decades(1, 500) };
    const changes = (SETTLED[kind] ?? LAGGING[kind])(draw);
    const bench = { ...quiet, ...changes, set: { ...drawStates(draw), ...changes.set } };
    const store = openStore(":memory:");
    const { outcome, states, swept } = await runOn(sweep, bench, store).finally(store.close);
    const [done, addedMs] = [outcome.status === "done", outcome.stability?.addedSettleMs ?? 0];
    const seen = { addedMs, sweeps: swept.length, ...ending(outcome) };
    if (kind in SETTLED) return { marks: { "settled-passes": done && addedMs === 0 }, seen };

    const board = independentBoard(bench.build);
    // The noise marks each sweep, so a stored state shows which voltages were on the board when it was taken.
    const lagsDb = states.map(({ set, network }) => {
      const taken = swept.find((each) => each.network.s[0] === network.s[0]);
      if (!taken) throw new Error("A stored state is none of the analyser's sweeps, so its lag cannot be told.");
      return rmsDb(squaredErrors(rightTrace(board, taken.volts, network), rightTrace(board, set, network)));
    });
    const lagDb = Math.max(-300, ...lagsDb);
    return { marks: { "lag-waited": done, "lag-caught": !done || lagDb <= MOST_LAG_DB }, seen: { lagDb, ...seen } };
  },
};
