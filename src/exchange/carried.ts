import { distinct, type Finding, finding, isA, isOfTraces, sentenceOf, worded } from "../findings/finding.js";
import { isCode } from "../findings/table.js";
import { FINDING_RECORD } from "../formats/text/records.js";
import { fromAscii } from "../formats/text/text.js";
import { correctionFindings, describeCorrection, isForwardOnly } from "../records/correction.js";
import type { Run } from "../records/records.js";
import type { CorrectionRecord } from "../records/setup.js";

// What is known about a run's traces goes into every export, and comes back on import.

/** The reasons to doubt a run's traces, accepted or not. */
export function carriedBy({ provenance: { findings, setup } }: Run): Finding[] {
  return withImplied(distinct(findings.filter(isOfTraces)), setup?.corrections);
}

/** The findings, and those that only the record of the correction shows, as in an export of release 0.2. */
export function withImplied(findings: readonly Finding[], correction: CorrectionRecord | undefined): Finding[] {
  if (!correction) return [...findings];
  const onePath = isForwardOnly(correction) ? [finding("one-path", { mismatchDb: null })] : [];
  const implied = [...correctionFindings(correction), ...onePath];
  return [...findings, ...implied.filter(({ code }) => !findings.some(isA(code)))];
}

/** How a run was corrected, where that is known. */
export function correctionInWords({ provenance: { setup } }: Run): string | undefined {
  return setup && describeCorrection(setup.corrections);
}

/** A finding for people who open the file. */
export function findingInWords(found: Finding): string {
  return `${sentenceOf(found)} (${found.code}${found.accepted ? ", accepted" : ""})`;
}

/** A finding for import, without what the table of codes knows. */
export function recordOf({ code, values, about, accepted }: Finding): object {
  return { code, values, about, accepted };
}

export const isFindingRecord = (comment: string): boolean => comment.startsWith(FINDING_RECORD);

/** The finding in a record's comment. One that is damaged, or from a later release, still casts its doubt. */
export function findingIn(comment: string): Finding {
  const text = fromAscii(comment.slice(FINDING_RECORD.length));
  try {
    const { code, values, about, accepted } = JSON.parse(text);
    const found = isCode(code) && values instanceof Object ? finding(code, values) : undefined;
    if (found)
      return worded({ ...found, ...(typeof about === "string" && { about }), ...(accepted === true && { accepted }) });
  } catch {
    // Neither broken JSON nor values that do not suit the code can be worded.
  }
  return finding("unread-finding", { code: /"code":"([\w-]{1,60})"/.exec(text)?.[1] ?? null });
}
