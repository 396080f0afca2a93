/** One line of the report. Each file in `cases/` exports a default `() => Promise<Row[]>`. */
export interface Row {
  readonly work: string;
  /** What was measured, on both sides: "1.2 ms against 4.1 ms". */
  readonly measured: string;
  /** The figure that the goal is about: "3.4× faster". */
  readonly result: string;
  readonly goal: string;
  readonly met: boolean;
}

export const PYTHON = process.env.TUNEBENCH_PYTHON ?? "/usr/bin/python3";

export function median(values: readonly number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Milliseconds that `work` takes. */
export async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Takes turns between the sides, so that all meet the same load, and gives each side's median. */
export async function sideBySide(rounds: number, ...sides: (() => Promise<number>)[]): Promise<number[]> {
  const samples = sides.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, side] of sides.entries()) samples[index].push(await side());
  }
  return samples.map(median);
}
