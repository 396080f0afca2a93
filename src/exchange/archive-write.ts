import { InputError } from "../errors.js";
import type { NamedContent } from "../formats/zip.js";
import { LIMITS } from "../limits.js";
import { bytesOf, encodeJson } from "../run/json.js";
import type { Layout } from "../run/records.js";
import type { Store } from "../run/store.js";
import {
  ARCHIVE_INDEX,
  ARCHIVE_VERSION,
  type ArchivedRun,
  type ArchivedState,
  type ArchiveIndex,
  partPath,
} from "./archive-layout.js";

const PART_BYTES = 2 ** 18;
/** Generous for one state's voltages, label and time. */
const INFO_BYTES = 400;

/** The files of a run's archive. Refuses at once a run that `import` could not take back. */
export function archiveFiles(store: Store, run: number): Iterable<NamedContent> {
  const index = indexOf(store, run);
  const content = encodeJson(index);
  const bytes = index.runs.reduce((sum, { run: id, states, layout }) => {
    const copies = states > 0 && store.state(id, 0).uncorrected ? 2 : 1;
    return sum + states * (copies * traceBytes(layout) + INFO_BYTES);
  }, content.length);
  if (bytes > LIMITS.fileBytes) {
    throw new InputError(
      `The archive of run ${run} would hold ${Math.ceil(bytes / 2 ** 20)} MB, past the limit of 256 MB for import. ` +
        'Copy the whole database with "tunebench backup", or export Touchstone files to a folder.',
    );
  }
  return (function* () {
    yield { name: ARCHIVE_INDEX, content };
    for (const [place, each] of index.runs.entries()) yield* stateParts(store, each, place);
  })();
}

/** The run with its models and their tables, and so on: a table needs its model's run and the run that verified it. */
function indexOf(store: Store, first: number): ArchiveIndex {
  const allTables = store.tables().reverse();
  const ids = new Set([first]);
  for (const id of ids) {
    for (const { run, verification } of allTables) {
      if (verification && (run === id || verification.run === id)) ids.add(run).add(verification.run);
    }
  }
  const runs = [...ids].map((id) => archivedRun(store, id));
  const uuids = new Map(runs.map(({ run, uuid }) => [run, uuid]));
  const models = store.models().filter(({ run }) => ids.has(run));
  const used = new Set(runs.map(({ provenance }) => provenance.calibration));
  const calibrations = store.calibrations().filter(({ run, uuid }) => used.has(uuid) || ids.has(run ?? 0));
  return {
    version: ARCHIVE_VERSION,
    runs,
    models: models.toReversed().map(({ id, uuid, createdAt, run }) => ({
      uuid,
      createdAt,
      run: String(uuids.get(run)),
      model: store.model(id).model,
    })),
    tables: allTables
      .filter(({ run }) => ids.has(run))
      .map(({ id, uuid, createdAt, model, verification, active }) => ({
        ...{ uuid, createdAt, active, table: store.table(id).table },
        model: String(models.find((each) => each.id === model)?.uuid),
        verification: verification && { run: String(uuids.get(verification.run)), passed: verification.passed },
      })),
    calibrations: calibrations.toReversed().map(({ id, uuid, createdAt, instrument }) => ({
      uuid,
      createdAt,
      instrument,
      calibration: store.calibration(id).calibration,
    })),
  };
}

function archivedRun(store: Store, id: number): ArchivedRun {
  // The steps come first: while a run goes on, none may be later than its last state.
  const [steps, checks, events] = [store.steps(id), store.checks(id), store.events(id)];
  const run = store.run(id);
  const layout = store.layout(id) ?? null;
  return { ...run, layout, parts: Math.ceil(run.states / statesPerPart(layout)), events, checks, steps };
}

function* stateParts(
  store: Store,
  { run, states, layout, parts }: ArchivedRun,
  place: number,
): Generator<NamedContent> {
  const size = statesPerPart(layout);
  for (let part = 0; part < parts; part++) {
    const infos: ArchivedState[] = [];
    const traces: Uint8Array[] = [];
    for (let index = part * size; index < Math.min(states, (part + 1) * size); index++) {
      const { network, uncorrected, ...info } = store.state(run, index);
      infos.push({ ...info, raw: uncorrected !== undefined });
      traces.push(bytesOf(network.s));
      if (uncorrected) traces.push(bytesOf(uncorrected.raw.s));
    }
    yield { name: `${partPath(place, part)}.json`, content: encodeJson(infos) };
    yield { name: `${partPath(place, part)}.f64`, content: Buffer.concat(traces) };
  }
}

function traceBytes(layout: Layout | null): number {
  return layout ? 16 * layout.frequencies.length * layout.z0.length ** 2 : 0;
}

function statesPerPart(layout: Layout | null): number {
  return Math.ceil(PART_BYTES / (traceBytes(layout) + INFO_BYTES));
}
