import { counted, firstFew } from "../base/counted.js";
import { groupBy } from "../base/group-by.js";
import type { LotOutcome } from "../records/table.js";

// This file also runs in a browser.

/** What one table for a whole lot costs, a sentence each. */
export function lotLines({ boards, leftOut, worstLossDb, yield: passing, hasLimits }: LotOutcome): string[] {
  const sound = boards.filter(({ passesOwn }) => passesOwn);
  const worst = sound.reduce((a, b) => (b.lossDb > a.lossDb ? b : a));
  const share = (count: number): string => `${count} of ${passing.of} (${Math.round((100 * count) / passing.of)} %)`;
  const lost = sound.filter(({ passes }) => !passes).map(({ serial }) => serial);
  return [
    `With one table for ${counted(sound.length, "board")}, none loses more than ${worstLossDb.toFixed(2)} dB against its own (${worst.serial}, ${worst.entry}).`,
    `The yield would be ${share(passing.shared)}, against ${share(passing.own)} with a table per board.` +
      (lost.length > 0 ? ` It would also fail ${firstFew(lost)}.` : "") +
      (hasLimits ? "" : " No limits are set, so no table can fail a board."),
    ...[...groupBy(leftOut, ({ reason }) => reason)].map(
      ([reason, some]) =>
        `Left out ${firstFew(some.map(({ serial }) => serial ?? "the runs with no serial"))}: ${reason}`,
    ),
  ];
}

/** Each board's loss and verdicts, with the headings first. */
export function lotRows({ boards }: LotOutcome): string[][] {
  const word = (passes: boolean): string => (passes ? "passes" : "FAILS");
  return [
    ["Serial", "Loses dB", "In", "With its own table", "With this one"],
    ...boards.map(({ serial, lossDb, entry, passesOwn, passes }) => [
      serial,
      lossDb.toFixed(2),
      entry,
      word(passesOwn),
      word(passes),
    ]),
  ];
}
