import type { Column } from "./elements.js";
import type { ParameterKind } from "./option-line.js";
import type { PortImpedances } from "./to-scattering.js";

/** What every text format comes down to: a row of numbers per frequency, and what they mean. */
export interface Table {
  readonly values: Float64Array;
  readonly width: number;
  /** The line on which each row starts, in formats that have rows. */
  readonly lines: readonly number[];
  readonly comments: readonly string[];
  /** The frequency's place in a row: the first by default. */
  readonly frequencyAt?: number;
  readonly hzPerUnit: number;
  readonly columns: readonly Column[];
  readonly kind: ParameterKind;
  /** Whether Z, Y, H or G values are in units of the reference. */
  readonly normalised?: boolean;
  /** The reference of all ports, or of each: 50 Ω by default. */
  readonly ohms?: readonly number[];
  /** Gives references that override `ohms`, row by row. */
  readonly impedances?: (ports: number) => PortImpedances | undefined;
}
