import type { Store } from "../run/store.js";
import { mergeArchive } from "./archive-merge.js";
import { type ImportFile, type ImportOptions, type ImportResult, runImport } from "./import-job.js";

export type { ImportResult };

/** Imports measurement files, manifests, zip archives and run archives. A bad file is refused, and the rest go on. */
export function importFiles(store: Store, files: readonly ImportFile[], options: ImportOptions = {}): ImportResult {
  return runImport(store, files, options, mergeArchive);
}
