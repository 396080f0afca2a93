import { formatQuantity } from "../../base/units.js";
import { spansInWords } from "../../findings/codes/fixtures.js";
import type { Quality } from "./method.js";

/** Below this there is only rounding. */
const EXACT_DB = -120;

/** How good a fixture's halves are, a sentence to a line. */
export function qualityInWords({ how, thru, unsoundHz, lines = [] }: Quality): string[] {
  const reflects = (db: number): string =>
    db < EXACT_DB ? "reflects nothing" : `reflects at most ${db.toFixed(0)} dB`;
  const isExact = thru.reflectionDb < EXACT_DB && lines.length < 2;
  return [
    how,
    `${unsoundHz.length > 0 ? "Where the halves can be trusted, the" : "The"} thru de-embedded from itself ${reflects(thru.reflectionDb)}, ` +
      `and is within ${thru.gainDb.toFixed(3)} dB and ${thru.degrees.toFixed(2)}° of a perfect one.` +
      (isExact
        ? ` That is so by construction: it takes ${lines.length === 1 ? "a second line" : "a known device"} to test the halves.`
        : ""),
    ...lines.map(({ delaySeconds, usableHz, reflectionDb }, at) => {
      const where = usableHz.length > 0 ? `at ${spansInWords(usableHz)}` : "nowhere";
      const check = lines.length > 1 ? ` De-embedded, it ${reflects(reflectionDb)}.` : "";
      return `Line ${at + 1} is ${formatQuantity(delaySeconds, "s", 3)} longer than the thru, and lies 20° to 160° from it ${where}.${check}`;
    }),
  ];
}
