/** Holds traces between reading files and storing them, as a run's order is known only when all are read. */
export interface Spool {
  /** Keeps a trace, and returns the ticket with which `get` finds it. */
  put(values: Float64Array): number;
  /** The result may be overwritten by the next call. */
  get(ticket: number, length: number): Float64Array;
}

export function memorySpool(): Spool {
  const held: Float64Array[] = [];
  return { put: (values) => held.push(values) - 1, get: (ticket) => held[ticket] };
}
