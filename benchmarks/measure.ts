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

export function formatMs(ms: number): string {
  const [value, unit] = ms >= 1000 ? [ms / 1000, "s"] : ms >= 0.1 ? [ms, "ms"] : [ms * 1000, "µs"];
  return `${Number(value.toPrecision(3))} ${unit}`;
}

export function formatMegabytes(size: number): string {
  return `${size.toFixed(1)} MB`;
}

/** A row whose goal is to be `times` faster than a peer. */
export function fasterRow(work: string, ourMs: number, peerMs: number, times: number): Row {
  const ratio = peerMs / ourMs;
  const measured = `${formatMs(ourMs)} against ${formatMs(peerMs)}`;
  return {
    work,
    measured,
    result: `${Number(ratio.toPrecision(3))}× faster`,
    goal: `${times}× faster`,
    met: ratio >= times,
  };
}

/** A row whose goal is to stay within `times` a reference. */
export function atMostRow(
  work: string,
  ours: number,
  reference: number,
  times: number,
  format: (value: number) => string,
): Row {
  const ratio = ours / reference;
  const measured = `${format(ours)} against ${format(reference)}`;
  return { work, measured, result: `${ratio.toFixed(2)}×`, goal: `at most ${times}×`, met: ratio <= times };
}

type Cost = Readonly<Record<"ms" | "peakMb", number>>;

/** The two rows for some work at ten times the size. */
export function growthRows(work: string, few: Cost, many: Cost): Row[] {
  return [
    atMostRow(`${work}: time`, many.ms, few.ms, 11, formatMs),
    atMostRow(`${work}: peak memory`, many.peakMb, few.peakMb, 1.5, formatMegabytes),
  ];
}
