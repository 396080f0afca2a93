import type { Finding } from "../../findings/finding.js";
import type { Calibration } from "../../records/network.js";
import type { Network } from "../network.js";
import type { Kit } from "./standard.js";

/** What is known about the standards besides their sweeps. Each method reads the keys that concern it. */
export interface Choices {
  /** What the short, open, load and thru really are. By default they are ideal. */
  readonly kit?: Kit;
  /** Whether the leakage between the ports is measured. */
  readonly isolation?: boolean;
  /** TRL: what the reflect is within ±90°, how many lines there are, and their impedance if it is not 50 Ω. */
  readonly reflect?: "short" | "open";
  readonly lines?: number;
  readonly lineOhms?: number;
}

/** The sweep of each standard by its label, all at the same frequencies. */
export type Sweeps = Readonly<Record<string, Network>>;

export type Span = readonly [fromHz: number, toHz: number];

/** How good the two halves of a fixture are. */
export interface Quality {
  /** How they were found, as a sentence. */
  readonly how: string;
  /** The thru de-embedded from itself, at its worst outside `unsoundHz`. A perfect one has no reflection, gain or phase. */
  readonly thru: { readonly reflectionDb: number; readonly gainDb: number; readonly degrees: number };
  /** Where the halves cannot be trusted. */
  readonly unsoundHz: readonly Span[];
  /** TRL: each line's delay beyond the thru, where it lies 20° to 160° from it, and its worst reflection once de-embedded. */
  readonly lines?: readonly { delaySeconds: number; usableHz: readonly Span[]; reflectionDb: number }[];
}

export interface Solution {
  readonly calibration: Omit<Calibration, "method">;
  readonly findings: readonly Finding[];
  /** Only of a fixture. */
  readonly quality?: Quality;
}

/** One way to find what stands between the analyser's readings and the board. */
export interface Method {
  /** An analyser's errors, from raw sweeps, or a fixture's halves, from sweeps that are corrected at the cables. */
  readonly finds: "errors" | "fixture";
  /** The parameters that it measures, and can correct. */
  readonly parameters: readonly string[];
  /** By label and in the order of measuring: what the operator is to connect. */
  standards(choices: Choices): Record<string, string>;
  /** Throws an `InputError` if the sweeps cannot be those of its standards. */
  solve(sweeps: Sweeps, choices: Choices): Solution;
}
