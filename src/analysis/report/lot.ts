import { groupBy } from "../../base/group-by.js";
import { retestAdvice } from "../../findings/codes/lots.js";
import { type Finding, isA, objects, sentenceOf, worded } from "../../findings/finding.js";
import { type Place, TERMINAL } from "../../findings/kind.js";
import type { RunSummary, StoredTable } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { FIGURES, figuresOfTable } from "./figures.js";
import { type Verdict, verdictOn } from "./verdict.js";
import { type Yield, yieldOf } from "./yield.js";

// A lot has no record of its own. It is the recalibrations that have its tag and a serial.

export const LOT_PROCEDURE = "recalibrate";

/** How one board stands, or what one run made of it. */
export interface LotBoard extends Pick<Verdict, "verdict" | "findings"> {
  readonly serial: string;
  readonly passed: boolean;
  /** The run that the verdict rests on, or else the last one. Null where the bench failed before a run began. */
  readonly run: number | null;
  readonly table: number | null;
  /** The time that this run took, from the scan to the verdict. */
  readonly seconds: number | null;
  /** Set where a retest has given no verdict yet, so that the earlier one still stands. */
  readonly retesting?: true;
  /** One line. */
  readonly reason: string;
}

export interface Lot extends Yield {
  readonly tag: string;
  /** In the order in which they came. */
  readonly boards: readonly LotBoard[];
}

/** Boards that were judged before, by all that is known of their runs. With it, a board late in a lot costs no more time. */
export type KnownBoards = Map<string, LotBoard>;

/** The runs with a tag of each board that was recalibrated under it, the oldest first. */
export function runsOfLot(store: Store, tag: string): RunSummary[][] {
  const runs = store.runs({ tag }).filter(({ serial }) => serial !== null);
  const byBoard = groupBy(
    runs.sort((a, b) => a.run - b.run),
    ({ board, serial }) => JSON.stringify([board, serial]),
  );
  return [...byBoard.values()].filter((own) => own.some(({ procedure }) => procedure === LOT_PROCEDURE));
}

export function lotOf(store: Store, tag: string, at: Place = TERMINAL, known: KnownBoards = new Map()): Lot {
  const keyed = runsOfLot(store, tag).map((runs) => {
    const key = JSON.stringify(runs);
    return [key, known.get(key) ?? lotBoard(store, runs, at)] as const;
  });
  known.clear();
  for (const [key, board] of keyed) known.set(key, board);
  const boards = [...known.values()];
  return { tag, boards, ...yieldOf(boards) };
}

/** Judges one board by its `runs`, which come oldest first. */
export function lotBoard(store: Store, runs: readonly RunSummary[], at: Place = TERMINAL): LotBoard {
  const { verdict, findings, tests, table } = verdictOn(store, runs);
  const decisive = tests[0] ?? runs[runs.length - 1];
  const { run, status } = decisive;
  const serial = decisive.serial ?? "";
  const isLive = status === "running" || status === "paused";
  const remarks = store.provenance(run).findings.filter((found) => REMARKED.includes(found.code) && !objects(found));
  const reason =
    verdict === "passed"
      ? [passInWords(run, table), ...remarks.map(sentenceOf), ...outsideLot(store, decisive)].join(" ")
      : findings.length > 0
        ? faultInWords(findings[0], serial, at)
        : `Run ${run} ${isLive ? "is under way" : "was stopped before its end"}.`;
  return {
    ...{ serial, passed: verdict === "passed", verdict, run, table: table?.id ?? null },
    ...{ seconds: secondsOf(decisive), reason, findings: [...findings, ...remarks].map((found) => worded(found, at)) },
    ...(runs.some((later) => later.run > run && later.procedure === LOT_PROCEDURE) && { retesting: true }),
  };
}

/** What the operator should know of a board that passes. */
const REMARKED: readonly string[] = ["unlike-lot", "other-board"];

export function secondsOf({ startedAt, endedAt }: RunSummary): number | null {
  const seconds = (Date.parse(endedAt ?? "") - Date.parse(startedAt)) / 1000;
  return seconds > 0 ? seconds : null;
}

/** A finding and its remedy on one line. */
export function faultInWords(found: Finding, serial: string, at: Place): string {
  const rework = isA("other-board")(found) ? ` If it was reworked, ${retestAdvice(at, serial)}.` : "";
  return `${worded(found, at).message}${rework}`.replace(/\s+/g, " ");
}

/** A board may come back in a later lot. But the tag may also be mistyped, or the label used twice. */
function outsideLot(store: Store, { run, board, serial, tags }: RunSummary): string[] {
  const earlier = store
    .runs({ board: board ?? undefined, serial: serial ?? undefined, procedure: LOT_PROCEDURE, status: "done" })
    .find((other) => other.run < run && !other.tags.some((tag) => tags.includes(tag)));
  return earlier ? [`This serial was done before outside this lot, in run ${earlier.run}.`] : [];
}

function passInWords(run: number, stored: StoredTable | undefined): string {
  if (!stored) return `Run ${run} passed its checks.`;
  const [worst] = (["gainDb", "efficiencyDb", "reflectionDb"] as const).flatMap((figure) =>
    Object.entries(figuresOfTable(stored.table, figure))
      .sort(([, a], [, b]) => (figure === "reflectionDb" ? b - a : a - b))
      .map(([band, db]) => ` The worst ${FIGURES[figure].name} is ${db.toFixed(2)} dB, in ${band}.`),
  );
  return `Run ${run} verified table ${stored.id}.${worst ?? ""}`;
}
