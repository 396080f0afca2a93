import type { SweepSettings, SweepSetup } from "../bench/instruments.js";
import { type SweepChoices, sweepSettings } from "../bench/sweep-choices.js";
import { InputError } from "../errors.js";
import type { Band } from "../tuning/bands.js";
import { type CalibrationChoice, type Correction, chooseCorrection } from "./correction.js";
import { setupDifference, valueDifference } from "./differences.js";
import type { Session } from "./session.js";

/** A run's analyser settings and host correction: chosen once, kept on record, and the same again on resume. */
export interface AnalyserSetup {
  configure(choices?: SweepChoices & { bands?: readonly Band[] }): Promise<SweepSetup>;
  /** The present set-up, or the default one if the procedure has chosen none. */
  current(): Promise<SweepSetup>;
  correction(): Promise<Correction>;
}

export function analyserSetup(session: Session): AnalyserSetup {
  const { bench, journal, rig, store } = session;
  let setup: SweepSetup | undefined;
  let correction: Correction | undefined;

  const configure: AnalyserSetup["configure"] = async ({ bands, ...choices } = {}) => {
    if (journal.position > 0)
      throw new InputError("bench.configure must come before the first bench.measure: a run has one frequency axis.");
    const chosen = Object.fromEntries(Object.entries(choices).filter(([, value]) => value !== undefined));
    const settings = sweepSettings(bench.description.board, { ...session.job.sweep, ...chosen }, bands);
    const earlier = journal.replayStep("configure")?.answer as
      | { settings: SweepSettings; setup: SweepSetup }
      | undefined;
    refuse(earlier && valueDifference(earlier.settings, settings), "the sweep settings have changed");
    setup = await rig.configure(settings);
    correction = undefined;
    refuse(earlier && setupDifference(earlier.setup, setup), "the analyser has changed");
    if (!earlier) {
      const { frequencies: _, ...readBack } = setup;
      journal.noteStep("configure", "", { settings, setup });
      journal.update({ provenance: { settings, setup: readBack } });
    }
    for (const warning of setup.warnings) session.say("warning", warning, true);
    return setup;
  };

  function refuse(difference: string | undefined, what: string): void {
    if (!difference) return;
    const error = new InputError(`Cannot resume run ${journal.run}: ${what}: ${difference}.`);
    session.steering.stop(error);
    throw error;
  }

  function calibrationChoice(): CalibrationChoice {
    const uuid = journal.provenance.calibration;
    if (uuid === undefined) return "auto";
    return (uuid === null ? undefined : store.find("calibration", uuid)) ?? "none";
  }

  const current = async (): Promise<SweepSetup> => setup ?? configure();

  return {
    configure,
    current,
    async correction() {
      if (correction) return correction;
      const present = await current();
      // The model that answers a dry run has no errors to correct.
      if (session.dryRun) return { calibration: null, warnings: [], apply: null };
      correction = chooseCorrection(store, bench, present, calibrationChoice());
      journal.update({ provenance: { calibration: correction.calibration, fixtures: bench.description.fixtures } });
      for (const warning of correction.warnings) session.say("warning", warning, true);
      return correction;
    },
  };
}
