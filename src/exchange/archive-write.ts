import { bytesOf, encodeJson } from "../base/json.js";
import { LIMITS } from "../base/size-limits.js";
import { InputError } from "../findings/errors.js";
import type { NamedContent } from "../formats/zip/write.js";
import type { Layout } from "../records/records.js";
import type { Store } from "../records/store.js";
import { ARCHIVE_INDEX, ARCHIVE_VERSION, partPath } from "./archive-layout.js";
import type { ArchivedRun, ArchivedState, ArchiveIndex } from "./archive-schema.js";

const PART_BYTES = 2 ** 18;
/** An upper estimate of the JSON for one state's voltages, label and time. */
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
  const tables = allTables.filter(({ run }) => ids.has(run)).map(({ id }) => store.table(id));
  const used = new Set(runs.map(({ provenance }) => provenance.calibration));
  const calibrations = store.calibrations().filter(({ run, uuid }) => used.has(uuid) || ids.has(run ?? 0));
  return {
    version: ARCHIVE_VERSION,
    runs,
    // Each record goes whole, but for this database's ids and what the store derives, so a new field needs no change here.
    models: models.toReversed().map(({ id, run }) => ({
      ...without(store.model(id), "id", "kind", "crossValidatedDb", "conditions", "run"),
      run: String(uuids.get(run)),
    })),
    tables: tables.map(({ model, verification, ...record }) => ({
      ...without(record, "id", "run", "board", "serial", "version"),
      model: String(models.find(({ id }) => id === model)?.uuid),
      verification: verification && { ...verification, run: String(uuids.get(verification.run)) },
    })),
    calibrations: calibrations.toReversed().map(({ id }) => without(store.calibration(id), "id", "run", "method")),
  };
}

function without<Whole extends object, Key extends keyof Whole>(record: Whole, ...keys: Key[]): Omit<Whole, Key> {
  return Object.fromEntries(Object.entries(record).filter(([key]) => !keys.includes(key as Key))) as Omit<Whole, Key>;
}

function archivedRun(store: Store, id: number): ArchivedRun {
  // The run may still be measuring. Reading the steps first ensures that none is newer than the last archived state.
  const [steps, checks, events] = [store.steps(id), store.checks(id), store.events(id)];
  const run = store.run(id);
  const layout = store.layout(id) ?? null;
  return { ...run, layout, parts: Math.ceil(run.states / statesPerPart(layout)), events, checks, steps };
}

function* stateParts(store: Store, archived: ArchivedRun, place: number): Generator<NamedContent> {
  const { run, states, layout, parts } = archived;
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
