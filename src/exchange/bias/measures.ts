import type { Bias } from "../../base/bias.js";
import { type Finding, finding } from "../../findings/finding.js";
import { MEASURES, type Measure, measureOf } from "../../formats/text/measures.js";
import { type Reading, refuse } from "../../formats/text/source.js";
import type { Stamp } from "../stamp.js";
import type { ManifestEntry } from "./manifest.js";
import { namedMeasureReader } from "./named-measures.js";
import type { NamedVoltage } from "./slots.js";
import { plainPath } from "./spelling.js";

export interface Clues {
  readonly file: string;
  readonly reading: Reading;
  /** Whether the file holds other networks too. */
  readonly several: boolean;
  readonly stamp: Stamp | undefined;
  readonly entry: ManifestEntry | undefined;
  /** The numbers that its comments give a name. */
  readonly remarks: Readonly<Record<string, string>>;
  warn(found: Finding): void;
}

export interface FoundMeasures {
  /** The temperature and the power, where they are stated. */
  readonly measures: readonly Measure[];
  /** Their texts in the path. */
  readonly written: readonly string[];
  /** What else the comments, the manifest and the variables say in words. */
  readonly remarks: Clues["remarks"];
}

export const isMeasureName = (name: string): boolean => MEASURES.some((each) => each === name);

/** `fields` are those of the pattern that are measures, and `voltages` the others in the name. */
type Finder = (
  clues: Clues,
  fields: readonly NamedVoltage[],
  voltages: readonly NamedVoltage[],
) => FoundMeasures & Record<"declared" | "held", Bias>;

/**
 * Makes the function that takes the temperature and the power out of all that is said of a state. It returns them beside
 * the rest of the file's variables and of the values `given` as held. `nameOf` gives no name for a control.
 */
export function measureFinder(
  files: readonly string[],
  given: Bias,
  nameOf: (title: string) => string | undefined,
): Finder {
  const inName = namedMeasureReader(files);
  return ({ file, reading, several, stamp, entry, remarks, warn }, fields, voltages) => {
    const held = takeMeasures(given, nameOf);
    // An export that says which of its values are conditions is not second-guessed.
    const isTold = stamp !== undefined || Object.keys({ ...reading.conditions, ...reading.readings }).length > 0;
    const declared = takeMeasures(stamp?.bias ?? reading.variables, isTold ? () => undefined : nameOf);
    if (stamp || reading.isExported) {
      const measures = firstStated(
        [
          ["its variables", declared.measures],
          ["the held values", held.measures],
        ],
        warn,
      );
      return { measures, written: [], remarks: {}, declared: declared.rest, held: held.rest };
    }
    const doubt = fields.find((field) => field.doubt)?.doubt;
    if (doubt) refuse({ file }, null, finding("bias-ambiguous", { doubt, readings: null }));
    const path = plainPath(file);
    const matched = fields.flatMap(({ name = "", volts, meanings: [{ start, end }] = [] }) => {
      const measure = measureOf(
        name,
        `${volts}${/^[_ ]?(?:(?:°|deg)?[CKF]|dBm|m?W)(?![a-z])/i.exec(path.slice(end))?.[0] ?? ""}`,
      );
      return measure ? { ...measure, written: path.slice(start, end) } : [];
    });
    const [listedIn, words] = [entry?.remarks, reading.words].map((each) => takeMeasures(each ?? {}, nameOf));
    const inside = [...declared.measures, ...words.measures];
    const known = [...listedIn.measures, ...matched, ...(several ? inside : [])].map(({ name }) => name);
    const named = inName({ file, voltages, known, warn });
    const commented = takeMeasures(remarks, (title) => nameOf(title.replace(/^(?:at|and|with|var) /i, "")));
    const sources = [
      ["the manifest", listedIn.measures],
      ["the pattern", matched],
      ["its variables", inside],
      ["its name", named],
      // In a comment, "pin = 3" is no power.
      [COMMENTS, commented.measures.filter(({ name, unit }) => unit || name !== "power")],
      ["the held values", held.measures],
    ] as const;
    const label = reading.words ? words.rest : reading.label && { "": reading.label };
    return {
      measures: firstStated(sources, warn),
      written: [...matched, ...named].map(({ written }) => written),
      remarks: { ...commented.rest, ...listedIn.rest, ...label },
      declared: declared.rest,
      held: held.rest,
    };
  };
}

const COMMENTS = "its comments";

type Stated = Readonly<Record<string, number | string>>;

/** The temperature and the power among some named values, and the other values. */
function takeMeasures<Values extends Stated>(
  values: Values,
  nameOf: (title: string) => string | undefined,
): { measures: Measure[]; rest: Values } {
  const measures: Measure[] = [];
  const taken = new Set<string>();
  const isExact = (title: string): number => Number(isMeasureName(title));
  for (const title of Object.keys(values).sort((a, b) => isExact(b) - isExact(a))) {
    const measure = measureOf(nameOf(title) ?? "", values[title]);
    if (!measure || measures.some(({ name }) => name === measure.name)) continue;
    measures.push(measure);
    taken.add(title);
  }
  if (taken.size === 0) return { measures, rest: values };
  return {
    measures,
    rest: Object.fromEntries(Object.entries(values).filter(([title]) => !taken.has(title))) as Values,
  };
}

/** Values closer than this, in kelvin or decibels, may be one setting that was read back with some scatter. */
export const SCATTER = { temperature: 3, power: 1 };

/** Each measure from the first source that states it. A source is its name in a sentence, and what it states. */
function firstStated(
  sources: readonly (readonly [string, readonly Measure[]])[],
  warn: (found: Finding) => void,
): Measure[] {
  if (sources.every(([, measures]) => measures.length === 0)) return [];
  return MEASURES.flatMap((name) => {
    const [first, ...others] = sources.flatMap(([source, measures]) =>
      measures.filter((each) => each.name === name).map(({ value, unit }) => ({ source, value, unit })),
    );
    if (!first) return [];
    const other = others.find(({ value }) => Math.abs(value - first.value) >= SCATTER[name]);
    if (other)
      warn(
        finding("bias-overridden", {
          text: `the ${name} is taken from ${first.source}, and differs in ${other.source}.`,
        }),
      );
    return { name, value: first.value, unit: first.unit, isRemark: first.source === COMMENTS && others.length === 0 };
  });
}
