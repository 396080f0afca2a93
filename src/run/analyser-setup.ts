import { type SweepChoices, sweepSettings } from "../bench/sweep-choices.js";
import { InputError } from "../findings/errors.js";
import { coverage, overallCorrection, spanInWords } from "../records/correction.js";
import type { InstrumentInfo, SweepSettings, SweepSetup } from "../records/setup.js";
import type { Store } from "../records/store.js";
import { recordedChoice } from "../records/which-calibration.js";
import type { Band } from "../rf/bands.js";
import { type Correction, chooseCorrection } from "./correction.js";
import { setupDifference, valueDifference } from "./differences.js";
import type { Session } from "./session.js";

const RUNS_SEARCHED = 20;
/** A driver may sweep this far beyond the frequencies that were asked for, to measure a single one. */
const OVERSHOOT_HZ = 5000;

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
    const settings = sweepSettings(bench.description.board, { ...session.prepared.sweep, ...chosen }, bands);
    const send = async (): Promise<SweepSetup> => withUsersSpan(store, bench.vna, await rig.configure(settings));
    let live: SweepSetup | undefined;
    const recorded = await journal.step("configure", "", {
      async perform() {
        const setup = await send();
        const { frequencies: _, ...readBack } = setup;
        journal.update({ provenance: { settings, setup: readBack } });
        return { settings, setup };
      },
      async onReplay(earlier) {
        refuse(valueDifference(earlier.settings, settings), "the sweep settings have changed");
        live = await send();
        refuse(setupDifference(earlier.setup, live), "the analyser has changed");
      },
    });
    setup = live ?? recorded.setup;
    correction = undefined;
    for (const warning of setup.warnings ?? []) session.say("warning", warning, true);
    return setup;
  };

  function refuse(difference: string | undefined, what: string): void {
    if (!difference) return;
    const error = new InputError(`Cannot resume run ${journal.run}: ${what}: ${difference}.`);
    session.steering.stop(error);
    throw error;
  }

  const current = async (): Promise<SweepSetup> => setup ?? configure();

  return {
    configure,
    current,
    async correction() {
      if (correction) return correction;
      const present = await current();
      const choice = recordedChoice(store, journal.provenance, journal.run);
      if (session.dryRun) {
        // A named calibration is refused as in a real run, though a dry run cannot know whether the analyser is one-path.
        const parameters = present.parameters.filter((parameter) => parameter.endsWith("1"));
        const isKnown = typeof choice === "number" && !journal.provenance.settings?.asFound;
        if (isKnown) chooseCorrection(store, bench, { ...present, parameters }, choice);
        // The model that answers it has no errors to correct.
        return { calibration: null, warnings: [], apply: null };
      }
      correction = chooseCorrection(store, bench, present, choice);
      const { frequencies: _, ...readBack } = present;
      const { calibration, record } = correction;
      const { setup: stored = readBack } = journal.provenance;
      // A resumed run keeps what was known of the analyser's calibration when it began.
      const corrections = record?.by === "analyser" ? (stored.corrections ?? record) : record;
      journal.update({
        provenance: { calibration, fixtures: bench.description.fixtures, setup: { ...stored, corrections } },
      });
      for (const warning of correction.warnings) session.say("warning", warning, true);
      return correction;
    },
  };
}

/**
 * A killed run leaves its own span on the analyser, which then says nothing about the calibration. The killed run's
 * record still holds the span at which the user had left it.
 */
function withUsersSpan(store: Store, { identity }: InstrumentInfo, setup: SweepSetup): SweepSetup {
  if (!setup.leftOver || !setup.corrections?.calibratedHz) return setup;
  const last = store
    .runs({ archived: "any", limit: RUNS_SEARCHED })
    .map(({ run }) => store.run(run))
    .filter(({ provenance }) => provenance.instruments?.some((instrument) => instrument.identity === identity))
    .find(({ provenance }) => provenance.setup?.corrections?.by === "analyser");
  const calibratedHz = last?.provenance.setup?.corrections?.calibratedHz;
  if (!last || !calibratedHz || ["done", "missed", "aborted"].includes(last.status)) return setup;
  const foundHz = setup.corrections.calibratedHz;
  if (`${foundHz}` === `${calibratedHz}` || !isWithinSweep(foundHz, last.provenance.settings)) return setup;
  const covered = coverage(Float64Array.from(calibratedHz), setup.frequencies);
  const parameters = Object.entries(setup.corrections.parameters).map(([name, state]) => [
    name,
    state === "off" ? state : covered,
  ]);
  const corrections = { by: "analyser", parameters: Object.fromEntries(parameters), calibratedHz } as const;
  const warning =
    `The analyser is still as run ${last.run} left it, and that is what it will be given back. Recall your own set-up ` +
    `(${spanInWords(calibratedHz)}) afterwards.`;
  return {
    ...setup,
    corrections,
    correction: overallCorrection(corrections),
    warnings: [...(setup.warnings ?? []), warning],
  };
}

/** A span that reaches beyond a run's sweep was set by the user afterwards. */
function isWithinSweep([low, high]: readonly number[], settings: SweepSettings | undefined): boolean {
  const { segments = [] } = settings ?? {};
  return (
    segments.some(({ startHz }) => low >= startHz - OVERSHOOT_HZ) &&
    segments.some(({ stopHz }) => high <= stopHz + OVERSHOOT_HZ)
  );
}
