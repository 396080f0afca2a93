import { loadedWaves } from "./cascade.js";
import { add, type Complex, divide, multiply, ONE, power, subtract } from "./complex.js";
import { entry, type Matrix } from "./matrix.js";

// A network's S-matrix has its radio ports first and its antenna ports last. The antenna is given in the
// reference impedances of those last ports.

/** An input reflection at or below this is matched. */
export const MATCHED_DB = -6;
/** A coupling between front ends at or below this is decoupled. */
export const DECOUPLED_DB = -10;

/** Where the power that is available at one radio port goes. The four shares add up to 1. */
export interface PowerBudget {
  readonly reflected: number;
  /** Into the other radio ports. */
  readonly coupled: number;
  /** In the network. */
  readonly lost: number;
  /** To the antenna. For one element this is the transducer gain. */
  readonly delivered: number;
}

/** Γin = S11 + S12·S21·ΓL / (1 − S22·ΓL) */
export function inputReflection(s: Matrix, load: Complex): Complex {
  const round = multiply(multiply(entry(s, 0, 1), entry(s, 1, 0)), load);
  return add(entry(s, 0, 0), divide(round, subtract(ONE, multiply(entry(s, 1, 1), load))));
}

/** G_T = |S21|²·(1 − |ΓL|²) / |1 − S22·ΓL|², from a matched source. */
export function transducerGain(s: Matrix, load: Complex): number {
  return (power(entry(s, 1, 0)) * (1 - power(load))) / power(subtract(ONE, multiply(entry(s, 1, 1), load)));
}

/** 1 − Σm |S_mn|²: the share of the power at port n, counted from 0, that comes back out of no port. */
export function acceptedPower(s: Matrix, port: number): number {
  return 1 - columnPower(s, port);
}

/** η_tot = (1 − Σm |S_mn|²)·η_cd, where η_cd is the share of the accepted power that is radiated. */
export function totalEfficiency(s: Matrix, port: number, etaCd: number): number {
  return acceptedPower(s, port) * etaCd;
}

/** The budget of each radio port of a network with `antenna` on its last ports. */
export function powerBudget(s: Matrix, antenna: Matrix): PowerBudget[] {
  const { towards, back, seen } = loadedWaves(s, antenna);
  return Array.from({ length: seen.rows }, (_, port) => {
    const reflected = power(entry(seen, port, port));
    const returned = columnPower(seen, port);
    const delivered = columnPower(towards, port) - columnPower(back, port);
    return { reflected, coupled: returned - reflected, lost: 1 - returned - delivered, delivered };
  });
}

function columnPower(matrix: Matrix, column: number): number {
  let total = 0;
  for (let row = 0; row < matrix.rows; row++) total += power(entry(matrix, row, column));
  return total;
}
