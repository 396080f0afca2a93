import { openStoreOrEmpty } from "../../db/open.js";
import { type BenchFile, readBenchFile } from "../../drivers/bench-file.js";
import { expectedSetup } from "../../drivers/vna/expected.js";
import { VNA_DRIVERS } from "../../drivers/vna/open.js";
import type { Store } from "../../src/records/store.js";
import type { Estimate, ResumeRequest, RunRequest } from "../../src/run/control.js";
import { dryRun } from "../../src/run/dry-run.js";
import type { Operator } from "../../src/run/operator.js";
import { bindHere } from "./procedures.js";
import { prepare, type RunFiles } from "./request.js";

/** Starting the processes and opening the instruments. */
const START_SECONDS = 0.6;
const RUNS_SEARCHED = 20;

/** Makes a dry run. It needs no instrument and no lock, and throws what the real run would throw for bad input. */
export async function estimate(
  request: RunRequest | ResumeRequest,
  files: RunFiles,
  readFile: Operator["readFile"],
): Promise<Estimate> {
  const file = readBenchFile(files.bench);
  const store = openStoreOrEmpty(files.db);
  try {
    const family = file.vna.driver ?? familyLastSeen(file, store);
    const prepared = await prepare(request, file, store, (path, board, typed) =>
      bindHere(path, board, typed, file.conditions),
    );
    const { seconds, messages, ...counted } = await dryRun(prepared, file, store, readFile, (settings, report) =>
      expectedSetup(family, settings, report),
    );
    const doubt = "The bench file names no driver for the analyser, so the time is that of a quick bench analyser.";
    return { ...counted, seconds: START_SECONDS + seconds, messages: family ? messages : [...messages, doubt] };
  } finally {
    store.close();
  }
}

/** The driver of the analyser that answered at this address in a recent run. */
function familyLastSeen({ vna }: BenchFile, store: Store): string | undefined {
  for (const { run } of store.runs({ limit: RUNS_SEARCHED })) {
    const seen = store
      .run(run)
      .provenance.instruments?.find(({ name, resource }) => name === "vna" && resource === vna.resource);
    if (!seen) continue;
    const { identity } = seen;
    const family = Object.keys(VNA_DRIVERS).find((name) => VNA_DRIVERS[name].identity?.test(identity));
    // The NanoVNAs speak no SCPI, so their drivers have no pattern.
    return (
      family ??
      (/^NanoVNA V2|LiteVNA/i.test(identity) ? "nanovna-v2" : /NanoVNA/i.test(identity) ? "nanovna" : undefined)
    );
  }
  return undefined;
}
