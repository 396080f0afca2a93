import { formatQuantity } from "../../src/base/units.js";
import type { FoundSetup, Vna } from "../../src/bench/instruments.js";
import { spanInWords } from "../../src/records/correction.js";

/** What `check` learns of an analyser. */
export interface ExaminedVna {
  readonly details: string;
  readonly found: FoundSetup;
  readonly warnings: readonly string[];
}

/** Reads an analyser's limits and set-up, and changes nothing. `wantedHz` is the span that runs will set, if any. */
export async function examineVna(vna: Vna, wantedHz: readonly number[] | undefined): Promise<ExaminedVna> {
  const { minHz, maxHz, maxPoints, onePath } = vna.limits;
  const correction = await vna.correction();
  const { caution, ...found } = (await vna.found?.()) ?? {};
  const { startHz = 0, stopHz = Number.POSITIVE_INFINITY } = found;
  const warnings = caution && correction === "on" ? [caution] : [];
  if (correction === "off") {
    warnings.push(
      `The analyser's correction is off. Run "tunebench run calibrate-vna", or calibrate it on its panel ` +
        "(a NanoVNA V2 or LiteVNA ignores that over USB).",
    );
  } else if (wantedHz && (wantedHz[0] < startHz || wantedHz[1] > stopHz)) {
    warnings.push(
      `The analyser is set to ${spanInWords([startHz, stopHz])}, and runs will sweep ${spanInWords(wantedHz)}. If it is ` +
        "calibrated only for its present span, calibrate it over the whole sweep, narrow start and stop, or use setup: as-found.",
    );
  }
  const parameters = onePath ? "S11 and S21 only" : "full two-port";
  const details = `${spanInWords([minHz, maxHz])}, ${maxPoints} points a sweep, ${parameters}, correction ${correction}`;
  return { details, found, warnings };
}

/** "linear sweep, 50 kHz to 900 MHz, 101 points, IF bandwidth 1 kHz". Empty where the analyser tells nothing. */
export function describeFound({ type, startHz, stopHz, points, ifbwHz, powerDbm }: FoundSetup): string {
  const parts = [
    type && `${type} sweep`,
    startHz !== undefined && stopHz !== undefined && spanInWords([startHz, stopHz]),
    points && `${points} points`,
    ifbwHz && `IF bandwidth ${formatQuantity(ifbwHz, "Hz")}`,
    powerDbm !== undefined && formatQuantity(powerDbm, "dBm"),
  ];
  return parts.filter(Boolean).join(", ");
}
