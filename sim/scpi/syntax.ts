/** One command or query of a message, with its header resolved from the root. */
export interface ScpiUnit {
  readonly header: string;
  readonly args: readonly string[];
}

/** Splits a message at ";". A header that starts with neither ":" nor "*" continues the path of the one before. */
export function parseMessage(message: string): ScpiUnit[] {
  let path = "";
  return splitOutside(message, ";")
    .filter((text) => text !== "")
    .map((text) => {
      const end = text.search(/\s|$/);
      const [written, rest] = [text.slice(0, end), text.slice(end).trim()];
      const header = written.startsWith("*") ? written : written.startsWith(":") ? written.slice(1) : path + written;
      if (!written.startsWith("*")) path = header.slice(0, header.lastIndexOf(":") + 1);
      return { header, args: rest === "" ? [] : splitOutside(rest, ",") };
    });
}

/** Splits at a separator that stands outside quotes and channel lists. */
function splitOutside(text: string, separator: string): string[] {
  const parts: string[] = [];
  let [start, closer] = [0, ""];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (closer !== "") closer = character === closer ? "" : closer;
    else if (character === '"' || character === "'") closer = character;
    else if (character === "(") closer = ")";
    else if (character === separator) {
      parts.push(text.slice(start, at).trim());
      start = at + 1;
    }
  }
  return [...parts, text.slice(start).trim()];
}

/** "FREQuency" gives "FREQ". */
export function shortForm(keyword: string): string {
  return keyword.replace(/[a-z]/g, "");
}

/**
 * Compiles a header as manuals write it: `[SENSe#:]BANDwidth|BWIDth[:RESolution]?`. Only a keyword's capitals or its
 * whole length match, in any case; brackets are optional, and "#" captures a numeric suffix.
 */
export function headerPattern(header: string): RegExp {
  const spellings = (keywords: string): string[] => keywords.split("|").flatMap((word) => [word, shortForm(word)]);
  const signs: Record<string, string> = { "[": "(?:", "]": ")?", "#": "(\\d*)", "?": "\\?", "*": "\\*" };
  const source = header.replace(
    /[A-Za-z][\w|]*|[[\]#?*]/g,
    (token) => signs[token] ?? `(?:${spellings(token).join("|")})`,
  );
  return new RegExp(`^${source}$`, "i");
}
