import { acceptAdvice, fails, notes, type Place, refuses, stops } from "../kind.js";

/** How to have a board tested again on purpose, as a clause. */
export function retestAdvice(at: Place, serial: string): string {
  return at.either(`type "retest ${serial}"`, 'tick "Retest" and scan it again');
}

/** What can come up while a lot of boards is tested. */
export const LOTS = {
  "bad-serial": refuses(
    "operator",
    ({ text, reason }: { text: string; reason: string }) => `"${text}" is not a serial: ${reason}.`,
    "Scan or type it again.",
  ),
  "doubled-serial": stops(
    "operator",
    ({ half }: { half: string }) => `That looks like the serial ${half}, scanned twice.`,
    (_, at) => `Scan it once. If the serials really are like that, ${acceptAdvice(at, ["doubled-serial"])}.`,
  ),
  "done-before": refuses(
    "operator",
    ({ serial, run, passed }: { serial: string; run: number; passed: boolean }) =>
      `${serial} was done before in this lot: it ${passed ? "passed" : "failed"} in run ${run}. Nothing was measured.`,
    ({ serial }, at) => `If this is another board, check its label. To test it again, ${retestAdvice(at, serial)}.`,
  ),
  "lot-differs": stops(
    "operator",
    ({ tag, run, difference }: { tag: string; run: number; difference: string }) =>
      `Lot ${tag} had other settings in run ${run}: ${difference}.`,
    (_, at) =>
      `Its boards would not be judged alike. Use those settings or a new tag. To change them, ${acceptAdvice(at, ["lot-differs"])}.`,
  ),
  "settings-kept": notes(
    "operator",
    ({ tag, settings }: { tag: string; settings: readonly string[] }) =>
      `Lot ${tag} keeps the settings of its earlier boards: ${settings.join(" ")}.`,
  ),
  "serial-for-prompt": fails(
    "operator",
    ({ line, question }: { line: string; question: string }) =>
      `The input has "${line}" where the procedure waits for an empty line: ${question}`,
    "Give the serials at a terminal, or put an empty line after each serial for every prompt.",
  ),
  "after-failed": fails(
    "board",
    ({ ending, said }: { command: string; ending: string; said: string }) =>
      `The table is good, but the --after command ${ending}${said && `: "${said}"`}.`,
    "Check the programmer and its cable, and scan the board again.",
  ),
  "after-unfinished": fails(
    "operator",
    ({ cause }: { command: string; cause: string | null }) =>
      `The table is good, but the --after command ${cause ?? "has not run to its end"}.`,
    "The board may not hold its table, so scan it again.",
  ),
};
