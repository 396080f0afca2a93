import { recordedChoice } from "../analysis/which-calibration.js";
import { type SweepChoices, sweepSettings } from "../bench/sweep-choices.js";
import { InputError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import { correctionFindings, coverage, overallCorrection } from "../records/correction.js";
import type { SweepSettings, SweepSetup } from "../records/setup.js";
import type { Band } from "../rf/bands.js";
import { type Correction, chooseCorrection } from "./correction.js";
import { cannotResume, setupDifference, valueDifference } from "./differences.js";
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
    const send = async (): Promise<SweepSetup> => withUsersSpan(session, await rig.configure(settings));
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
    return setup;
  };

  function refuse(difference: string | undefined, what: string): void {
    if (!difference) return;
    const error = cannotResume(journal.run, `${what}: ${difference}`);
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
        return { calibration: null, record: present.corrections, findings: [], apply: null };
      }
      const chosen = chooseCorrection(store, bench, present, choice);
      const { frequencies: _, ...readBack } = present;
      const { setup: stored = readBack } = journal.provenance;
      // A resumed run keeps what was known of the analyser's calibration when it began.
      const record = chosen.record.by === "analyser" ? stored.corrections : chosen.record;
      const { fixtures } = bench.description;
      journal.update({
        provenance: { calibration: chosen.calibration, fixtures, setup: { ...stored, corrections: record } },
      });
      const findings = [...chosen.findings, ...correctionFindings(record)].map((found) => session.report(found, true));
      correction = { ...chosen, record, findings };
      return correction;
    },
  };
}

/**
 * A killed run leaves its own span on the analyser, which then says nothing about the calibration. The killed run's
 * record still holds the span at which the user had left it.
 */
function withUsersSpan({ store, bench, report }: Session, setup: SweepSetup): SweepSetup {
  if (!setup.leftOver || !setup.corrections.calibratedHz) return setup;
  const { identity } = bench.vna;
  const last = store
    .runs({ archived: "any", limit: RUNS_SEARCHED })
    .map(({ run }) => store.run(run))
    .filter(({ provenance }) => provenance.instruments?.some((instrument) => instrument.identity === identity))
    .find(({ provenance }) => provenance.setup?.corrections.by === "analyser");
  const calibratedHz = last?.provenance.setup?.corrections.calibratedHz;
  if (!last || !calibratedHz || ["done", "missed", "aborted"].includes(last.status)) return setup;
  const foundHz = setup.corrections.calibratedHz;
  if (`${foundHz}` === `${calibratedHz}` || !isWithinSweep(foundHz, last.provenance.settings)) return setup;
  const covered = coverage(Float64Array.from(calibratedHz), setup.frequencies);
  const parameters = Object.entries(setup.corrections.parameters).map(([name, state]) => [
    name,
    state === "off" ? state : covered,
  ]);
  const corrections = { by: "analyser", parameters: Object.fromEntries(parameters), calibratedHz } as const;
  report(finding("left-set-up", { run: last.run, calibratedHz }), true);
  return { ...setup, corrections, correction: overallCorrection(corrections) };
}

/** A span that reaches beyond a run's sweep was set by the user afterwards. */
function isWithinSweep([low, high]: readonly number[], settings: SweepSettings | undefined): boolean {
  const { segments = [] } = settings ?? {};
  return (
    segments.some(({ startHz }) => low >= startHz - OVERSHOOT_HZ) &&
    segments.some(({ stopHz }) => high <= stopHz + OVERSHOOT_HZ)
  );
}
