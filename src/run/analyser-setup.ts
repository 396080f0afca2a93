import { recordedChoice } from "../analysis/which-calibration.js";
import { type SweepChoices, sweepSettings } from "../bench/sweep-choices.js";
import { InputError, InstrumentError } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import { correctionFindings } from "../records/correction.js";
import { processingDifference } from "../records/processing.js";
import type { SweepSettings, SweepSetup } from "../records/setup.js";
import type { Store } from "../records/store.js";
import type { Band } from "../rf/bands.js";
import { badCondition } from "./condition-sets.js";
import { type Correction, chooseCorrection } from "./correction.js";
import { cannotResume, setupDifference, valueDifference } from "./differences.js";
import type { Session } from "./session.js";

/** A run's analyser settings and host correction: chosen once, kept on record, and the same again on resume. */
export interface AnalyserSetup {
  configure(choices?: SweepChoices & { bands?: readonly Band[] }): Promise<SweepSetup>;
  /** The present set-up, or the default one if the procedure has chosen none. */
  current(): Promise<SweepSetup>;
  correction(): Promise<Correction>;
  /** Steps the source power, where that is a condition. Does nothing until the analyser has been set up. */
  usePower(dbm: number | undefined): Promise<void>;
  /** Refuses a power that the run will need and the analyser cannot give. */
  tryPowers(): Promise<void>;
}

export function analyserSetup(session: Session): AnalyserSetup {
  const { bench, journal, rig, store, conditions } = session;
  let setup: SweepSetup | undefined;
  let correction: Correction | undefined;
  /** What the procedure chose, and the power that a condition has put in its place since. */
  let chosenSettings: SweepSettings | undefined;
  let steppedDbm: number | undefined;

  const configure: AnalyserSetup["configure"] = async ({ bands, ...choices } = {}) => {
    const chosen = Object.fromEntries(Object.entries(choices).filter(([, value]) => value !== undefined));
    const all = { ...session.prepared.sweep, ...chosen };
    // Where the power is a condition, the analyser starts at the least of its values.
    const [power = all.power] = conditions.powers;
    const settings = sweepSettings(bench.description.board, { ...all, power }, bands);
    if (journal.position > 0) {
      // A procedure that is run again under other conditions makes the same choices again.
      const isSame = !valueDifference({ ...chosenSettings, powerDbm: 0 }, { ...settings, powerDbm: 0 });
      if (setup && isSame && journal.position === conditions.pass.start) return setup;
      throw new InputError("bench.configure must come before the first bench.measure: a run has one frequency axis.");
    }
    let live: SweepSetup | undefined;
    const recorded = await journal.step("configure", "", {
      async perform() {
        const setup = await rig.configure(settings);
        const { frequencies: _, ...readBack } = setup;
        journal.update({ provenance: { settings, setup: readBack } });
        return { settings, setup };
      },
      async onReplay(earlier) {
        refuse(valueDifference(earlier.settings, settings), "the sweep settings have changed");
        live = await rig.configure(settings);
        refuse(setupDifference(earlier.setup, live), "the analyser has changed");
      },
    });
    setup = live ?? recorded.setup;
    [correction, chosenSettings, steppedDbm] = [undefined, settings, undefined];
    await tryPowers();
    return setup;
  };

  async function usePower(dbm: number | undefined): Promise<void> {
    if (dbm === undefined || !setup || !chosenSettings) return;
    if (setup.powerDbm === null) {
      throw badCondition(`Cannot set the power to ${dbm} dBm: this analyser has no power setting in dBm.`);
    }
    const { settings, setup: stored } = journal.provenance;
    if (journal.states === 0 && settings && stored && stored.powerDbm !== null) {
      // Each state has its own power, and no export may take the first for that of all.
      journal.update({
        provenance: { settings: { ...settings, powerDbm: undefined }, setup: { ...stored, powerDbm: null } },
      });
    }
    if (dbm === (steppedDbm ?? chosenSettings.powerDbm)) return;
    steppedDbm = Number.NaN;
    const now = await rig.configure({ ...chosenSettings, powerDbm: dbm });
    steppedDbm = dbm;
    session.settling.noteSetup();
    const difference = setupDifference(setup, { ...now, powerDbm: setup.powerDbm });
    if (difference) {
      const differences = [`at ${dbm} dBm, ${difference}`];
      throw new InstrumentError(bench.vna.name, finding("setup-changed", { differences }));
    }
  }

  async function tryPowers(): Promise<void> {
    for (const dbm of conditions.powers.toReversed()) await usePower(dbm);
  }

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
    usePower,
    tryPowers,
    async correction() {
      if (correction) return correction;
      const present = await current();
      const choice = recordedChoice(store, journal.provenance, journal.run);
      if (session.dryRun) {
        // A fixture or a named calibration is refused as in a real run, though the analyser may turn out to be one-path.
        const parameters = present.parameters.filter((parameter) => parameter.endsWith("1"));
        if (!journal.provenance.settings?.asFound) chooseCorrection(store, bench, { ...present, parameters }, choice);
        // The model that answers it has no errors to correct.
        return {
          calibration: null,
          fixtures: bench.description.fixtures,
          record: present.corrections,
          findings: [],
          apply: null,
        };
      }
      const chosen = chooseCorrection(store, bench, present, choice, journal.provenance.fixtures);
      const { frequencies: _, ...readBack } = present;
      const { setup: stored = readBack } = journal.provenance;
      // A resumed run keeps what was known of the analyser's calibration when it began.
      const record = chosen.record.by === "analyser" ? stored.corrections : chosen.record;
      const { fixtures } = chosen;
      journal.update({
        provenance: { calibration: chosen.calibration, fixtures, setup: { ...stored, corrections: record } },
      });
      const doubts = chosen.calibration ? hostDoubts(store, chosen.calibration, present) : analyserDoubts(stored);
      const findings = [...chosen.findings, ...correctionFindings(record), ...doubts].map((found) =>
        session.report(found, true),
      );
      correction = { ...chosen, record, findings };
      return correction;
    },
  };
}

/** Our own left-over sweep is no evidence of a calibration, so one that the analyser does not vouch for is in doubt. */
function analyserDoubts({ leftOver, corrections }: Omit<SweepSetup, "frequencies">): Finding[] {
  return leftOver && Object.values(corrections.parameters).includes("unknown") ? [finding("span-unknown", {})] : [];
}

/** The host's error terms include whatever plane the analyser had set when the standards were measured. */
function hostDoubts(store: Store, uuid: string, { processing }: SweepSetup): Finding[] {
  const id = store.find("calibration", uuid);
  const run = id === undefined ? null : store.calibration(id).run;
  const then = run === null ? undefined : store.provenance(run).setup?.processing;
  const difference = processingDifference({ ...then, impedanceOhms: undefined }, processing);
  return difference ? [finding("processing-differs", { difference })] : [];
}
