import { note, refuse, type Source, unsupported } from "../text/source.js";
import { LOST, quoted } from "../text/text.js";
import { type Column, type Element, parseElement } from "./elements.js";
import { HZ_PER_UNIT, type PairFormat, type ParameterKind } from "./option-line.js";
import type { Table } from "./shape.js";

/** "first" and "second" are a pair in the file's own format. */
type Part = "re" | "im" | "db" | "mag" | "deg" | "rad" | "first" | "second";

/** What a column's title says that it holds. */
export interface Heading extends Element {
  readonly kind: ParameterKind;
  /** Undefined where the title names only the parameter. */
  readonly part: Part | "other" | undefined;
}

const PARAMETER =
  /(?:^|[^a-z]|re|real|im|db|mag|magnitude|ang|angle|arg|phase|deg)([SYZ])\s?(\d\d(?!\d)|[[(]\s?\d+\s?,\s?\d+\s?[\])]|\d+[_,]\d+)/gi;
const PARTS: readonly (readonly [RegExp, Heading["part"]])[] = [
  [/swr|delay|\bmem|ohm|Ω|smith|imped|admit/i, "other"],
  [/\brad(?:ians?)?\b/i, "rad"],
  [/\b(?:deg(?:rees?)?|phase|ph|ang(?:le)?|arg)\b|°/i, "deg"],
  [/\b(?:db|log|logmag|mlog)\b/i, "db"],
  [/\b(?:re|real|r)\b/i, "re"],
  [/\b(?:im|imag|imaginary|i)\b/i, "im"],
  [/\b(?:mag|magnitude|lin|linmag|mlin|abs)\b/i, "mag"],
];

/** Reads `S21(DB)`, `re:Trc1_S21`, `S21 Phase(°)`, `dB(S(2,1))`, `s21_deg`, `S[2,1]`, `n21x` and their like. */
export function parseHeading(title: string): Heading | undefined {
  if (title.length > 200) return undefined;
  const [, indices, half] = /^n(\d\d|\d+_\d+)([xy])$/i.exec(title) ?? [];
  const paired = half ? parseElement(indices) : undefined;
  if (paired) return { ...paired, kind: "S", part: /x/i.test(half) ? "first" : "second" };
  // A trace keeps its name when its parameter is changed, so in "S11_S21" the last one counts.
  const match = [...title.matchAll(PARAMETER)].at(-1);
  const element = match && parseElement(match[2]);
  if (!element) return undefined;
  const before = title
    .slice(0, match.index + match[0].length - match[2].length)
    .trimEnd()
    .slice(0, -1);
  const words = `${before} ${title.slice(match.index + match[0].length)}`.replace(/_|Trc\d*/gi, " ");
  const kind = match[1].toUpperCase() as ParameterKind;
  const told = kind === "S" ? words : words.replace(/ohm|Ω/i, "");
  return { ...element, kind, part: PARTS.find(([pattern]) => pattern.test(told))?.[1] };
}

/** For the title of a frequency column: hertz per unit, or null where it names no unit. */
export function frequencyUnit(title: string): number | null | undefined {
  const match =
    /^(?:(?:freq[a-z]*|stimulus|f)\d*(?![a-z\d])[\s_.,/([]*(?:in )?([kmgt]?hz)?|([kmgt]?hz))[\s\])]*$/i.exec(
      title.replace(/^freq([kmgt]?hz)/i, "freq $1"),
    );
  return match ? (HZ_PER_UNIT.get((match[1] ?? match[2] ?? "").toUpperCase()) ?? null) : undefined;
}

export interface Trace {
  readonly title: string;
  readonly heading: Heading | undefined;
  /** Its place in a row. */
  readonly at: number;
}

/** The halves that make a complex value, and its format. */
const PAIRS: readonly (readonly [Part, Part, PairFormat?])[] = [
  ["re", "im", "RI"],
  ["first", "second"],
  ["db", "deg", "DB"],
  ["db", "rad", "DB"],
  ["mag", "deg", "MA"],
  ["mag", "rad", "MA"],
];

/** The two traces of a column that holds a complex value. */
export function halvesOf(title: string, heading: Heading, at: number, format?: PairFormat): Trace[] {
  const [first, second] = PAIRS.find((pair) => pair[2] === format) ?? [];
  return [first, second].map((part, half) => ({ title, heading: { ...heading, part }, at: at + half }));
}

export type Pairing = Pick<Table, "kind" | "columns">;

/**
 * Pairs up the two halves of each parameter: S if there is any, else Z or Y. What cannot be used is left out with a
 * warning, or named as the reason where nothing is left.
 */
export function pairTraces(source: Source, line: number, traces: readonly Trace[], usual: PairFormat = "RI"): Pairing {
  const kinds = new Set(traces.map(({ heading }) => heading?.kind));
  const kind = (["S", "Z", "Y"] as const).find((each) => kinds.has(each)) ?? refuseTraces(source, line, traces);
  const byElement = new Map<string, { element: Element; title: string; places: Map<Heading["part"], number> }>();
  for (const { title, heading, at } of traces) {
    if (heading?.kind !== kind) continue;
    // A lost unit is the ° of a phase, but elsewhere it may be the Ω of an impedance.
    const isUnclear = heading.part ? heading.part !== "deg" && /[[(]\ufffd+[\])]/.test(title) : title.includes(LOST);
    if (isUnclear) refuse(source, line, `${quoted(title)} does not say what it holds.`, "not-utf8");
    const key = `${heading.row},${heading.column}`;
    const found = byElement.get(key) ?? { element: heading, title, places: new Map() };
    if (!found.places.has(heading.part)) found.places.set(heading.part, at);
    else if (heading.part !== "other")
      note(source, "left-out", `"${title}" repeats an earlier trace, and is left out.`);
    byElement.set(key, found);
  }
  let firstFault: string | undefined;
  const columns = [...byElement.values()].flatMap(({ element: { row, column }, title, places }): Column | [] => {
    for (const [a, b, format = usual] of PAIRS) {
      const [first, second] = [places.get(a), places.get(b)];
      if (first !== undefined && second !== undefined)
        return { row, column, format, first, second, inRadians: b === "rad" };
    }
    const fault = places.has("db") || places.has("mag") ? "magnitude only, with no phase" : "not a whole complex value";
    note(source, "left-out", `"${title}" is ${fault}, and is left out.`);
    firstFault ??= `${quoted(title)} is ${fault}, which cannot be represented.`;
    return [];
  });
  if (columns.length === 0) unsupported(source, line, `${firstFault} Save real and imaginary parts, or Touchstone.`);
  return { kind, columns };
}

/** The titles of traces that are something else, and what to do then. */
const OTHER_TRACES = [
  [/S_?[dcs][dcs]_?[[(]?\d/i, "mixed-mode parameters, which cannot be represented. Save them as single-ended."],
  [/^(?:[A-D]|R\d?|[ab]\d)(?:\/\w+)?,\s?\d/, "receiver readings, not S-parameters. Save S-parameter traces."],
] as const;

/** Refuses a file none of whose traces is an S-parameter, and says what they are instead. */
export function refuseTraces(source: Source, line: number | null, traces: readonly { title: string }[]): never {
  const titles = traces.map(({ title }) => title.replaceAll('"', ""));
  const list = titles.slice(0, 4).map(quoted).join(", ") + (titles.length > 4 ? ", …" : "");
  const [, other] = OTHER_TRACES.find(([pattern]) => titles.some((title) => pattern.test(title))) ?? [];
  unsupported(source, line, other ? `${list} are ${other}` : `it holds no S-parameters${list && `, only ${list}`}.`);
}
