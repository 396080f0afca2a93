import type { Report } from "../../src/bench/instruments.js";
import { InputError } from "../../src/findings/errors.js";
import { about, finding } from "../../src/findings/finding.js";
import { coverage, overallCorrection, spanOf, worstOf } from "../../src/records/correction.js";
import { planeFindings } from "../../src/records/processing.js";
import type { CorrectionRecord, CorrectionState, Segment, SweepSettings, SweepSetup } from "../../src/records/setup.js";
import { Z0 } from "../../src/rf/network.js";
import { outOfRange } from "../faults.js";
import { checkAxis, checkRising, compareLevels } from "./checks.js";
import type { Analyser, Pass, Prepared, Settings } from "./driver.js";
import { picked, planPasses, risingPicks } from "./passes.js";
import { outlineOf } from "./run-note.js";

/** A set-up that has been sent, and how one measurement is made of the instrument's sweeps. */
export interface Plan {
  readonly settings: SweepSettings & Settings;
  readonly setup: SweepSetup;
  readonly passes: readonly TunedPass[];
  /** How many times the host repeats each pass to average it. */
  readonly repeats: number;
  /** The impedance to which the analyser's data refers. */
  readonly referenceOhms: number;
  /** The sweep that it was found in, where that was the evidence for its calibration. */
  readonly evidence?: Segment;
}

interface TunedPass {
  readonly pass: Pass;
  readonly picks: readonly number[];
}

/** Sends the settings to the analyser, reads them back, and works out how well its calibration fits them. */
export async function setUp(
  name: string,
  analyser: Analyser,
  settings: Plan["settings"],
  report: Report,
): Promise<Plan> {
  const { averages } = settings;
  const { maxAverages = 1 } = analyser;
  const prepared = await analyser.prepare({ ...settings, averages: averages <= maxAverages ? averages : 1 }, report);
  const { before, parameters, ifbwHz, powerDbm, processing } = prepared;
  const found = before?.frequencies && picked(before.frequencies, risingPicks(before.frequencies));
  const passes = await (settings.asFound ? kept(name, prepared) : tuned(name, analyser, prepared, settings, found));
  const frequencies = Float64Array.from(passes.flatMap(({ pass, picks }) => [...picked(pass.frequencies, picks)]));
  checkRising(name, frequencies);
  const corrections = judgeCorrection(prepared, passes, before?.leftOver ? undefined : found);
  const referenceOhms = referenceOf(name, prepared, corrections);
  if (referenceOhms !== Z0) report(finding("system-impedance", { ohms: referenceOhms }));
  for (const each of planeFindings(processing)) report(each);
  compareLevels(name, settings, prepared, report);
  if (before?.correction === "on" && passes.some(({ pass }) => pass.correction === "off")) {
    report(finding("correction-dropped", { foundHz: found ? spanOf(found) : null }));
  }
  const repeats = Math.ceil(averages / prepared.averages);
  const setup: SweepSetup = {
    ...{ frequencies, parameters, ifbwHz, powerDbm },
    averages: repeats * prepared.averages,
    sweepSeconds: repeats * passes.reduce((total, { pass }) => total + pass.sweepSeconds, 0),
    correction: overallCorrection(corrections),
    corrections,
    ...(processing && { processing }),
    ...(before?.leftOver && { leftOver: true }),
  };
  const evidence = found && corrections.calibratedHz && outlineOf(found);
  return { settings, setup, passes, repeats, referenceOhms, evidence };
}

/** Only a calibration ties data to the system impedance, and changing the reference takes the whole matrix. */
function referenceOf(name: string, { parameters, processing }: Prepared, corrections: CorrectionRecord): number {
  const ohms = processing?.impedanceOhms ?? Z0;
  const corrected = parameters.filter((parameter) => corrections.parameters[parameter] !== "off");
  if (ohms === Z0 || corrected.length === 0) return Z0;
  if (corrected.length === (parameters.length === 1 ? 1 : 4)) return ohms;
  throw new InputError(about(name, finding("not-50-ohms", { ohms, parameters: corrected })));
}

async function kept(name: string, prepared: Prepared): Promise<TunedPass[]> {
  if (!prepared.keep || !prepared.before?.frequencies) {
    const text = "is not sweeping over frequency, or does not tell its sweep, so setup=as-found cannot be used.";
    throw outOfRange(name, text, "Set start, stop and points instead.");
  }
  const pass = await prepared.keep();
  return [{ pass, picks: risingPicks(pass.frequencies) }];
}

async function tuned(
  name: string,
  analyser: Analyser,
  prepared: Prepared,
  { segments }: SweepSettings,
  found: Float64Array | undefined,
): Promise<TunedPass[]> {
  const { limits, wholeSteps, minPoints, pointCounts, maxSegments = 1 } = analyser;
  const table = segments.length > 1 && maxSegments > 1 && ((await prepared.mayUseSegments?.()) ?? true);
  const abilities = { limits, wholeSteps, minPoints, pointCounts, maxSegments: table ? maxSegments : 1 };
  const passes: TunedPass[] = [];
  for (const planned of planPasses(segments, abilities, found?.at(-1))) {
    const pass = await prepared.tune(planned.segments);
    checkAxis(name, planned, pass.frequencies);
    passes.push({ pass, picks: planned.picks });
  }
  return passes;
}

/** Where the instrument does not say whether its calibration fits, the sweep that it was `found` in is the evidence. */
function judgeCorrection(
  { parameters, before }: Prepared,
  passes: readonly TunedPass[],
  found: Float64Array | undefined,
): CorrectionRecord {
  let calibratedHz: CorrectionRecord["calibratedHz"];
  const stateIn = ({ pass, picks }: TunedPass, parameter: string): CorrectionState => {
    const reported = pass.corrections?.[parameter] ?? (pass.correction === "on" ? "applied" : pass.correction);
    if (reported !== "applied" && reported !== "unknown") return reported;
    // A user's own driver may report nothing of what it found, and is then taken at its word.
    if (!found) return reported === "applied" && !before ? "on" : "unknown";
    calibratedHz = spanOf(found);
    const covered = coverage(found, picked(pass.frequencies, picks));
    return reported === "applied" || covered === "stretched" ? covered : "unknown";
  };
  const states = parameters.map((parameter) => [parameter, worstOf(passes.map((pass) => stateIn(pass, parameter)))]);
  return { by: "analyser", parameters: Object.fromEntries(states), calibratedHz };
}
