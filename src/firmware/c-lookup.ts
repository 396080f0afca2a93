import { describeConditions } from "../base/conditions.js";
import type { Band } from "../rf/bands.js";
import { limitsOf } from "../tuning/table.js";
import { braced, type Code, commentText, floatLiteral, identifiers } from "./c-text.js";
import type { Contents, Row } from "./contents.js";

/** The entries, and the functions that find one by band or frequency. */
export function entriesCode(c: Code, contents: Contents): string {
  const { stored, board, banks, scenarios, hasCodes, listsCodes } = contents;
  const { bands } = stored.table;
  const codeNotes = banks.length > 0 ? [`the code of ${banks.join(", ")}`] : [];
  if (hasCodes && banks.length < board.controls.length)
    codeNotes.push("DAC codes; negative where a relay or a signed DAC reverses the polarity");
  const codes = c`    int32_t codes[TUNER_CONTROL_COUNT]; /* ${commentText(codeNotes.join("; else "))} */\n`;
  const bandNames = bands.map(({ name }) => name);
  return c`
${enumeration(c, "band", bandNames)}
${enumeration(c, "scenario", scenarios)}
${enumeration(c, "control", board.controls)}
struct tuner_entry {
${listsCodes ? codes : ""}    int32_t millivolts[TUNER_CONTROL_COUNT];${banks.length > 0 ? " /* 0 for a control that takes a code */" : ""}
    uint8_t matched; /* 1 where the reflection is ${matchedInWords(contents)} over the whole band */
    uint8_t present; /* 0 where the table has no entry for this band and scenario */
};

static const struct tuner_entry tuner_table[TUNER_BAND_COUNT][TUNER_SCENARIO_COUNT] = {
${setRows(contents, 0, "    ")}
};

static inline const struct tuner_entry *tuner_impl_find(const struct tuner_entry (*table)[TUNER_SCENARIO_COUNT],
                                                        enum tuner_band band, enum tuner_scenario scenario)
{
    if ((unsigned)band >= TUNER_BAND_COUNT || (unsigned)scenario >= TUNER_SCENARIO_COUNT) return 0;
    return table[band][scenario].present ? &table[band][scenario] : 0;
}

/* A null pointer where the table has no entry. */
static inline const struct tuner_entry *tuner_lookup(enum tuner_band band, enum tuner_scenario scenario)
{
    return tuner_impl_find(tuner_table, band, scenario);
}

/* The narrowest band or channel that holds a frequency, and on an edge that two share, the upper one. Where none does it
 * is TUNER_BAND_COUNT, for which every lookup gives a null pointer. */
static inline enum tuner_band tuner_band_at(uint64_t hz)
{
    static const struct { uint64_t start, stop; enum tuner_band band; } ranges[] = {
${rangeRows(c, bands)}
    };
    size_t at;
    for (at = 0; at < sizeof ranges / sizeof ranges[0]; at++)
        if (hz >= ranges[at].start && hz <= ranges[at].stop) return ranges[at].band;
    return TUNER_BAND_COUNT;
}
`;
}

/** The handle through which firmware reaches the compiled table or a loaded one, and the choice among conditions. */
export function handleCode(c: Code, contents: Contents): string {
  const { sets, stored, adaptive } = contents;
  const titleOf = (at: number): string => describeConditions(sets[at], stored.table.units) || "all conditions";
  const each = sets.map(
    (_, at) => `    { /* ${commentText(titleOf(at))} */\n${setRows(contents, at, "        ")}\n    },`,
  );
  const bySet = c`
static const struct tuner_entry tuner_impl_entries[TUNER_SET_COUNT][TUNER_BAND_COUNT][TUNER_SCENARIO_COUNT] = {
${each.join("\n")}
};
`;
  const entries = sets.length > 1 ? c`tuner_impl_entries` : c`&tuner_table`;
  const [states, member] =
    adaptive.length > 0
      ? [c`, tuner_impl_states`, c`    const struct tuner_impl_state (*states)[TUNER_ADAPTIVE_COUNT];\n`]
      : ["", ""];
  return c`${sets.length > 1 ? bySet : ""}
/* A table: this header's own, or one that tuner_read_binary has checked. The functions that end in _in take one. */
struct tuner_handle {
    const char *serial;
    uint32_t version;
    int set; /* the conditions that its entries are taken for; 0 for all */
    const struct tuner_entry (*entries)[TUNER_BAND_COUNT][TUNER_SCENARIO_COUNT];
${member}};

static inline struct tuner_handle tuner_compiled(void)
{
    struct tuner_handle handle = {TUNER_SERIAL, TUNER_VERSION, 0, ${entries}${states}};
    return handle;
}

static inline const struct tuner_entry *tuner_lookup_in(const struct tuner_handle *handle, enum tuner_band band,
                                                        enum tuner_scenario scenario)
{
    return tuner_impl_find(handle->entries[handle->set], band, scenario);
}
${sets.length > 1 ? conditionsCode(c, contents) : ""}`;
}

function conditionsCode(c: Code, { sets, stored }: Contents): string {
  const measured = sets.filter((set) => set !== undefined);
  // A condition that was the same throughout is nothing that the radio has to sense.
  const names = [...new Set(measured.flatMap(Object.keys))]
    .filter((name) => measured.some((set) => set[name] !== measured[0][name]))
    .sort();
  const columns = names.map((name) => measured.map((set) => set[name] ?? 0));
  const perSpan = columns.map((values) => floatLiteral(1 / (Math.max(...values) - Math.min(...values) || 1)));
  const rows = measured.map((_, at) => `    ${braced(columns.map((values) => floatLiteral(values[at])))},`);
  const given = identifiers(names).map((name) => `at_${name.toLowerCase()}`);
  const parameters = given.map((name) => `float ${name}`).join(", ");
  const { units = {} } = stored.table;
  const titles = names.map((name) => (Object.hasOwn(units, name) && units[name] ? `${name} in ${units[name]}` : name));
  return c`
/* The conditions of sets 1 and up: ${commentText(titles.join(", "))}. */
#define TUNER_CONDITION_COUNT ${names.length}
static const float tuner_set_conditions[TUNER_SET_COUNT - 1][TUNER_CONDITION_COUNT] = {
${rows.join("\n")}
};

/* Makes a handle use the set that is nearest to what the radio senses, each condition as a share of its span. So that a
 * noisy sensor causes no moves, another set has to be nearer by a tenth. NaN gives the set for all conditions. */
static inline void tuner_sense(struct tuner_handle *handle, ${parameters})
{
    static const float per_span[TUNER_CONDITION_COUNT] = ${braced(perSpan)};
    float sensed[TUNER_CONDITION_COUNT], least = 1e30f;
    int set, at, nearest = 0;
${given.map((name, at) => `    sensed[${at}] = ${name};`).join("\n")}
    for (set = 1; set < TUNER_SET_COUNT; set++) {
        float square = 0.0f;
        for (at = 0; at < TUNER_CONDITION_COUNT; at++) {
            float share = (sensed[at] - tuner_set_conditions[set - 1][at]) * per_span[at];
            square += share * share;
        }
        if (set == handle->set) square *= 0.81f;
        if (square < least) {
            least = square;
            nearest = set;
        }
    }
    handle->set = nearest;
}

/* The entry for the nearest conditions. That of tuner_lookup serves them all. */
static inline const struct tuner_entry *tuner_lookup_at(enum tuner_band band, enum tuner_scenario scenario, ${parameters})
{
    struct tuner_handle handle = {0, 0, 0, tuner_impl_entries${stored.table.adaptive?.length ? ", 0" : ""}};
    tuner_sense(&handle, ${given.join(", ")});
    return tuner_lookup_in(&handle, band, scenario);
}
`;
}

export function rowCode({ codes, millivolts, matched, present }: Row): string {
  return braced([...(codes.length > 0 ? [braced(codes)] : []), braced(millivolts), matched, present]);
}

function setRows({ rows, stored, scenarios }: Contents, set: number, indent: string): string {
  const lines = rows[set].flatMap((ofBand, band) => [
    `{ /* ${commentText(stored.table.bands[band].name)} */`,
    ...ofBand.map((row, scenario) => `    ${rowCode(row)}, /* ${commentText(scenarios[scenario])} */`),
    "},",
  ]);
  return lines.map((line) => indent + line).join("\n");
}

function rangeRows(c: Code, bands: readonly Band[]): string {
  const members = identifiers(bands.map(({ name }) => name));
  const rows = bands.flatMap(({ ranges }, at) => {
    const edges = ranges.map(({ startHz, stopHz }) => [Math.round(startHz), Math.round(stopHz)]);
    const width = edges.reduce((total, [start, stop]) => total + stop - start, 0);
    return edges.map(([start, stop]) => ({ start, stop, width, member: members[at] }));
  });
  return rows
    .sort((a, b) => a.width - b.width || b.start - a.start)
    .map(({ start, stop, member }) => c`        {${start}u, ${stop}u, TUNER_BAND_${member}},`)
    .join("\n");
}

function matchedInWords({ stored: { table } }: Contents): string {
  const limits = new Set(table.bands.map(({ name }) => limitsOf(table, name).reflectionDb));
  return limits.size === 1 ? `at most ${[...limits][0]} dB` : "within the band's limit";
}

function enumeration(c: Code, kind: string, names: readonly string[]): string {
  const start = c`TUNER_${kind.toUpperCase()}_`;
  const members = identifiers(names).map((member, at) => `    ${start}${member}, /* ${commentText(names[at])} */\n`);
  return c`enum tuner_${kind} {\n${members.join("")}    ${start}COUNT\n};\n`;
}
