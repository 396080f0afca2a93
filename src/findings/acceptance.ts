import { suggest } from "../base/suggest.js";
import { InputError } from "./errors.js";
import { type Finding, objects, worded } from "./finding.js";
import { acceptAdvice, type Place } from "./kind.js";
import { isCode, KINDS } from "./table.js";

/** Why a word is not a code that a user can accept, as a clause. Undefined if it is one. */
export function whyNotAcceptable(word: string): string | undefined {
  if (isCode(word)) {
    const { effect } = KINDS[word];
    return effect === "notes" || effect === "stops"
      ? undefined
      : `"${word}" is an error, after which no run can go on.`;
  }
  const known = Object.entries(KINDS).flatMap(([code, { effect }]) => (effect === "stops" ? code : []));
  return `no finding has the code "${word}". ${suggest(word, known)}`;
}

/** Reads the codes that a user accepts. Each text may be a list with commas. */
export function parseAccepted(texts: readonly string[]): string[] {
  const words = [...new Set(texts.flatMap((text) => text.split(/[\s,]+/)).filter(Boolean))];
  const [why] = words.flatMap((word) => whyNotAcceptable(word) ?? []);
  if (why) throw new InputError(`Cannot accept that: ${why}`);
  return words;
}

/** The finding, marked as accepted if it would stop the work and its code is among those that the user accepts. */
export function withAcceptance(found: Finding, accepted: readonly string[] = []): Finding {
  return found.effect === "stops" && accepted.includes(found.code) ? worded({ ...found, accepted: true }) : found;
}

/** How to go on despite the findings that stopped a run. Empty if none did. */
export function howToAccept(findings: readonly Finding[], at: Place): string {
  const codes = [
    ...new Set(findings.filter((found) => found.effect === "stops" && objects(found)).map(({ code }) => code)),
  ];
  if (codes.length === 0) return "";
  return `To go on despite that, ${acceptAdvice(at, codes)}.`;
}
