import { firstFew } from "../../base/counted.js";
import { isVoltageName } from "../../base/voltage-name.js";
import { asWritten, type Kind, notes, ofTraces, type Place, refuses, stops, type Text } from "../kind.js";

/** The options of `import` that settle a file. */
export interface Settling {
  readonly options: { optionLine?: string; columns?: readonly string[]; salvage?: true; keepFiller?: true };
  /** Set where another command has read the file, such as for an antenna. */
  readonly outsideImport?: true;
}

/** A pattern that reads a file's name, and the values that it gives. */
export interface NameReading {
  readonly pattern: string;
  readonly volts: readonly number[];
  /** Set where not all of the values are in volts. */
  readonly areCodes?: true;
  /** The name that it was tried on, if that is not the one at fault. */
  readonly example?: string;
  /** The command that was typed, with this pattern. */
  readonly command?: string;
}

export interface Readings {
  readonly readings: readonly NameReading[];
}

/** Null `readings` mean that the doubt is not about the name. */
export interface Doubt {
  readonly doubt: string;
  readonly readings: Readings["readings"] | null;
}

type Salvage = Text & Settling & { readonly keeps: string };

/** The ways to read a file that contradicts itself. Each has its condition, such as "If the titles are right". */
export interface Contradiction extends Text, Pick<Settling, "outsideImport"> {
  readonly ways: readonly (Settling & { readonly when: string })[];
}

const ON_A_TERMINAL = 'use "tunebench import" on a terminal';

/** Advice never guesses a value. Where the file does not tell, it has one of these words, which no option accepts. */
const BLANKS = {
  LIST: "LIST names the pairs after the frequency in their order, such as S11,S21",
  UNIT: "UNIT is Hz, kHz, MHz or GHz",
  FORMAT: "FORMAT is RI (real and imaginary), MA (magnitude and degrees) or DB (decibels and degrees)",
  OHMS: "OHMS is the reference impedance",
};

/** The remedy "If so, import it with …", for each way. The dashboard has no field for these options. */
function importing({ ways, outsideImport }: Omit<Contradiction, "text">, at: Place): string {
  const sentences = ways.map(({ when, options: { columns, optionLine, salvage, keepFiller } }) => {
    const flags = [
      columns && `--columns ${columns.join(",")}`,
      optionLine && `--option-line "${optionLine}"`,
      salvage && "--salvage",
      keepFiller && "--keep-filler",
    ].filter(Boolean);
    const blanks = Object.entries(BLANKS).flatMap(([word, meaning]) => (flags.join().includes(word) ? meaning : []));
    const where = blanks.length > 0 ? `, where ${blanks.join("; ")}` : "";
    // These two would also change how the sound files of a folder are read.
    const apart = columns || keepFiller ? ", apart from files that are not like it" : "";
    return `${when}, import it with ${flags.join(" ")}${apart}${where}.`;
  });
  const then = at.either(
    ' Only "tunebench import" takes that; "tunebench export RUN --format touchstone" then writes a file to use here.',
    " Then export that run as Touchstone, for a file to use here.",
  );
  const onPage = `${ways.length > 1 ? "To say which is right" : ways[0].when}, ${ON_A_TERMINAL}.`;
  return at.either(sentences.join(" "), onPage) + (outsideImport ? then : "");
}

const oneWay = (when: string, { options, outsideImport }: Settling, at: Place): string =>
  importing({ ways: [{ when, options }], outsideImport }, at);

const BASES = { hex: "hexadecimal", bin: "binary", dec: "decimal" };

function readingNames({ readings }: Readings, at: Place): string {
  if (readings.length === 0) {
    const how = at.either("import that with --manifest", "choose it together with them");
    return `List the files in a manifest (a CSV with the header file,U_DC1 and a row each), and ${how}.`;
  }
  const lines = readings.map(({ pattern, volts, areCodes, example, command = `--pattern "${pattern}"` }) => {
    const [, base] = Object.entries(BASES).find(([form]) => pattern.includes(`:${form}}`)) ?? [];
    const values = `${volts.map((each) => (Object.is(each, -0) ? "-0" : each)).join(", ")}${areCodes ? "" : " V"}`;
    const when = example ? `If ${example} is at ${values}` : `For ${values}`;
    return `\n  ${when}${base ? ` (${base})` : ""}: ${at.either(command, pattern)}`;
  });
  return `Settle it with ${at.either("--pattern", 'a pattern in the field "Bias in the file names"')}:${lines.join("")}\nOr give the bias in a manifest.`;
}

type Remedy<Values> = Kind<NoInfer<Values>>["remedy"];

/** What is wrong with a file is never the bench's or the board's fault. */
const warning = <V extends object = Record<never, never>>(says: (values: V) => string, remedy?: Remedy<V>) =>
  notes("operator", says, remedy);
const refusal = <V extends object>(says: (values: V) => string, remedy?: Remedy<V>) =>
  refuses("operator", says, remedy);

// A sentence that starts in lower case follows the name of its file.

const READING = {
  // A file, or a line of it, that breaks the rules of its format.
  "damaged-file": refusal(asWritten),
  // A file of a kind that is not read, such as a spreadsheet or an encrypted zip.
  "unknown-format": refusal(asWritten),
  // A sound file whose data are no single-ended, complex S-parameters.
  "unsupported-data": refusal(asWritten),
  // A file past one of the size limits.
  "too-large": refusal(asWritten),
  // A path that does not exist, is of the wrong kind, or may not be read.
  "cannot-read": refusal(asWritten),
  // A path that cannot or must not be written, for any reason but the disk's.
  "cannot-write": refusal(asWritten),
  // Any fault on a line that holds bytes of another encoding.
  "not-utf8": refusal(
    asWritten,
    "The file is not in UTF-8, so a character such as µ or ° cannot be read. Save it as UTF-8.",
  ),
  "needs-salvage": refusal(
    ({ text }: Salvage) => `${text}.`,
    (values, at) => oneWay(`To ${values.keeps}`, values, at),
  ),
  "ambiguous-file": refusal(
    ({ text }: Text & Settling) => text,
    (values, at) => oneWay("To settle it", values, at),
  ),
  "contradictory-file": refusal(({ text }: Contradiction) => text, importing),
  salvaged: warning(({ text, keeps }: Omit<Salvage, "options">) => `${text}; salvaged to ${keeps}.`),
  "lost-characters": warning(
    () => 'a name or label holds characters that are not UTF-8, and has "\ufffd" in their place.',
    "Save the file as UTF-8 to keep them.",
  ),
  // A file that departs from its format in a way that leaves one sensible reading, such as a missing [End].
  "irregular-file": warning(asWritten),
  // A part of a file that a run cannot hold: noise parameters, other results, half a trace, a repeated row.
  "left-out": warning(asWritten),
  // Numbers whose meaning the file does not state, and how they were taken.
  "values-assumed": warning(asWritten),
  filler: warning(
    ({ parameters }: { parameters: string[] } & Settling) =>
      `only filler (zero or -200 dB) stands for ${parameters.join(", ")}: taken as not measured.`,
    (values, at) => oneWay("If those are true values", values, at),
  ),
  "s21-copies-s11": ofTraces(
    warning(() => "S21 is a copy of S11 at every frequency, so it was probably saved wrongly."),
  ),
  "reference-assumed": warning(
    (_: Settling) => "CSV states no reference impedance: taken as 50 Ω.",
    (values, at) => oneWay("For another", values, at),
  ),
  renormalised: warning(
    ({ ohms, waves }: { ohms: number; waves: string }) =>
      `its port impedances are complex or change with frequency; renormalised to ${ohms} Ω (${waves} waves).`,
  ),
};

export interface MissingBias extends Readings {
  readonly board: string;
  readonly missing: readonly string[];
  /** The names that the file states, and that are none of the board's controls. */
  readonly spare: readonly string[];
}

const withUnit = (name: string, value: number): string => `${value}${/^N\d*$/.test(name) ? "" : " V"}`;

const renaming = (pair: string, at: Place): string =>
  at.either(`give --rename ${pair}`, `write ${pair} in the field "Rename"`);

function supplyingBias(values: MissingBias, at: Place): string {
  const { missing, spare, readings } = values;
  const blank = `${missing[0]}=VALUE`;
  const held = `If ${missing[0]} was held, ${at.either(`give --bias ${blank}`, `write ${blank} in the field "Held bias"`)}.`;
  if (spare.length === 0) return `${held} ${readingNames(values, at)}`;
  // Which name is which control is for the user to say, unless there is only one voltage for one control.
  const pair =
    missing.length === 1 && spare.length === 1 && isVoltageName(spare[0])
      ? `${spare[0]}=${missing[0]}`
      : `NAME=${missing[0]}`;
  const named = readings.length > 0 ? ` If the bias is in its name: ${readingNames(values, at)}` : "";
  return `It states ${spare.join(" and ")}. If ${spare.length > 1 ? "one of those" : "that"} is ${missing[0]}, ${renaming(pair, at)}. ${held}${named}`;
}

const IMPORTING = {
  // A file whose ports or bias the chosen board cannot have.
  "not-of-board": refusal(asWritten, (_, at) =>
    at.either("Check the file, or leave out --board.", 'Check the file, or choose "None" in the field "Board".'),
  ),
  "pattern-mismatch": refusal(
    ({ pattern }: { pattern: string } & Readings) => `its name does not match the pattern '${pattern}'.`,
    readingNames,
  ),
  "bias-missing": refusal(
    ({ board, missing }: MissingBias) => `it does not say what ${missing.join(" and ")} of board ${board} was.`,
    supplyingBias,
  ),
  "bias-ambiguous": refusal(
    ({ doubt }: Doubt) => `${doubt}.`,
    ({ readings }, at) =>
      readings ? readingNames({ readings }, at) : "Correct the file, or give its bias in a manifest.",
  ),
  "bias-conflict": refusal(
    ({ name, insideVolts, namedVolts }: { name: string; insideVolts: number; namedVolts: number } & Readings) =>
      `${name} is ${withUnit(name, insideVolts)} inside the file but ${withUnit(name, namedVolts)} in its name.`,
    (values, at) => `Correct one, or trust the name. ${readingNames(values, at)}`,
  ),
  "base-unknown": refusal(
    ({ name, base }: { name: string; base: "hexadecimal" | "binary" }) =>
      `the codes of ${name} look ${base}, and nothing says that they are.`,
    ({ base }) =>
      `If so, write each with ${base === "binary" ? "0b before it, as in 0b0110" : "0x before it, as in 0x10"}. ` +
      "A manifest can give them for files that must stay as they are.",
  ),
  "run-diverged": refusal(
    ({ run }: { run: number }) => `run ${run} here is the same run, but has gone on differently.`,
    (_, at) => `Import it into another ${at.either("--db", "database")}.`,
  ),
  "no-bias": warning(
    (_: { control: string; states: number; readings: Doubt["readings"] }) =>
      "no bias was found, so it is stored without a board.",
    ({ control, states, readings }, at) => {
      if (!readings) return "";
      if (states === 1) return readingNames({ readings }, at);
      return `If a swept variable is ${control}, ${renaming(`NAME=${control}`, at)}. Else put a comment such as ! ${control} = ${withUnit(control, 2)} above each block.`;
    },
  ),
  "same-bias": warning((_: Readings) => "the files have the same bias, so each is a run of its own.", readingNames),
  // Two sources give a voltage, and the one that counts is named.
  "bias-overridden": warning(asWritten),
  // A file's only voltage, taken for the board's only one.
  "bias-assumed": warning(asWritten),
  "parameter-from-name": warning(
    ({ parameters }: { parameters: string[] } & Settling) =>
      parameters.length > 1
        ? `the one-port files named ${parameters.join(", ")} are joined into one network.`
        : `it is a one-port file, but is taken as ${parameters[0]} because of its name.`,
    (values, at) => oneWay("To take a file as a reflection", values, at),
  ),
  "other-frequencies": warning(
    ({ file }: { file: string }) => `its frequencies are not those of ${file}, so it is another run.`,
  ),
  "board-not-given": warning(
    ({ board }: { board: string }) => `it was measured on board ${board}.`,
    (_, at) => `${at.either("Give --board", 'Choose that in the field "Board"')} to compare or fit it.`,
  ),
  "file-not-passive": ofTraces(
    warning(
      ({ largest }: { largest: number }) =>
        `|S| reaches ${Number(largest.toPrecision(3))} (+${(20 * Math.log10(largest)).toFixed(1)} dB), which a passive board cannot give.`,
      "Check the calibration and the file's number format: a model of this data is wrong, however well it fits.",
    ),
  ),
  "unread-finding": ofTraces(
    stops(
      "operator",
      ({ code }: { code: string | null }) =>
        `The export carried a doubt about its traces${code ? ` (${code})` : ""}, whose record is damaged or from a later release.`,
      "Import the export as it was written, with the release that wrote it.",
    ),
  ),
  "set-aside": warning(
    ({ files }: { files: string[] }) =>
      `Set aside, as standards, references or other files beside a sweep: ${firstFew(files, 20)}.`,
    "To store one, import it by itself.",
  ),
  "run-relabelled": warning(
    ({ run, changes }: { run: number; changes: readonly string[] }) => `Run ${run}: ${changes.join(" ")}`,
  ),
  "archive-brings": warning(
    ({ added }: { added: { kind: string; id: number }[] }) =>
      `it brings ${added.map(({ kind, id }) => `${kind} ${id}`).join(", ")}; ids in its runs' logs are those of the other database.`,
  ),
  "active-elsewhere": warning(
    ({ table }: { table: number }) => `table ${table} was active where it came from, and is not here.`,
    ({ table }, at) => at.either(`Use "tunebench lut activate ${table}".`, "Activate it on its page."),
  ),
};

const JOINING = {
  // Two runs that are not one board's forward and reversed sweeps.
  "cannot-join": refusal(asWritten),
  "states-unpaired": warning(
    ({ run, states }: { run: number; states: number }) =>
      `Left out ${states} of the states of run ${run}, which the other run lacks.`,
  ),
  "join-uncalibrated": ofTraces(
    warning(
      () => "The runs have no calibration on the host, so the mismatch of the analyser's port 2 stays in the result.",
    ),
  ),
  "join-not-reciprocal": ofTraces(
    warning(
      ({ differenceDb }: { differenceDb: number }) => `S21 and S12 differ by ${differenceDb.toFixed(0)} dB.`,
      "Check the calibration, and that the board is the same.",
    ),
  ),
  "join-symmetrical": warning(
    ({ run }: { run: number }) =>
      `S22 equals S11. Unless the board is symmetrical, it was not turned round for run ${run}.`,
  ),
};

const EXPORTING = {
  predicted: ofTraces(
    warning(
      ({ model, board }: { model: number; board: string }) =>
        `Predicted by tunebench from model ${model} of board ${board}, not measured.`,
    ),
  ),
  // More states than the chosen kind of file holds.
  "export-limit": refusal(asWritten, (_, at) =>
    at.either(
      "Choose fewer states, or give --out a folder or an .mdf file.",
      'To export fewer states, or to a folder, use "tunebench export" on a terminal.',
    ),
  ),
  "too-large-to-import": warning(
    ({ bytes }: { bytes: number }) =>
      `The export holds ${Math.ceil(bytes / 2 ** 20)} MB, too much to import again: the limit is 256 MB for a file or a zip's content.`,
    "A folder of Touchstone files has no such limit.",
  ),
  "references-differ": warning(
    ({ ohms }: { ohms: readonly number[] }) =>
      `The ports' references differ (${ohms.join(", ")} Ω), and some programs read only the first.`,
    (_, at) => `${at.either("--z0 50", "Renormalising to 50 Ω")} evens them.`,
  ),
  "extension-format": warning(
    ({ path, format, implied }: { path: string; format: string; implied: string }) =>
      `${path} is written as ${format}, although its extension stands for ${implied}.`,
  ),
};

/** What reading, importing, joining and exporting files can find. */
export const FILES = { ...READING, ...IMPORTING, ...JOINING, ...EXPORTING };
