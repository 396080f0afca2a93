import type { Network } from "../rf/network.js";
import { targetOf } from "./entry.js";
import { acceptedShare, bandPerformance, figureDb, shareDb } from "./performance.js";
import type { LookupTable, Performance, TableEntry } from "./table.js";

/** How far a measured figure may lie from the model's, beyond the noise. */
export const USUAL_TOLERANCE_DB = 0.2;
/** −35 dB: the detector's noise that adaptive entries are made for. Their S-parameters may be as far off, in RMS. */
export const MOST_ADAPTIVE_ERROR = 10 ** (-35 / 20);

export interface Verification {
  readonly verified: Performance;
  /** How far the objective's measured figure lies from the entry's. */
  readonly deviationDb: number;
}

/**
 * Compares an entry of `table` with the trace that was `measured` at its voltages. Returns the measured figures, and
 * their deviation as `deviationDb` defines it. An estimated gain is only corrected by the measured mismatch.
 * Throws `InputError` if the trace does not cover the entry's band.
 */
export function verifyEntry(table: LookupTable, entry: TableEntry, measured: Network): Verification {
  const { band, antennas } = targetOf(table, entry);
  let verified = bandPerformance(measured, band, antennas);
  if (entry.gainEstimated) {
    const change = shareDb(acceptedShare(verified.reflectionDb)) - shareDb(acceptedShare(entry.reflectionDb));
    verified = { ...verified, gainDb: (entry.gainDb as number) + change };
  }
  return { verified, deviationDb: deviationDb(figureDb(verified, table.objective), figureDb(entry, table.objective)) };
}

/**
 * Returns how far two figures in dB lie apart, as 20·log10(1 + |a − b|) of their amplitudes. Near 0 dB that is their
 * difference in decibels. For a deep null or a weak signal, where noise alone moves the decibels a long way, it is less.
 * Throws nothing.
 */
export function deviationDb(aDb: number, bDb: number): number {
  return 20 * Math.log10(1 + Math.abs(10 ** (aDb / 20) - 10 ** (bDb / 20)));
}
