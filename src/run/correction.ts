import type { Bench } from "../bench/bench.js";
import type { SweepSetup } from "../bench/instruments.js";
import type { Network, RawNetwork } from "../rf/network.js";
import type { Store } from "./store.js";

/** A stored calibration's id, none, or the newest that suits an analyser whose own correction is off. */
export type CalibrationChoice = number | "none" | "auto";

/** What the host does to each trace of a run. */
export interface Correction {
  /** The uuid of the calibration in use. */
  readonly calibration: string | null;
  readonly warnings: readonly string[];
  /** Null where traces are stored as the analyser gives them. */
  readonly apply: ((trace: RawNetwork) => Network) | null;
}

export function chooseCorrection(
  _store: Store,
  _bench: Bench,
  setup: SweepSetup,
  _choice: CalibrationChoice,
): Correction {
  const warnings = setup.correction === "off" ? ["The analyser's error correction is off: the traces are raw."] : [];
  return { calibration: null, warnings, apply: null };
}
