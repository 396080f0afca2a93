import type { Store } from "../records/store.js";
import { mergeArchive } from "./archive-merge.js";
import { type ImportFile, type ImportOptions, type ImportResult, readImport, storeImport } from "./import-job.js";
import { correctionIn } from "./stated-correction.js";

/**
 * Stores measurement files, manifests, zip archives and run archives as runs, and returns what became of each file.
 * A bad file is listed in `refused` and the rest are imported. Throws `InputError` only for bad `options`.
 */
export function importFiles(store: Store, files: readonly ImportFile[], options: ImportOptions = {}): ImportResult {
  return storeImport(readImport(store, files, options, mergeArchive), correctionIn);
}
