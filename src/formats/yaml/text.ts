import { Lexer } from "yaml";
import { refuse } from "../text/source.js";

export const MAX_DEPTH = 50;
const MAX_TOKENS = 50_000;

/** Undoes what a word processor or a web page does to YAML. Text inside a value keeps its dashes and apostrophes. */
export function retyped(text: string): string {
  return text
    .replace(/\r\n?/g, "\n")
    .replace(/^```.*/gm, "")
    .replace(/[\u00a0\u2000-\u200a\u202f\u3000]/g, " ")
    .replace(/[\u200b\ufeff]|[^\P{Cc}\n\t]/gu, "")
    .replace(/[\u2010-\u2014\u2212](?<=(?:^[ \t]{0,200}|[:[{,-][ \t]{0,40}).)(?=[\d.]|[ \t])/gm, "-")
    .replace(
      /(?=[“”„«‘’‚])(?<=^[ \t]{0,200}|[:-][ \t]{1,40}|[[{,][ \t]{0,40})(?:[“”„«]([^“”«»\n]{0,1000})[“”»"]|[‘’‚]([^‘’\n]{0,1000})[‘’'])(?=[ \t]{0,40}(?:$|[,:\]}#]))/gm,
      (_, double?: string, single?: string) => `'${(double ?? single ?? "").replaceAll("'", "''")}'`,
    );
}

/** The text as editors with the usual tab widths show it; just the text where no tab indents a line. */
export function tabReadings(text: string): string[] {
  const readings = [2, 4, 8].map((width) =>
    text.replace(/^[ \t]*(?:-[ \t]+)?/gm, (indent) =>
      indent.split("\t").reduce((before, after) => before + " ".repeat(width - (before.length % width)) + after),
    ),
  );
  return [...new Set(readings)];
}

/** The parser's time and memory grow with nesting and with the number of tokens, so both are bounded before it runs. */
export function checkComplexity(text: string, file: string): void {
  let [tokens, line, brackets, indicators] = [0, 1, 0, 0];
  let previous = "";
  for (const token of new Lexer().lex(text)) {
    if (token === "\n") [line, indicators] = [line + 1, 0];
    else if (token === "[" || token === "{") brackets++;
    else if (token === "]" || token === "}") brackets = Math.max(0, brackets - 1);
    else if (brackets === 0 && (token === "-" || token === "?" || token === ":")) indicators++;
    else if (/^ {400}/.test(token) && previous === "\n") indicators = Infinity;
    previous = token;
    if (brackets + indicators > MAX_DEPTH)
      refuse({ file }, line, `nested deeper than the limit of ${MAX_DEPTH} levels.`, "too-large");
    if (++tokens > MAX_TOKENS)
      refuse({ file }, line, "more than the limit of 50,000 words, spaces and signs for a YAML file.", "too-large");
  }
}
