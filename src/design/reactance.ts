import type { Complex } from "../rf/complex.js";

/** What coils and capacitors lose. */
export interface Losses {
  readonly q: number;
  readonly capacitorOhms: number;
}

export const LOSSLESS: Losses = { q: Number.POSITIVE_INFINITY, capacitorOhms: 0 };
export const REALISTIC: Losses = { q: 50, capacitorOhms: 0.3 };

/** A coil is X·(1/Q + j) with X > 0, a capacitor R + jX with X < 0, and X = 0 is a wire. */
export function partImpedance(x: number, losses: Losses): Complex {
  return [x < 0 ? losses.capacitorOhms : x / losses.q, x];
}

/** The reactance at `ratio` times the frequency of the coil or capacitor that has `x`. */
export function detuned(x: number, ratio: number): number {
  return x < 0 ? x / ratio : x * ratio;
}

export function partValue(x: number, hz: number): { henries: number | null; farads: number | null } {
  const omega = 2 * Math.PI * hz;
  return { henries: hz > 0 && x >= 0 ? x / omega : null, farads: hz > 0 && x < 0 ? -1 / (omega * x) : null };
}
