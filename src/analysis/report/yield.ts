import { counted } from "../../base/counted.js";
import type { Verdict } from "./verdict.js";

export interface Yield {
  readonly tested: number;
  readonly passed: number;
  /** The share of the tested boards that passed, from 0 to 1. Null if none was tested. */
  readonly yield: number | null;
}

export function yieldOf(boards: readonly Pick<Verdict, "verdict">[]): Yield {
  const tested = boards.filter(({ verdict }) => verdict !== "untested").length;
  const passed = boards.filter(({ verdict }) => verdict === "passed").length;
  return { tested, passed, yield: tested > 0 ? passed / tested : null };
}

/** "9 of 10 boards passed: a yield of 90 %." */
export function yieldInWords({ boards, tested, passed }: Yield & { readonly boards: readonly unknown[] }): string {
  const untested = boards.length - tested;
  if (tested === 0)
    return `${untested > 0 ? `${counted(untested, "board")}, with no` : "No board has a"} verdict, so there is no yield.`;
  // Rounding down keeps 9,999 of 10,000 from reading as 100 %.
  const percent = Math.floor((1000 * passed) / tested + 1e-9) / 10;
  const rest = untested > 0 ? ` ${counted(untested, "more board was", "more boards were")} not tested.` : "";
  return `${passed} of ${counted(tested, "board")} passed: a yield of ${percent} %.${rest}`;
}
