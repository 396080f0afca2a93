import { remembering } from "../../base/remember.js";
import { isPlainCodeName, isVoltageName } from "../../base/voltage-name.js";
import { sameName } from "../../formats/csv/voltage-table.js";
import { letteredIn, type Spelling, spellingsIn } from "./spelling.js";

/** A number that is read as a voltage or a code. */
export interface Meaning extends Spelling {
  /** Undefined for a bare `3V5`. */
  readonly name?: string;
  /** Set where it may be a version or a count, as in v2 and bias3. */
  readonly weak?: boolean;
}

/** The meanings of one number in a path. With several it is ambiguous. */
export type Mention = readonly Meaning[];

const PLAIN_LABEL =
  /^(?:v_?(?:tun(?:e|ing)?|ctr?l|cont(?:rol)?|bias|rev|var|dc|[dg]s?|[bcrt]|[bc]e|cb|cc|dd|ee|ss|in|out|set)|u_?(?:tune|bias|ctrl|dc)|(?:bias|tun(?:e|ing)|control)?_?volt(?:s|age)?)$/i;

/** Whether a name stands for a voltage so plainly that its value needs no unit, as Vtune does and v does not. */
export function isPlainLabel(name: string): boolean {
  return PLAIN_LABEL.test(name);
}

/**
 * Makes the function that finds the voltages in a path without a pattern: `U_DC1=1.5`, `Vtune12`, `V0.5` or `3V5`. A
 * folder's name counts only where it names a control outright. `codes` are the controls that take no volts.
 */
export function mentionFinder(controls: readonly string[], codes: readonly string[]): (path: string) => Mention[] {
  const spelled = controls
    .map((control) => [...control.replace(/[^a-z\d]/gi, "")].join("[_ ]?"))
    .filter((spelling) => spelling.length > 1);
  const control = `(?<![a-z])(${[...spelled, String.raw`U[_ ]?DC[_ ]?\d`].join("|")})`;
  const [anywhere, atEnd] = [new RegExp(control, "gi"), new RegExp(String.raw`${control}(?:[_ -]|\s?=\s?)?$`, "i")];
  const hint = new RegExp(`[uv=]|bias|tun|${control}`, "i");

  const inPart = (path: string, from: number, isFolder: boolean): Mention[] => {
    // The names of a large sweep mostly hold no voltage, and this spares a tenth of its import.
    if (!hint.test(path.slice(from))) return [];
    const names = Array.from(path.matchAll(anywhere), ({ 0: name, index }) => [index, index + name.length]);
    const controlAt = ({ start }: Spelling): string | undefined =>
      atEnd.exec(path.slice(0, start))?.[1].replace(/^U[_ ]?DC[_ ]?/i, "U_DC");
    const lettered = (codes.length > 0 ? letteredIn(path) : []).filter(
      (each) => each.start >= from && codes.some((code) => sameName(code, controlAt(each) ?? "")),
    );
    const spellings = [...spellingsIn(path, from), ...lettered].filter(
      ({ start, isPart }) => !isPart && !names.some(([first, end]) => start >= first && start < end),
    );
    return overlapping(spellings).flatMap((ways) => {
      const meanings = ways.map((way) =>
        isFolder && !controlAt(way) ? undefined : meaningOf(path, way, controlAt(way)),
      );
      // Once dut0_5V is a voltage in one reading, it may be one in each.
      const all = ways.flatMap((way, at): Meaning | [] => meanings[at] ?? (way.unit === "" ? [] : way));
      return meanings.some(Boolean) ? [all] : [];
    });
  };
  const inFolders = remembering((folders) => inPart(folders, 0, true), { longest: 1000 });
  return (path) => {
    const from = path.lastIndexOf("/") + 1;
    const all = [...inFolders(path.slice(0, from)), ...inPart(path, from, false)];
    const isRepeated = ([{ name = "", start }]: Mention): boolean =>
      start < from && all.some(([later]) => later.start > start && sameName(later.name ?? "", name));
    return all.filter((mention) => !isRepeated(mention));
  };
}

/** The spellings in groups that share characters, from left to right. */
export function overlapping(spellings: readonly Spelling[]): Spelling[][] {
  const groups: Spelling[][] = [];
  for (const spelling of spellings.toSorted((a, b) => a.start - b.start)) {
    const last = groups.at(-1);
    if (last?.some(({ end }) => spelling.start < end)) last.push(spelling);
    else groups.push([spelling]);
  }
  return groups.map((group) => group.sort((a, b) => spellings.indexOf(a) - spellings.indexOf(b)));
}

/** The number is the index of a name, as in V1=2, V1_2V and Vt1_2.5, and the value comes next. */
const AFTER_INDEX = /^(?: ?=|[_ -]+\d+ ?m?V|_-?\d+[.,p]\d+(?:m?V|(?![a-z\d])))/i;

function meaningOf(path: string, spelling: Spelling, control: string | undefined): Meaning | undefined {
  const [before, after] = [path.slice(0, spelling.start), path.slice(spelling.unitEnd)];
  const hasUnit = /V/i.test(path.slice(spelling.start, spelling.unitEnd));
  if (!hasUnit && /^[a-zµ%°]/i.test(after) && !/^V[a-z]+[_=]?[+-]?\d/.test(after)) return undefined;
  if (control) return { ...spelling, name: control };
  const assigned = /(?<![a-z\d])((?:[uv]_)?[a-z][a-z\d]*) ?= ?$/i.exec(before)?.[1];
  if (assigned)
    return isVoltageName(assigned) || isPlainCodeName(assigned) || (hasUnit && !spelling.split)
      ? { ...spelling, name: assigned }
      : undefined;
  const [, digit, word = "", index = "", gap = ""] = /(\d?)([a-z]+)(\d*)([_ .-]?)$/i.exec(before) ?? [];
  // In dutVtune3 a capital starts the voltage's name. The V of 5V_2 starts nothing.
  const label = /(?<=[a-z]{2})V[a-z]*$/.exec(word)?.[0] ?? (digit && /^m?V(?:olts?|dc)?$/i.test(word) ? "" : word);
  if (hasUnit) {
    if (isVoltageName(label + index)) return { ...spelling, name: label + index };
    // In dut15V and BZX3V3 the number ends a word.
    return /[a-z][\d.]$/i.test(path.slice(0, spelling.start + 1)) ? undefined : spelling;
  }
  const isWhole = /^\d+$/.test(spelling.digits);
  if (isWhole && (index !== "" || (gap === "" && AFTER_INDEX.test(after)))) return undefined;
  if (isPlainLabel(label)) return { ...spelling, name: label + index };
  return /^(?:[uv][a-z]?|bias|tun(?:e|ing))$/i.test(label)
    ? { ...spelling, name: label + index, weak: true }
    : undefined;
}
