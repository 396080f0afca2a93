import { formatQuantity } from "../../src/base/units.js";
import type { Report } from "../../src/bench/instruments.js";
import { finding } from "../../src/findings/finding.js";
import { allAre } from "../../src/records/correction.js";
import type { SweepSettings, SweepSetup } from "../../src/records/setup.js";
import { outOfRange } from "../faults.js";
import { checkRequest } from "./checks.js";
import { DEFAULT_IFBW_HZ, DEFAULT_POWER_DBM, parametersOf } from "./defaults.js";
import { frequenciesOf } from "./passes.js";
import { estimateSweepSeconds } from "./sweep-time.js";

/** What the widest-ranging model of a family does. */
interface Family {
  readonly minHz: number;
  readonly maxHz: number;
  readonly onePath?: boolean;
  /** Null where there is no such setting. */
  readonly ifbwHz?: number | null;
  readonly retuneSeconds?: number;
  /** The sweeps that one measurement of two ports takes. */
  readonly sweeps?: number;
}

const USUAL: Family = { minHz: 5e3, maxHz: 1.1e12 };
const FAMILIES: Readonly<Record<string, Family>> = {
  ena: { minHz: 5, maxHz: 20e9 },
  pna: { ...USUAL, minHz: 900 },
  fieldfox: { minHz: 3e3, maxHz: 54e9, retuneSeconds: 0.5e-3 },
  hp8753: { minHz: 30e3, maxHz: 40.05e9, ifbwHz: 3000, sweeps: 4 },
  librevna: { minHz: 100e3, maxHz: 6e9, retuneSeconds: 100e-6 },
  nanovna: { minHz: 600, maxHz: 6e9, onePath: true, ifbwHz: 1000, retuneSeconds: 0.5e-3 },
  "nanovna-v2": { minHz: 50e3, maxHz: 6.3e9, onePath: true, ifbwHz: null, retuneSeconds: 0.01, sweeps: 1 },
};
/** Triggering and reading the traces, per measurement. */
const OVERHEAD_SECONDS = 0.01;

/**
 * The set-up that a run would get, worked out without touching the analyser. Throws the `InputError` that the run would
 * for a sweep that no model of the family can do. With no `driver`, a bench analyser is assumed.
 */
export function expectedSetup(driver: string | undefined, settings: SweepSettings, report?: Report): SweepSetup {
  const family = driver !== undefined && Object.hasOwn(FAMILIES, driver) ? FAMILIES[driver] : USUAL;
  const { onePath = false, retuneSeconds, sweeps = 2 } = family;
  const { segments, averages, ports, asFound, powerDbm = DEFAULT_POWER_DBM } = settings;
  if (family === USUAL && !asFound && segments[0].startHz < USUAL.minHz) {
    throw outOfRange(
      "vna",
      `cannot sweep from ${formatQuantity(segments[0].startHz, "Hz")}: few analysers go below 5 kHz.`,
      "A bare number is in hertz, so write 690MHz for megahertz. If yours goes that low, name its driver in the bench file.",
    );
  }
  checkRequest("vna", settings, { ...family, onePath, maxPoints: Number.POSITIVE_INFINITY });
  if (asFound) report?.(finding("as-found-assumed", {}));
  const frequencies = frequenciesOf(segments);
  const ifbwHz = family.ifbwHz === null ? null : (settings.ifbwHz ?? family.ifbwHz ?? DEFAULT_IFBW_HZ);
  const seconds = estimateSweepSeconds(frequencies.length, ifbwHz ?? Number.POSITIVE_INFINITY, retuneSeconds);
  const parameters = parametersOf(ports, onePath);
  return {
    ...{ frequencies, ifbwHz, averages, parameters, correction: "on" },
    corrections: { by: "analyser", parameters: allAre(parameters, "on") },
    powerDbm: onePath ? null : powerDbm,
    sweepSeconds: averages * (ports === 1 ? 1 : sweeps) * seconds + OVERHEAD_SECONDS,
  };
}
