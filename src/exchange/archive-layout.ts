// A run archive is a zip of an index and, for each run, its states in parts. Records name each other by uuid.

export const ARCHIVE_INDEX = "tunebench-archive.json";
/** Version 2 has findings, conditions and readings. A reader of version 1 would drop them, or call the archive damaged. */
export const ARCHIVE_VERSION = 2;

/** `.json` holds the part's `ArchivedState`s; `.f64` their traces, each followed by its raw trace where it has one. */
export function partPath(runPlace: number, part: number): string {
  return `run-${runPlace + 1}/states-${part + 1}`;
}
