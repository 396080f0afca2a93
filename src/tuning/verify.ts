import type { Network } from "../rf/network.js";
import { targetOf } from "./entry.js";
import { bandPerformance, figureDb } from "./performance.js";
import type { LookupTable, Performance, TableEntry } from "./table.js";

export interface Verification {
  readonly verified: Performance;
  /** How far the objective's measured figure lies from the entry's. */
  readonly deviationDb: number;
}

/** Compares an entry with the trace that was measured at its voltages. */
export function verifyEntry(table: LookupTable, entry: TableEntry, measured: Network): Verification {
  const { band, antennas } = targetOf(table, entry);
  const verified = bandPerformance(measured, band, antennas);
  return { verified, deviationDb: deviationDb(figureDb(verified, table.objective), figureDb(entry, table.objective)) };
}

/**
 * The difference of two waves' amplitudes, against the incident wave. Near 0 dB that is their difference in decibels;
 * for a deep null or a weak signal, where noise alone moves the decibels a long way, it is less.
 */
export function deviationDb(aDb: number, bDb: number): number {
  return 20 * Math.log10(1 + Math.abs(10 ** (aDb / 20) - 10 ** (bDb / 20)));
}
