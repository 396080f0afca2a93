import { remembering } from "../base/remember.js";
import { plainCharacters } from "../formats/text/text.js";

const SETTING =
  /(?<!\w)([a-z]\w{0,30}(?: [a-z]\w{0,30})?(?: ?[([][^\])]{1,6}[\])])?)\s{0,9}[=:]\s{0,9}['"]?([+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?(?![\d.]|[-:/]\d)(?: ?(?:℃|(?:°|\ufffd|deg(?:rees?)?) ?[cfk]\b|(?:celsius|kelvin|[°%a-zµ]{1,4})\b(?!\s?[=:])))?)/gi;

const settingsInOne = remembering((comment) =>
  [...plainCharacters(comment).matchAll(SETTING)].flatMap(([, name, value]) =>
    /date|time/i.test(name) ? [] : [[name, value]],
  ),
);

/** The numbers that comments give a name, as in `T = 25 C`. */
export function settingsIn(comments: readonly string[]): Record<string, string> {
  return Object.fromEntries(comments.flatMap(settingsInOne));
}
