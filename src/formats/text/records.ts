// An export says in JSON how its traces were corrected and what was found about them, so that import can bring that
// back. Touchstone and MDIF hold these records as comments, and the other readers pass theirs on as the same comments.

export const CORRECTION_RECORD = "Correction record: ";
export const FINDING_RECORD = "Finding record: ";
export const LONGEST_RECORD = 30_000;

export interface Records {
  readonly correction?: unknown;
  readonly findings?: unknown;
}

export function recordComments({ correction, findings = [] }: Records): string[] {
  return [
    ...(correction ? [CORRECTION_RECORD + JSON.stringify(correction)] : []),
    ...[findings].flat().map((found) => FINDING_RECORD + JSON.stringify(found)),
  ];
}
