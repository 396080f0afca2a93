import type { Tracer } from "./link.js";

/** A message that was sent, a whole reply or a remark, with its bytes as Latin-1. */
export type Transfer = readonly [direction: ">" | "<" | "!", text: string];

/** Keeps each instrument's latest transfers in memory, and passes them on to `next`. */
export class WireLog {
  readonly #transfers = new Map<string, Transfer[]>();

  constructor(
    private readonly next?: Tracer,
    private readonly most = { transfers: Number.POSITIVE_INFINITY, bytes: Number.POSITIVE_INFINITY },
  ) {}

  readonly trace: Tracer = (instrument, direction, data) => {
    this.next?.(instrument, direction, data);
    const kept = this.#transfers.get(instrument) ?? [];
    this.#transfers.set(instrument, kept);
    const start = direction === "<" && kept.at(-1)?.[0] === "<" ? (kept.pop()?.[1] ?? "") : "";
    const room = this.most.bytes - start.length;
    const text = typeof data === "string" ? data : Buffer.from(data.subarray(0, room)).toString("latin1");
    if (kept.push([direction, start + text]) > this.most.transfers) kept.shift();
  };

  /** Modules on one line share a log, under their names joined with "/". */
  transfersOf(instrument: string): readonly Transfer[] {
    return (
      [...this.#transfers].find(([names]) => names === instrument || names.split("/").includes(instrument))?.[1] ?? []
    );
  }
}
