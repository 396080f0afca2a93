import { InputError } from "../findings/errors.js";
import type { Store } from "../records/store.js";
import { mergeArchive } from "./archive-merge.js";
import { boardFileFor } from "./found-board.js";
import { type ImportFile, type ImportOptions, type ImportResult, readImport, storeImport } from "./import-job.js";
import { correctionIn } from "./stated-correction.js";

/**
 * Stores measurement files, manifests, zip archives and run archives as runs, and returns what became of each file.
 * A bad file is listed in `refused` and the rest are imported. Throws `InputError` only for bad `options`.
 */
export function importFiles(store: Store, files: readonly ImportFile[], options: ImportOptions = {}): ImportResult {
  return storeImport(readImport(store, files, options, mergeArchive), correctionIn);
}

/** What `importFiles` would do. Without a board, `boardFile` is the one that `adoptBoard` would be given, if there is any. */
export function previewImport(
  store: Store,
  files: readonly ImportFile[],
  options: ImportOptions = {},
): ImportResult & { readonly boardFile: string | null } {
  const job = readImport(store, files, { ...options, dryRun: true }, mergeArchive);
  const result = storeImport(job, correctionIn);
  try {
    return { ...result, boardFile: options.board ? null : boardFileFor(job.groups).text };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ...result, boardFile: null };
  }
}
