import type { Calibration } from "../../records/network.js";
import { incompatible, type Network, type RawNetwork } from "../network.js";
import { reflectsOn } from "./methods/one-port.js";
import { solveBy } from "./methods.js";

/** A standard: what the analyser showed, and what it really is, on any axis that covers the measurement. */
export interface Standard {
  readonly measured: RawNetwork;
  readonly actual: Network;
}

/** Port 1 alone makes a one-port calibration; with a thru, a one-path one; with port 2 as well, SOLT. */
export interface Standards {
  /** Three different one-ports, usually a short, an open and a load. */
  readonly port1: readonly Standard[];
  readonly port2?: readonly Standard[];
  readonly thru?: Standard;
  /** A sweep with both ports terminated. Without it, leakage is taken as zero. */
  readonly isolation?: RawNetwork;
}

/**
 * Finds an analyser's error terms from `standards`: the raw sweep and the true S-parameters of three per port, and of
 * a thru for two ports. Returns a one-port, one-path or SOLT calibration, according to what was given. Throws an
 * `InputError` if a standard is missing, the frequencies differ, or the sweeps cannot have come from those standards.
 */
export function solveCalibration(standards: Standards): Calibration {
  const { port1, port2, thru, isolation } = standards;
  if (port1.length !== 3 || (port2 && (port2.length !== 3 || !thru))) {
    throw incompatible("A calibration takes three standards on each port, and a thru where there are two ports.");
  }
  const sweeps = Object.fromEntries([
    ...[port1, port2 ?? []].flatMap((reflects, port) =>
      reflects.map(({ measured }, at) => [Object.keys(reflectsOn(port))[at], measured.raw]),
    ),
    ...(thru ? [["thru", thru.measured.raw]] : []),
    ...(isolation ? [["isolation", isolation.raw]] : []),
  ]);
  const actualOf = ([short, open, load]: readonly Standard[]) => ({
    short: short.actual,
    open: open.actual,
    load: load.actual,
  });
  const kit = { ports: [actualOf(port1), actualOf(port2 ?? port1)] as const, thru: (thru ?? port1[0]).actual };
  return solveBy(port2 ? "solt" : thru ? "one-path" : "one-port", sweeps, { kit }).calibration;
}
