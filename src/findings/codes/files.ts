import { asWritten, type Kind, notes, ofTraces, type Place, refuses, type Text } from "../kind.js";

/** The options of `import` that settle a file. */
export interface Settling {
  readonly options: { optionLine?: string; columns?: readonly string[]; salvage?: true; keepFiller?: true };
  /** Set where another command has read the file, such as for an antenna. */
  readonly outsideImport?: true;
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

export const oneWay = (when: string, { options, outsideImport }: Settling, at: Place): string =>
  importing({ ways: [{ when, options }], outsideImport }, at);

type Remedy<Values> = Kind<NoInfer<Values>>["remedy"];

/** What is wrong with a file is never the bench's or the board's fault. */
export const warning = <V extends object = Record<never, never>>(says: (values: V) => string, remedy?: Remedy<V>) =>
  notes("operator", says, remedy);
export const refusal = <V extends object>(says: (values: V) => string, remedy?: Remedy<V>) =>
  refuses("operator", says, remedy);

// A sentence that starts in lower case follows the name of its file.

export const FILES = {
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
