import { remembering } from "../base/remember.js";

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const MONTH = `(${MONTHS.join("|")})[a-z]{0,6}\\.?`;
const TIME = /(\d{1,2}):(\d\d)(?::(\d\d))?(?:\.\d+)?(?:\s?([ap])\.?m\b)?/i;

type Day = readonly [year: number, month: number, day: number];

/** Each way of writing a day, and the order of year, month and day among its three parts. */
const SPELLINGS: readonly (readonly [RegExp, Day])[] = [
  [/\b(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)/, [1, 2, 3]],
  [new RegExp(`\\b${MONTH} (\\d\\d?),? (\\d{4})\\b`, "i"), [3, 1, 2]],
  [new RegExp(`\\b(\\d\\d?)\\.?[-/ ]${MONTH}[-/ ,]+(\\d{4})\\b`, "i"), [3, 2, 1]],
  [new RegExp(`\\b(\\d{4})[- ]${MONTH}[- ](\\d\\d?)\\b`, "i"), [1, 2, 3]],
  [/(?<![\d.])(\d\d?)\.(\d\d?)\.(\d{4})(?![\d.])/, [3, 2, 1]],
];

/**
 * When a file says that it was measured. Instruments write no time zone, so theirs is taken to be this computer's.
 * A day such as 03/04/2020, which could be in either month, is no date.
 */
export function dateIn(comments: readonly string[]): string | undefined {
  let best: Dated | undefined;
  for (const comment of comments) {
    const dated = /(?:19|20)\d\d/.test(comment) ? datedBy(comment) : undefined;
    if (dated && (!best || dated.rank > best.rank)) best = dated;
  }
  return best?.at;
}

interface Dated {
  readonly at: string;
  /** A comment that says "date" or gives a time is the likelier one. */
  readonly rank: number;
}

const datedBy = remembering((comment): Dated | undefined => {
  if (/\\|\b(?:due|built|build|cal\w*|version|copyright|firmware)\b/i.test(comment)) return undefined;
  const date = parseDate(comment.replace(/\s+/g, " "));
  if (!date || Number.isNaN(date.getTime())) return undefined;
  return { at: date.toISOString(), rank: (/\bdate\b/i.test(comment) ? 2 : 0) + (TIME.test(comment) ? 1 : 0) };
});

function parseDate(comment: string): Date | undefined {
  const zoned = /\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)/.exec(comment);
  if (zoned) return new Date(zoned[0]);
  // CITI: CONSTANT TIME 1999 02 26 17 33 53.25
  const text = comment.replace(/^CONSTANT TIME (\d+) (\w+) (\d+) (\d+) (\d+) /i, "$1-$2-$3 $4:$5:");
  const [, hours = 0, minutes = 0, seconds = 0, half] = TIME.exec(text) ?? [];
  const day = dayIn(text.replace(TIME, "").replace(/\s+/g, " "), half !== undefined);
  if (!day || day[0] < 1970 || day[0] > 2200) return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const date = new Date(day[0], day[1] - 1, day[2], hour, Number(minutes), Number(seconds));
  return date.getMonth() === day[1] - 1 && date.getDate() === day[2] ? date : undefined;
}

function dayIn(text: string, twelveHourClock: boolean): Day | undefined {
  for (const [pattern, order] of SPELLINGS) {
    const match = pattern.exec(text);
    if (!match) continue;
    const numberOf = (part: number): number => MONTHS.indexOf(match[part].toLowerCase()) + 1 || Number(match[part]);
    return [numberOf(order[0]), numberOf(order[1]), numberOf(order[2])];
  }
  const [, first, second, year] = (/\b(\d\d?)[-/](\d\d?)[-/](\d{4})\b/.exec(text) ?? []).map(Number);
  if (first > 12) return [year, second, first];
  // AM and PM mark the American form, which starts with the month.
  return second > 12 || (year && (first === second || twelveHourClock)) ? [year, first, second] : undefined;
}
