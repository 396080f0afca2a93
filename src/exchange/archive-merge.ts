import { bytesOf, floatsOf } from "../base/json.js";
import { type Finding, finding, isOfTraces } from "../findings/finding.js";
import { refuse } from "../formats/text/source.js";
import type { ZipEntry } from "../formats/zip/read.js";
import type { Layout, State } from "../records/records.js";
import type { Store } from "../records/store.js";
import { type Network, parameterNames } from "../rf/network.js";
import { ARCHIVE_INDEX, partPath } from "./archive-layout.js";
import {
  type ArchivedRun,
  type ArchiveIndex,
  damagedArchive,
  isOnBoard,
  parseIndex,
  parseStates,
} from "./archive-schema.js";
import { biasSummary, type ImportedRun } from "./store-groups.js";

interface Merge {
  readonly store: Store;
  readonly file: string;
  read(path: string): Uint8Array;
  warn(found: Finding): void;
}

const ROLL_BACK = Symbol();

/** Adds what the database lacks of an archive, or nothing if any of it is damaged. No table becomes active. */
export function mergeArchive(into: Omit<Merge, "read">, entries: readonly ZipEntry[], dryRun = false): ImportedRun[] {
  const { store, file } = into;
  const byPath = new Map(entries.map((entry) => [entry.path, entry]));
  const read = (path: string): Uint8Array => (byPath.get(path) ?? damagedArchive(file, `${path} is missing`)).read();
  const merge: Merge = { ...into, read };
  const index = parseIndex(read(ARCHIVE_INDEX), file);
  const known = index.runs.map(({ uuid }) => store.find("run", uuid) ?? null);
  let merged: ImportedRun[] = [];
  try {
    store.transaction(() => {
      merged = index.runs.map((run, place) => mergeRun(merge, run, place));
      mergeResults(merge, index);
      if (dryRun) throw ROLL_BACK;
    });
  } catch (error) {
    if (error !== ROLL_BACK) throw error;
  }
  return dryRun ? merged.map((each, place) => ({ ...each, run: known[place] })) : merged;
}

function mergeRun(merge: Merge, archived: ArchivedRun, place: number): ImportedRun {
  const { store, file } = merge;
  const { run: _, states, layout, parts, events, checks, steps, ...rest } = archived;
  // A run that was still going when it was archived has no process on this computer.
  const status = rest.status === "running" || rest.status === "paused" ? "interrupted" : rest.status;
  const known = store.find("run", rest.uuid);
  const id = known ?? store.createRun({ ...rest, status });
  const before = store.run(id);
  for (const state of statesOf(merge, archived, place)) {
    const isHeld = state.index < before.states;
    const fits = isHeld
      ? bytesOf(store.state(id, state.index).network.s).equals(bytesOf(state.network.s))
      : !["running", "paused"].includes(before.status);
    if (!fits) refuse({ file }, null, finding("run-diverged", { run: id }));
    if (!isHeld) store.addState(id, state);
  }
  for (const found of rest.provenance.findings.filter(isOfTraces)) merge.warn(found);
  // A run that was archived while unfinished may come again, further on. Tags and notes made here stay.
  const further =
    states > before.states || (states === before.states && before.status === "interrupted" && status !== "interrupted");
  if (known === undefined || further) {
    const { planned, endedAt, error, result } = rest;
    const provenance = { ...rest.provenance, foreign: true };
    store.updateRun(id, { status, planned, endedAt, error, result, provenance });
    for (const event of events.slice(store.events(id).length)) store.addEvent(id, event);
    for (const [index, check] of checks.entries()) store.putCheck(id, index, check);
    const last = store.steps(id).at(-1)?.index ?? -1;
    for (const step of steps) if (step.index > last) store.addStep(id, step);
  }
  return {
    ...{ run: id, states, files: [file], existing: known !== undefined && !further },
    startedAt: rest.provenance.undated ? null : rest.startedAt,
    title: rest.title || rest.procedure,
    board: rest.board?.name ?? null,
    ...biasSummary(store.stateInfos(id)),
  };
}

function* statesOf({ file, read }: Merge, archived: ArchivedRun, place: number): Generator<State> {
  const { layout, parts, states, board } = archived;
  let count = 0;
  for (let part = 0; layout && part < parts; part++) {
    const path = partPath(place, part);
    const { frequencies, z0 } = layout;
    const size = 16 * frequencies.length * z0.length ** 2;
    const infos = parseStates(read(`${path}.json`), file);
    const traces = read(`${path}.f64`);
    if (traces.length !== size * (infos.length + infos.filter(({ raw }) => raw).length)) {
      damagedArchive(file, `${path}.f64 has the wrong size`);
    }
    let taken = 0;
    const next = (): Network => ({ frequencies, z0, s: floatsOf(traces.subarray(size * taken, size * ++taken)) });
    for (const { raw, ...info } of infos) {
      const network = next();
      const named = board?.controls.every((control) => control in info.bias && control in info.set) ?? true;
      if (info.index !== count++ || !named || !holdsExactly(network.s, layout)) {
        damagedArchive(file, `state ${count - 1} does not fit its run`);
      }
      yield { ...info, network, ...(raw && { uncorrected: { raw: next() } }) };
    }
  }
  if (count !== states) damagedArchive(file, `a run has ${count} of its ${states} states`);
}

/** Whether the measured parameters are finite throughout, and the others are blank. */
function holdsExactly(s: Float64Array, { z0, parameters }: Layout): boolean {
  const measured = parameterNames(z0.length).map((name) => parameters.includes(name));
  const isSound = (value: number, at: number): boolean =>
    measured[(at >> 1) % measured.length] ? Number.isFinite(value) : Number.isNaN(value);
  return measured.includes(true) && s.every(isSound);
}

function mergeResults({ store, file, warn }: Merge, { runs, models, tables, calibrations }: ArchiveIndex): void {
  const idOf = (kind: "run" | "model", uuid: string): number => {
    const inside = (kind === "run" ? runs : models).some((each) => each.uuid === uuid);
    return (inside && store.find(kind, uuid)) || damagedArchive(file, `it refers to a ${kind} that it does not hold`);
  };
  const added: { kind: string; id: number }[] = [];
  for (const { instrument, calibration, ...origin } of calibrations) {
    if (store.find("calibration", origin.uuid)) continue;
    // With no run of its own here, it is never chosen as this bench's newest calibration.
    added.push({ kind: "calibration", id: store.addCalibration(null, instrument, calibration, origin) });
  }
  for (const { run, model, ...origin } of models) {
    if (store.find("model", origin.uuid)) continue;
    const id = idOf("run", run);
    if (store.run(id).board?.name !== model.board.name) damagedArchive(file, "a model is not of its run's board");
    added.push({ kind: "model", id: store.addModel(id, model, origin) });
  }
  for (const { model, table, verification, active, ...origin } of tables) {
    if (store.find("table", origin.uuid)) continue;
    const from = store.model(idOf("model", model));
    const boards = [from.model.board, store.run(from.run).board ?? from.model.board];
    const biases = [
      ...table.entries,
      ...table.acrossScenarios,
      ...(table.adaptive ?? []).flatMap(({ entries }) => entries),
    ].map(({ bias }) => bias);
    if (!biases.every((bias) => boards.every((board) => isOnBoard(board, bias))))
      damagedArchive(file, "a table holds a bias that is not legal on its board");
    const verified = verification && { ...verification, run: idOf("run", verification.run) };
    const id = store.addTable(from.id, table, verified, origin);
    added.push({ kind: "table", id });
    if (active) warn(finding("active-elsewhere", { table: id }));
  }
  if (added.length > 0) warn(finding("archive-brings", { added }));
}
