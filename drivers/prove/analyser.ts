import { isDeepStrictEqual } from "node:util";
import { counted } from "../../src/base/counted.js";
import { spanInWords } from "../../src/base/units.js";
import type { Report, Vna } from "../../src/bench/instruments.js";
import { errorFor } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { correctionFindings, worstCorrection } from "../../src/records/correction.js";
import type { SweepSettings } from "../../src/records/setup.js";
import { type Network, traceOf } from "../../src/rf/network.js";
import { describeFound } from "../vna/examine.js";
import type { Steps } from "./steps.js";

export interface AnalyserPlan {
  readonly settings: SweepSettings;
  /** Also tries the other ways in which a run may use it. */
  readonly thorough: boolean;
}

/** A passive board stays below 1. Uncorrected data may exceed that, but data in the wrong format exceeds this. */
const LARGEST_S = 10;

/** Sets the analyser up, sweeps and gives its set-up back. It stays within the plan's frequencies and at its power. */
export async function proveAnalyser(vna: Vna, plan: AnalyserPlan, steps: Steps, report: Report): Promise<void> {
  const { settings, thorough } = plan;
  const before = await vna.found?.();
  let last: Network | undefined;

  async function sweep(changes: Partial<SweepSettings> = {}): Promise<string> {
    const { parameters, frequencies, corrections } = await vna.configure({ ...settings, ...changes }, report);
    // Only a run knows whether its database has a calibration that replaces the analyser's.
    for (const { code, message } of last ? [] : correctionFindings(corrections)) {
      report(finding("runs-would-stop", { code, cause: message }));
    }
    const { raw } = await vna.sweep(steps.stopped);
    last = raw;
    for (const parameter of parameters) {
      const plausible = traceOf(raw, parameter).every((part) => Math.abs(part) < LARGEST_S);
      steps.demand(plausible, `gave values of ${parameter} that no passive board has.`);
    }
    const span = spanInWords([frequencies[0], frequencies[frequencies.length - 1]]);
    return `${parameters.join(", ")} at ${counted(frequencies.length, "point")}, ${span}, correction ${worstCorrection(corrections)}`;
  }

  if ((await steps.attempt("sets up and sweeps", sweep)) && thorough) {
    await steps.attempt("sweeps afresh", async () => {
      const { raw } = await vna.sweep(steps.stopped);
      steps.demand(!isDeepStrictEqual(raw.s, last?.s), "gave the same trace twice, noise and all.");
    });
    await steps.attempt("averages", () => sweep({ averages: 3 }));
    await steps.attempt("sweeps one port", () => sweep({ ports: 1 }));
    // Other frequencies could cost an analyser that is used as found its calibration.
    if (!settings.asFound) await steps.attempt("sweeps bands", () => sweep({ segments: bandsWithin(settings) }));
    await steps.attempt("sweeps after reconnecting", () => vna.reconnect().then(() => sweep()));
  }
  await steps.tidy("gives its set-up back", async () => {
    const [refusal] = (await vna.giveBack?.()) ?? [];
    if (refusal) throw errorFor(refusal);
    const after = await vna.found?.();
    const same = isDeepStrictEqual(before, after);
    steps.demand(same, `is left at ${describeFound(after ?? {})}, but was found at ${describeFound(before ?? {})}.`);
  });
}

/** Two bands with a lone frequency between them. */
function bandsWithin({ segments }: SweepSettings): SweepSettings["segments"] {
  const [{ startHz, stopHz }] = segments;
  const at = (share: number): number => Math.round(startHz + share * (stopHz - startHz));
  if (stopHz === startHz) return segments;
  return [
    { startHz, stopHz: at(0.25), points: 12 },
    { startHz: at(0.5), stopHz: at(0.5), points: 1 },
    { startHz: at(0.75), stopHz, points: 7 },
  ];
}
