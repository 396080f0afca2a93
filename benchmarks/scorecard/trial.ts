import type { Draw } from "./draw.js";
import type { Figure, Section } from "./figures.js";

export interface Score {
  /** True where the product was right. A list has a mark per entry, and a figure that does not apply is left out. */
  readonly marks: Partial<Record<Figure, boolean | readonly boolean[]>>;
  /** What happened, for whoever looks into a wrong case. */
  readonly seen: Readonly<Record<string, string | number | boolean | null | undefined>>;
}

/** One thing that the product is asked to do, on benches of several kinds. */
export interface Trial {
  /** The sections that it gives figures to. */
  readonly sections: readonly Section[];
  /** How many benches it gets for each that is recalibrated. Cheap trials get more. */
  readonly share: number;
  /** The names of its kinds. The groups get equally many benches, and the kinds of a group take turns. */
  readonly groups: readonly (readonly string[])[];
  run(kind: string, draw: Draw): Promise<Score>;
}
