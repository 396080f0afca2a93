import type { Residual } from "../../model/residual.js";
import type { Store } from "../../records/store.js";
import {
  FORMAT_NAMES,
  formatTrace,
  nearestTurn,
  referenceOf,
  type TraceFormat,
  type Values,
} from "../../rf/trace-formats.js";
import type { Outcome } from "./outcome.js";
import { type OverlaidRun, type OverlaidTrace, type OverlayQuery, overlaidRuns } from "./overlay.js";

/** A row of an overlay, without its traces. */
export type ComparedRun = OverlaidRun &
  Outcome<
    Pick<OverlaidTrace, "state" | "bias" | "conditions" | "sameConditions" | "sameBias" | "takenAs"> & {
      readonly aligned: Outcome<Residual>;
    }
  >;

export interface Spread {
  readonly lowest: Values;
  readonly highest: Values;
}

/** The range that one parameter covers over many runs, on the frequencies of the first. */
export interface Envelope {
  readonly frequencies: readonly number[];
  readonly gaps: readonly number[];
  readonly spreads: Readonly<Record<TraceFormat, Spread>>;
  /** A run with a problem here is not in the spreads. */
  readonly runs: readonly ComparedRun[];
}

/** Takes the same states as `overlaidRuns`, and keeps only the lowest and the highest value at each frequency. */
export function envelopeOf(store: Store, query: OverlayQuery): Envelope {
  const spreads = {} as Record<TraceFormat, Spread>;
  for (const format of FORMAT_NAMES) spreads[format] = { lowest: [], highest: [] };
  const rows: ComparedRun[] = [];
  let first: OverlaidTrace | undefined;
  for (const row of overlaidRuns(store, query)) {
    if (row.problem !== null) {
      rows.push(row);
      continue;
    }
    first ??= row;
    const { frequencies, gaps, z0, trace: _, aligned, ...facts } = row;
    if (aligned.problem !== null) {
      rows.push({ ...facts, aligned });
      continue;
    }
    const { trace, ...difference } = aligned;
    rows.push({ ...facts, aligned: difference });
    const swept = { ...first, z0: referenceOf(query.parameter, first.z0) };
    for (const format of FORMAT_NAMES) {
      const isPhase = format === "phase" || format === "unwrapped";
      widen(spreads[format], formatTrace({ ...swept, trace }, format), isPhase ? formatTrace(swept, format) : []);
    }
  }
  return { frequencies: first?.frequencies ?? [], gaps: first?.gaps ?? [], spreads, runs: rows };
}

/** A phase is counted from the first run's, or runs at 179° and −179° would seem to spread over a whole turn. */
function widen({ lowest, highest }: Spread, values: Values, firstPhases: Values): void {
  for (const [at, raw] of values.entries()) {
    const value = raw === null ? null : nearestTurn(raw, firstPhases[at] ?? raw);
    lowest[at] = value === null ? (lowest[at] ?? null) : Math.min(value, lowest[at] ?? value);
    highest[at] = value === null ? (highest[at] ?? null) : Math.max(value, highest[at] ?? value);
  }
}
