import type { BiasControl } from "../../src/bench/bench.js";
import type { Clock } from "../../src/run/clock.js";
import type { Volts } from "./board.js";

export interface Filters {
  /** The time constant of each control's RC filter. */
  readonly filterMs?: Readonly<Record<string, number>>;
  /** How long the bench file says that a move takes. */
  readonly settleMs?: number;
}

/** Puts an RC filter that no meter can see behind each source. Gives a way to read the voltages behind the filters. */
export function addFilters(bias: BiasControl, clock: Clock, { filterMs = {}, settleMs = 0 }: Filters): () => Volts {
  const { moveTo } = bias;
  let [from, to]: Volts[] = [{}, {}];
  let [movedAtMs, addedMs] = [0, 0];
  const now = (): Volts =>
    Object.fromEntries(
      Object.entries(to).map(([name, volts]) => {
        const left = filterMs[name] ? Math.exp((movedAtMs - clock.now()) / filterMs[name]) : 0;
        return [name, volts + ((from[name] ?? 0) - volts) * left];
      }),
    );
  bias.addSettling = (ms) => {
    addedMs = ms;
  };
  bias.moveTo = async (wanted) => {
    const applied = await moveTo(wanted);
    [from, to, movedAtMs] = [now(), applied.set, clock.now()];
    await clock.sleep(settleMs + addedMs);
    return applied;
  };
  return now;
}
