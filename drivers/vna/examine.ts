import { formatQuantity, spanInWords } from "../../src/base/units.js";
import type { FoundSetup, Report, Vna } from "../../src/bench/instruments.js";
import { finding } from "../../src/findings/finding.js";

/** Reads an analyser's limits and set-up, and changes nothing. `wantedHz` is the span that runs will set, if any. */
export async function examineVna(
  vna: Vna,
  wantedHz: readonly number[] | undefined,
  report: Report,
): Promise<{ details: string; found: FoundSetup }> {
  const { minHz, maxHz, maxPoints, onePath } = vna.limits;
  const correction = await vna.correction();
  const found = (await vna.found?.(correction === "on" ? report : undefined)) ?? {};
  const { startHz = 0, stopHz = Number.POSITIVE_INFINITY } = found;
  if (correction === "off") report(finding("correction-off", {}));
  else if (wantedHz && (wantedHz[0] < startHz || wantedHz[1] > stopHz)) {
    report(finding("beyond-found-span", { foundHz: [startHz, stopHz].filter(Number.isFinite), wantedHz }));
  }
  const parameters = onePath ? "S11 and S21 only" : "full two-port";
  const details = `${spanInWords([minHz, maxHz])}, ${maxPoints} points a sweep, ${parameters}, correction ${correction}`;
  return { details, found };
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
