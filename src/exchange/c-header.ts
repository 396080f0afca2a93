import { tableOrigins, tableTitle } from "../analysis/stored-table.js";
import type { Board } from "../board/board.js";
import { isCode } from "../board/controls.js";
import { isOfTraces } from "../findings/finding.js";
import type { StoredTable } from "../records/records.js";
import { allEntries, USUAL_LIMITS } from "../tuning/table.js";
import { findingInWords } from "./carried.js";

/**
 * A self-contained header, valid as C99 and as C++. Every name in it starts with `prefix`. The table's `board` says
 * which controls take codes and not volts.
 */
export function cHeader(stored: StoredTable, prefix: string, board?: Board | null): string {
  const [lower, upper] = [prefix.toLowerCase(), prefix.toUpperCase()];
  const entries = allEntries(stored.table);
  const bands = stored.table.bands.map(({ name }) => name);
  const scenarios = [...new Set(entries.map(({ scenario }) => scenario))];
  const controls = Object.keys(entries[0].bias);
  const banks = controls.filter((control) => board && isCode(board, control));
  const hasCodes = banks.length === controls.length || entries.every(({ codes }) => codes !== null);
  const listsCodes = hasCodes || banks.length > 0;
  const numbers = (value: (control: string) => number | undefined): string =>
    `{${controls.map((control) => Math.round(value(control) ?? 0) + 0).join(", ")}}`;
  const row = (band: string, scenario: string): string => {
    const entry = entries.find((each) => each.band === band && each.scenario === scenario);
    const codeOf = (control: string): number | undefined =>
      banks.includes(control) ? entry?.bias[control] : hasCodes ? entry?.codes?.[control] : 0;
    const fields = [
      ...(listsCodes ? [numbers(codeOf)] : []),
      numbers((control) => (entry && !banks.includes(control) ? entry.bias[control] * 1000 : 0)),
      Number(entry?.meetsMatch ?? false),
      Number(entry !== undefined),
    ];
    return `        {${fields.join(", ")}}, /* ${commentText(scenario)} */`;
  };
  const codeNotes = banks.length > 0 ? [`the code of ${banks.join(", ")}`] : [];
  if (hasCodes && banks.length < controls.length)
    codeNotes.push("DAC codes; negative where a relay or a signed DAC reverses the polarity");
  // The findings that stop are among the origins.
  const remarks = stored.table.findings.filter((found) => found.effect === "notes" && isOfTraces(found));
  const origins = [
    `Lookup ${tableTitle(stored)}, built by tunebench at ${stored.createdAt}.`,
    ...tableOrigins(stored),
    ...remarks.map(findingInWords),
  ];

  return [
    "/*",
    ...origins.map((line) => ` * ${commentText(line)}`),
    " */",
    `#ifndef ${upper}_TABLE_H`,
    `#define ${upper}_TABLE_H`,
    "",
    "#include <stdint.h>",
    "",
    `#define ${upper}_BOARD ${stringLiteral(stored.board)}`,
    `#define ${upper}_SERIAL ${stringLiteral(stored.serial ?? "")}`,
    `#define ${upper}_VERSION ${stored.version}`,
    `#define ${upper}_HAS_CODES ${Number(hasCodes)}`,
    "",
    ...enumeration(prefix, "band", bands),
    ...enumeration(prefix, "scenario", scenarios),
    ...enumeration(prefix, "control", controls),
    `struct ${lower}_entry {`,
    ...(listsCodes
      ? [`    int32_t codes[${upper}_CONTROL_COUNT]; /* ${commentText(codeNotes.join("; else "))} */`]
      : []),
    `    int32_t millivolts[${upper}_CONTROL_COUNT];${banks.length > 0 ? " /* 0 for a control that takes a code */" : ""}`,
    `    uint8_t matched; /* 1 where the reflection is at most ${(stored.table.limits ?? USUAL_LIMITS).reflectionDb} dB over the whole band */`,
    "    uint8_t present; /* 0 where the table has no entry for this band and scenario */",
    "};",
    "",
    `static const struct ${lower}_entry ${lower}_table[${upper}_BAND_COUNT][${upper}_SCENARIO_COUNT] = {`,
    ...bands.flatMap((band) => [
      `    { /* ${commentText(band)} */`,
      ...scenarios.map((scenario) => row(band, scenario)),
      "    },",
    ]),
    "};",
    "",
    "/* A null pointer where the table has no entry. */",
    `static inline const struct ${lower}_entry *${lower}_lookup(enum ${lower}_band band, enum ${lower}_scenario scenario)`,
    "{",
    `    return ${lower}_table[band][scenario].present ? &${lower}_table[band][scenario] : 0;`,
    "}",
    "",
    "#endif",
    "",
  ].join("\n");
}

/**
 * A name that has nothing but its letters outside ASCII to tell it from the others spells out their code points, as
 * U5DE6 for 左. Names that still come out the same get a number.
 */
function enumeration(prefix: string, kind: string, names: readonly string[]): string[] {
  const start = `${prefix}_${kind}_`.toUpperCase();
  const taken = new Set(["COUNT"]);
  const wordsOf = (name: string): string =>
    name
      .toUpperCase()
      .match(/[A-Z0-9]+/g)
      ?.join("_") ?? "";
  const codePoint = (character: string): string => ` U${character.codePointAt(0)?.toString(16).padStart(4, "0")} `;
  const members = names.map((name) => {
    const isTelling =
      wordsOf(name) !== "" && names.every((other) => other === name || wordsOf(other) !== wordsOf(name));
    const plain = wordsOf(isTelling ? name : name.replace(/\P{ASCII}/gu, codePoint)) || "UNNAMED";
    let unique = plain;
    for (let copy = 2; taken.has(unique); copy++) unique = `${plain}_${copy}`;
    taken.add(unique);
    return `    ${start}${unique}, /* ${commentText(name)} */`;
  });
  return [`enum ${prefix.toLowerCase()}_${kind} {`, ...members, `    ${start}COUNT`, "};", ""];
}

/** Nothing that opens or closes a comment, forms a trigraph, continues the line or cannot be seen. Other scripts stay, in UTF-8. */
function commentText(text: string): string {
  return text.replace(/[^ \p{L}\p{M}\p{N}\p{P}\p{S}]|[*?]|\\(?= *$)/gu, "_");
}

function stringLiteral(text: string): string {
  const characters = Array.from(new TextEncoder().encode(text), (byte) => {
    const character = String.fromCharCode(byte);
    return /[^ -~]|["\\?]/.test(character) ? `\\${byte.toString(8).padStart(3, "0")}` : character;
  });
  return `"${characters.join("")}"`;
}
