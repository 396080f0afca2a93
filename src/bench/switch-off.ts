import { formatQuantity } from "../base/units.js";
import { type LiveOutput, readBackInWords } from "../findings/codes/bias.js";
import { findingOf } from "../findings/errors.js";
import { type Finding, finding, remedyOf, sentenceOf } from "../findings/finding.js";
import { PAGE } from "../findings/kind.js";
import { attempts } from "./attempts.js";
import type { SafeReport } from "./bench.js";
import type { BiasHardware } from "./channel.js";
import type { Codes } from "./codes.js";
import type { Drive } from "./drive.js";
import type { Output } from "./output.js";
import { RampDown } from "./ramp-down.js";

const ATTEMPTS = 3;

/**
 * Ramps to zero and switches off, whatever the meters read. The ramp first believes them. A channel that does not
 * come down is then switched off ahead of the others, since they may be all that keeps its varactor reverse-biased,
 * and the rest of the ramp goes by its setpoint. One that takes no new setpoint is switched off when every attempt
 * to lower it has failed. Never throws.
 */
export async function switchOff(drive: Drive, hardware: BiasHardware, codes: Codes): Promise<SafeReport> {
  const another = attempts(ATTEMPTS);
  const ignored = new Set<Output>();
  const wrongReadings = new Map<Output, string>();
  const cut = new Set<Output>();
  let unreadBefore: readonly Output[] = [];
  for (;;) {
    hardware.retry();
    const ramp = await new RampDown(drive, ignored).run();
    const wrong = ramp.misreading;
    for (const output of wrong) wrongReadings.set(output, `${readBackInWords(output.readBack)}.`);
    // A meter whose answers fail again and again would drop the link before every write.
    for (const output of [...wrong, ...ramp.unread.filter((out) => unreadBefore.includes(out))]) ignored.add(output);
    unreadBefore = ramp.unread;
    if (wrong.length > 0) {
      const stuck = wrong.filter(({ volts }) => volts === 0).map(({ control }) => control);
      // A relay that drops out with the power would reverse a live voltage.
      const mayCutPower = ramp.reachedAll && drive.outputs.every((out) => out.volts === 0 || out.reversed === false);
      // The next ramp finds any instrument that has failed here, and reports it.
      await hardware.cutOff(stuck, mayCutPower).catch(() => {});
      continue;
    }
    const live = drive.outputs.filter((output) => !ramp.hasZeroed(output));
    const zeroed = drive.outputs.filter((output) => ramp.hasZeroed(output)).map(({ control }) => control);
    const reasons = [...ramp.failures.values()];
    try {
      await codes.toRest();
    } catch (error) {
      // Once its power is cut, a bank is not asked again, and would wake up with the code that it had.
      if (another()) continue;
      reasons.push(error);
    }
    await hardware.switchOff(zeroed).catch((error: unknown) => reasons.push(error));
    if ((live.length > 0 || reasons.length > 0) && another()) continue;
    const refusing = ramp.refusing.filter((output) => !cut.has(output));
    if (refusing.length > 0) {
      for (const output of refusing) cut.add(output);
      const controls = refusing.map(({ control }) => control);
      hardware.retry();
      await hardware.cutOff(controls, false).catch(() => {});
      continue;
    }
    const described = live.map((output) => ramp.describe(output));
    const remarks = [...wrongReadings.values()];
    if (ignored.size === 0) remarks.push(...strayReadings(drive.outputs.filter((output) => !live.includes(output))));
    else if (live.length === 0) {
      // The meters that were ignored are read again, now that the outputs are in their safe state.
      const after = new RampDown({ ...drive, outputs: [...ignored] });
      await after.survey();
      reasons.push(...after.failures.values());
      remarks.push("The outputs were put in their safe state regardless.");
      for (const output of ignored) {
        if (after.hasZeroed(output)) remarks.push(...presentReading(output));
        else described.push(after.describe(output));
      }
    }
    return report(described, reasons.map(findingOf), remarks);
  }
}

/** An output that is off counts as safe with a few tenths of a volt on it, but the user should know. */
function strayReadings(outputs: readonly Output[]): string[] {
  return outputs.filter((output) => !output.isWithinTolerance(output.measured ?? 0)).flatMap(presentReading);
}

function presentReading({ control, measured }: Output): string[] {
  return measured === undefined ? [] : [`${control} now reads ${formatQuantity(measured, "V", 4)}.`];
}

function report(outputs: readonly LiveOutput[], faults: readonly Finding[], readings: readonly string[]): SafeReport {
  if (outputs.length === 0 && faults.length === 0) {
    const message = ["Every control voltage is at 0 V, and every output is in its safe state.", ...readings].join(" ");
    return { safe: true, message };
  }
  const remarks = [...new Set(faults.map(sentenceOf)), ...readings];
  // Instruments that fail alike come with the same advice, which is given once.
  const advice = [...new Set(faults.map((fault) => remedyOf(fault, PAGE)))].filter(Boolean);
  const found = finding("still-live", { outputs, remarks, advice });
  return { safe: false, message: found.message, finding: found };
}
