import type { Units } from "../base/conditions.js";

/** Something that a state is measured under, such as a temperature. It is set and waited for, and has no safe path. */
export interface Condition {
  readonly name: string;
  readonly unit: string;
  readonly min?: number;
  readonly max?: number;
  /** Where every end of a run sends it. */
  readonly rest?: number;
  /** The least change that its instrument takes. */
  readonly step?: number;
  /** True where the operator is asked to set it. */
  readonly byHand: boolean;
  /** How far its read-back may lie from the value. Absent where it has no read-back. */
  readonly tolerance?: number;
  readonly soakSeconds: number;
  /** The longest that it may take to arrive. Without this, it is waited for as long as it comes closer. */
  readonly timeoutSeconds?: number;
  /** How fast it moves, for time estimates. */
  readonly perMinute?: number;
  /** Set where its entry has a mistake, which switching off has passed over. */
  readonly isBroken?: true;
}

/** The analyser's source power, which is a condition on every bench. */
export const POWER: Condition = { name: "power", unit: "dBm", byHand: false, soakSeconds: 0 };

/** An instrument that a procedure may query. One that has a part in the bias takes only the commands in `only`. */
export interface Queryable {
  readonly protocol: "text" | "modbus";
  readonly only?: readonly string[];
  /** The start of each command that sets a condition, by the condition's name. */
  readonly settings?: Readonly<Record<string, string>>;
}

/** The instruments around the board: those that set its conditions, and those that are only read. */
export interface Surroundings {
  set(condition: string, value: number): Promise<void>;
  /** A reading, or the read-back of a condition. */
  read(name: string): Promise<number>;
  /** Sets a condition to its rest, on a fresh link if need be. Gives its read-back, if it has one. */
  rest(condition: string): Promise<number | undefined>;
  query(instrument: string, command: string): Promise<string>;
}

/** All conditions of a bench, the slowest first. */
export function conditionsOf(conditions: readonly Condition[] = []): Condition[] {
  const slowness = ({ soakSeconds, byHand, tolerance }: Condition): number =>
    soakSeconds + Number(byHand || tolerance !== undefined);
  return [...conditions.toSorted((a, b) => slowness(b) - slowness(a)), POWER];
}

export function unitsOf(quantities: readonly { name: string; unit: string }[]): Units {
  return Object.fromEntries(quantities.flatMap(({ name, unit }) => (unit ? [[name, unit]] : [])));
}

/** "70 °C" */
export function inUnit(value: number, unit: string): string {
  return `${Number(value.toPrecision(6))} ${unit}`.trim();
}
