import type { Level } from "../../src/bench/bench.js";

/** A control's latest level, with its last reading and the time of that by `Date.now()`. */
export interface KnownLevel extends Pick<Level, "setVolts" | "range"> {
  readonly read: { readonly volts: number; readonly at: number } | null;
}

/** What the bench's owner knows of the controls that it has touched so far. */
export type Levels = Readonly<Record<string, KnownLevel>>;

export function withLevel(levels: Levels, { control, setVolts, range, readVolts }: Level): Levels {
  const read = readVolts === undefined ? (levels[control]?.read ?? null) : { volts: readVolts, at: Date.now() };
  return { ...levels, [control]: { setVolts, range, read } };
}
