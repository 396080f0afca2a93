import { editRun } from "../analysis/history/edit-run.js";
import { distinct, type Finding, isA } from "../findings/finding.js";
import { overallCorrection } from "../records/correction.js";
import type { Layout, Provenance, StateValues } from "../records/records.js";
import type { CorrectionRecord } from "../records/setup.js";
import { namesIn, numberIn } from "../records/state-values.js";
import type { Store } from "../records/store.js";
import { planesInWords } from "../rf/planes.js";
import { findingIn, withImplied } from "./carried.js";
import { asEverStored, type Group, uuidsWithoutBoard } from "./group.js";
import type { Labels } from "./labels.js";
import type { Report } from "./report.js";
import type { Spool } from "./spool.js";
import type { correctionIn } from "./stated-correction.js";

/** Large enough that commits cost little, and small enough that a sweep on the same database barely waits. */
const BATCH_BYTES = 2 * 2 ** 20;

/** What an import did with one run, or in a dry run would do. */
export interface ImportedRun {
  /** Null in a dry run, for one that is not there yet. */
  readonly run: number | null;
  readonly title: string;
  readonly states: number;
  readonly board: string | null;
  /** Null where the files state no date. */
  readonly startedAt: string | null;
  /** The lowest and highest value of each voltage. */
  readonly bias: Readonly<Record<string, readonly [number, number]>>;
  /** The values that each voltage takes, rising. */
  readonly values: Readonly<Record<string, readonly number[]>>;
  /** The same for each condition. Absent where there is none. */
  readonly conditions?: ImportedRun["values"];
  /** The names of the readings. Absent where there is none. */
  readonly readings?: readonly string[];
  /** Where its ports lie, in words. Absent where no fixture was given. */
  readonly planes?: string;
  readonly files: readonly string[];
  /** Whether the database already held it. */
  readonly existing: boolean;
}

export interface Storing extends Labels {
  readonly spool: Spool;
  readonly report: Report;
  readonly correctionIn?: typeof correctionIn;
}

/** The run that holds a group's data. One that was imported with no board, or has got this one since, counts too. */
function runOf(store: Store, group: Group): number | undefined {
  const { uuid, board, states } = group;
  const same = store.find("run", uuid);
  if (same !== undefined || !board) return same;
  return uuidsWithoutBoard(group)
    .flatMap((each) => store.find("run", each) ?? [])
    .find((id) => {
      const run = store.run(id);
      return run.states === states.length && (run.board === null || run.board.name === board.name);
    });
}

export function describeGroup(store: Store, group: Group): ImportedRun {
  const { title, states } = group;
  const run =
    asEverStored(group)
      .flatMap((each) => runOf(store, each) ?? [])
      .at(0) ?? null;
  const board = group.board?.name ?? null;
  const files = [...new Set(states.flatMap(({ file, joined = [] }) => [file, ...joined]))];
  const [startedAt = null] = datesOf(group);
  const planes = planesInWords(group, group.layout.z0.length);
  const existing = run !== null && store.run(run).states >= states.length;
  return { run, title, states: states.length, board, startedAt, ...biasSummary(states), planes, files, existing };
}

export function biasSummary(
  states: readonly StateValues[],
): Pick<ImportedRun, "bias" | "values" | "conditions" | "readings"> {
  const valuesOf = (kind: "bias" | "conditions", name: string): [string, number[]] => [
    name,
    [...new Set(states.map((state) => numberIn(state[kind], name)))].filter(Number.isFinite).sort((a, b) => a - b),
  ];
  const values = Object.keys(states[0]?.bias ?? {}).map((name) => valuesOf("bias", name));
  const conditions = namesIn(states, "conditions").map((name) => valuesOf("conditions", name));
  const readings = namesIn(states, "readings");
  return {
    bias: Object.fromEntries(values.map(([name, all]) => [name, [all[0], all[all.length - 1]]])),
    values: Object.fromEntries(values),
    ...(conditions.length > 0 && { conditions: Object.fromEntries(conditions) }),
    ...(readings.length > 0 && { readings }),
  };
}

/** What a group's files say against their traces, if we exported them. */
export function carriedIn({ records, comments }: Group, { correctionIn }: Pick<Storing, "correctionIn">): Finding[] {
  return withImplied(distinct([...records].map(findingIn)), correctionIn?.(comments));
}

/** Stores each group as a run. One that an interrupted import left unfinished is completed. */
export function storeGroups(store: Store, groups: readonly Group[], storing: Storing): ImportedRun[] {
  const stored: ImportedRun[] = [];
  const writes = (function* (): Generator<number, void, boolean> {
    for (const group of groups) stored.push(yield* storeGroup(store, group, storing));
  })();
  const writeBatch = (): boolean => {
    for (let bytes = 0; bytes < BATCH_BYTES; ) {
      const step = writes.next(bytes === 0);
      if (step.done) return true;
      bytes += step.value;
    }
    return false;
  };
  while (!store.transaction(writeBatch));
  return stored;
}

/** Yields the size in bytes of each state that it writes. The caller may commit there, and passes back whether it did. */
function* storeGroup(store: Store, group: Group, storing: Storing): Generator<number, ImportedRun, boolean> {
  const described = describeGroup(store, group);
  if (described.existing) {
    const { run } = described;
    if (run === null) return described;
    const { board, provenance } = store.run(run);
    if (group.board && !board) editRun(store, run, { board: group.board });
    // The same traces may have been exported once before a doubt about them arose, and once after.
    const added = carriedIn(group, storing).filter(({ code }) => !provenance.findings.some(isA(code)));
    if (added.length > 0) {
      const now = store.provenance(run);
      store.updateRun(run, { provenance: { ...now, findings: [...now.findings, ...added] } });
    }
    return described;
  }
  const { states, layout } = group;
  const [startedAt = new Date().toISOString(), endedAt = startedAt] = datesOf(group);
  const run = described.run ?? createRun(store, group, { files: described.files, startedAt, endedAt }, storing);
  const { frequencies, z0 } = layout;
  const length = 2 * frequencies.length * z0.length ** 2;
  for (let index = described.run === null ? 0 : store.run(run).states; index < states.length; index++) {
    const { bias, conditions, readings, label, at = startedAt, ticket, rawTicket } = states[index];
    // The spool may hand out one buffer again and again.
    const uncorrected =
      rawTicket === undefined
        ? undefined
        : { raw: { frequencies, z0, s: storing.spool.get(rawTicket, length).slice() } };
    const network = { frequencies, z0, s: storing.spool.get(ticket, length) };
    store.addState(run, { index, bias, conditions, readings, label, at, network, uncorrected });
    if (index === states.length - 1 && index > 0) store.updateRun(run, { status: "done" });
    // Between commits, another import of the same files may have carried the run on.
    if (yield 8 * length) index += store.stateInfos(run, index + 1).length;
  }
  return { ...described, run };
}

type Facts = Pick<ImportedRun, "files"> & { startedAt: string; endedAt: string };

function createRun(store: Store, group: Group, { files, ...dates }: Facts, storing: Storing): number {
  const { uuid, title, board, states, comments, stamp, layout, fixtures } = group;
  const { serial, operator, tags, report } = storing;
  const correction = storing.correctionIn?.(comments);
  const findings = [...carriedIn(group, storing), ...report.warnings(files)];
  const units = Object.fromEntries(states.flatMap((state) => Object.entries(state.units ?? {})));
  const status = states.length > 1 ? "running" : "done";
  const run = store.createRun({
    ...{ procedure: "import", status, uuid, title, board, tags, ...dates },
    serial: serial ?? stamp?.serial,
    operator: operator ?? stamp?.operator,
    planned: states.length,
    provenance: {
      files,
      comments,
      findings,
      ...(fixtures.length > 0 && { fixtures }),
      ...(Object.keys(units).length > 0 && { units }),
      ...(datesOf(group).length === 0 && { undated: true }),
      ...(correction && { setup: setupWith(correction, layout) }),
    },
  });
  for (const { message } of findings) store.addEvent(run, { level: "warning", message });
  return run;
}

/** All that an exported file says of the analyser's set-up is how it was corrected. */
function setupWith(corrections: CorrectionRecord, { parameters }: Layout): Provenance["setup"] {
  const correction = overallCorrection(corrections);
  return { parameters, correction, corrections, ifbwHz: null, powerDbm: null, averages: 1, sweepSeconds: 0 };
}

/** The earliest and the latest date in the files, or none if they state no date. */
function datesOf({ states }: Group): string[] {
  const dates = states.flatMap(({ at }) => at ?? []).sort();
  return dates.length > 0 ? [dates[0], dates[dates.length - 1]] : [];
}
