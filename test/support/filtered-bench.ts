import { addFilters } from "../../benchmarks/independent/filter.js";
import { loadBoard } from "../../boards/load.js";
import sweep from "../../procedures/sweep.js";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { InstrumentError } from "../../src/findings/errors.js";
import { runOnModel } from "./bench.js";

export const GRID = { U_DC1: "0:12:4", U_DC2: "-3,0", U_DC3: "0:12:3" };
export const { controls } = loadBoard("pi-tuner");
export const rmsDb = (a, b) =>
  10 * Math.log10((2 * a.reduce((sum, value, at) => sum + (value - b[at]) ** 2, 0)) / a.length);

/** Without the check that the trace follows its controls, which takes sweeps of its own and may find a lag first. */
const SETTLING_ALONE = { ...sweep, diagnoses: true };

/** Unequal filters can forward-bias C2 for a moment. The model has no answer for that, so C2 then stays at 0 V. */
const legal = (bias) => ({ ...bias, U_DC2: Math.max(bias.U_DC1 - 15, Math.min(bias.U_DC2, bias.U_DC1)) });

/**
 * Sweeps behind an RC filter per control that the bias sources cannot see, in virtual time. Gives the outcome, the
 * number of sweeps, and the worst error of a stored state before noise was added. The first `timeouts` sweeps fail.
 */
export async function filtered({
  accept = [],
  filterMs = {},
  settleMs = 0,
  sweepMs = 1,
  noiseDb = -60,
  turnDegrees = () => 0,
  set = GRID,
  seed = 5,
  timeouts = 0,
}) {
  const errors = new Map();
  const random = seededRandom(seed);
  let sweeps = 0;
  function alter({ vna, bias }, clock) {
    const [setTrue, sweepTrue] = [bias.moveTo, vna.sweep];
    const now = addFilters(bias, clock, { filterMs, settleMs });
    vna.sweep = async () => {
      if (timeouts-- > 0) {
        await clock.sleep(3000);
        throw new InstrumentError("vna", "gave no answer.", { transient: true });
      }
      const set = await bias.read();
      const { raw } = await setTrue(legal(now())).then(sweepTrue);
      const { raw: ideal } = await setTrue(set).then(sweepTrue);
      await clock.sleep(sweepMs);
      const turn = (turnDegrees(sweeps++, clock.now()) * Math.PI) / 180;
      const s = raw.s.map(
        (value, at) => value * Math.cos(turn) + (at % 2 ? raw.s[at - 1] : -raw.s[at + 1]) * Math.sin(turn),
      );
      const noisy = s.map((value) => value + (10 ** (noiseDb / 20) / Math.SQRT2) * gaussian(random));
      errors.set(noisy[0], rmsDb(raw.s, ideal.s));
      return { raw: { ...raw, s: noisy } };
    };
  }
  const outcome = await runOnModel(SETTLING_ALONE, {
    set: { points: "101", ...set },
    alter,
    accept,
    description: { settleMs },
  });
  const worstDb = Math.max(...[...outcome.store.states(1)].map(({ network }) => errors.get(network.s[0])));
  return { ...outcome, sweeps, worstDb };
}
