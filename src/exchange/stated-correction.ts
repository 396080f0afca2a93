import { type CorrectionRecord, correctionRecord } from "../records/setup.js";
import { correctionText } from "./stamp.js";

/** How an exported run was corrected. A record that was damaged or cut short counts as none. */
export function correctionIn(comments: readonly string[]): CorrectionRecord | undefined {
  try {
    const record = JSON.parse(correctionText(comments) ?? "");
    // The original keeps the order of its keys, which zod's copy does not, so that it is exported as it came.
    return Object.keys(correctionRecord.parse(record).parameters).length > 0 ? record : undefined;
  } catch {
    return undefined;
  }
}
