import type { StoredTable } from "../run/records.js";
import { tableOrigins, tableTitle } from "./stored-table.js";
import { allEntries, type TableEntry } from "./table.js";

/** A self-contained header, valid as C99 and as C++. Every name in it starts with `prefix`. */
export function cHeader(stored: StoredTable, prefix: string): string {
  const [lower, upper] = [prefix.toLowerCase(), prefix.toUpperCase()];
  const entries = allEntries(stored.table);
  const bands = stored.table.bands.map(({ name }) => name);
  const scenarios = [...new Set(entries.map(({ scenario }) => scenario))];
  const controls = Object.keys(entries[0].bias);
  const hasCodes = entries[0].codes !== null;
  const numbers = (values: number[]): string => `{${values.map((value) => Math.round(value) + 0).join(", ")}}`;
  const row = ({ bias, codes, meetsMatch, scenario }: TableEntry): string => {
    const fields = [
      ...(codes ? [numbers(controls.map((control) => codes[control]))] : []),
      numbers(controls.map((control) => bias[control] * 1000)),
      Number(meetsMatch),
    ];
    return `        {${fields.join(", ")}}, /* ${commentText(scenario)} */`;
  };

  return [
    "/*",
    ...[`Lookup ${tableTitle(stored)}, built by tunebench at ${stored.createdAt}.`, ...tableOrigins(stored)].map(
      (line) => ` * ${commentText(line)}`,
    ),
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
    ...(hasCodes
      ? [`    int32_t codes[${upper}_CONTROL_COUNT]; /* DAC codes; negative where the polarity is reversed */`]
      : []),
    `    int32_t millivolts[${upper}_CONTROL_COUNT];`,
    "    uint8_t matched; /* 1 where the reflection is at most -6 dB over the whole band */",
    "};",
    "",
    `static const struct ${lower}_entry ${lower}_table[${upper}_BAND_COUNT][${upper}_SCENARIO_COUNT] = {`,
    ...bands.flatMap((band) => [
      `    { /* ${commentText(band)} */`,
      ...entries.filter((entry) => entry.band === band).map(row),
      "    },",
    ]),
    "};",
    "",
    `static inline const struct ${lower}_entry *${lower}_lookup(enum ${lower}_band band, enum ${lower}_scenario scenario)`,
    "{",
    `    return &${lower}_table[band][scenario];`,
    "}",
    "",
    "#endif",
    "",
  ].join("\n");
}

/** Names that differ only in what an identifier cannot hold get a number. */
function enumeration(prefix: string, kind: string, names: readonly string[]): string[] {
  const start = `${prefix}_${kind}_`.toUpperCase();
  const taken = new Set(["COUNT"]);
  const members = names.map((name) => {
    const plain =
      name
        .toUpperCase()
        .replace(/[^A-Z0-9]+/g, "_")
        .replace(/^_|_$/g, "") || "UNNAMED";
    let unique = plain;
    for (let copy = 2; taken.has(unique); copy++) unique = `${plain}_${copy}`;
    taken.add(unique);
    return `    ${start}${unique}, /* ${commentText(name)} */`;
  });
  return [`enum ${prefix.toLowerCase()}_${kind} {`, ...members, `    ${start}COUNT`, "};", ""];
}

/** Nothing that opens or closes a comment, forms a trigraph, or continues the line. */
function commentText(text: string): string {
  return text.replace(/[^ -~]|[*?]|\\(?= *$)/g, "_");
}

function stringLiteral(text: string): string {
  const characters = Array.from(new TextEncoder().encode(text), (byte) => {
    const character = String.fromCharCode(byte);
    return /[^ -~]|["\\?]/.test(character) ? `\\${byte.toString(8).padStart(3, "0")}` : character;
  });
  return `"${characters.join("")}"`;
}
