import { firstFew } from "../../base/counted.js";
import { isVoltageName } from "../../base/voltage-name.js";
import { asWritten, ofTraces, type Place, stops } from "../kind.js";
import { oneWay, refusal, type Settling, warning } from "./files.js";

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

/** A temperature or power after a dash in a name, with the letters before the dash and after the number. */
export type Dashed = Record<"name" | "unit" | "word" | "ending", string> & { value: number };

const eitherSign = ({ name, value, unit }: Dashed): string =>
  `the ${name} in its name may be ${value} or -${value} ${unit}`.trim();

const choosingSign = ({ name, value, word, ending }: Dashed, at: Place): string =>
  `Put ${word}-{${name}}${ending} for ${value}${word && `, or ${word}{${name}}${ending} for -${value},`} into ` +
  `${at.either("--pattern", 'the field "Bias in the file names"')}, or give the ${name} in a manifest.`;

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
  "condition-ambiguous": refusal((values: Dashed) => `${eitherSign(values)}.`, choosingSign),
  "condition-unread": warning((values: Dashed) => `${eitherSign(values)}, so none is stored.`, choosingSign),
  "condition-scatters": warning(
    ({ name, reading, spread, unit }: Record<"name" | "reading" | "unit", string> & { spread: number }) =>
      `the ${name} differs by up to ${`${spread} ${unit}`.trim()} among states that are taken as of one ${name}. Each state's own value is the reading ${reading}.`,
    ({ name }) => `To keep such states apart, import each ${name} by itself.`,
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
  "removed-before": warning(
    ({ planes }: { planes: string }) => `it was exported with ${planes}, and the fixtures are removed on top of that.`,
    "If they are the same ones, import it without them.",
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
export const EXCHANGE = { ...IMPORTING, ...JOINING, ...EXPORTING };
