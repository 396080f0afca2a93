import { posix } from "node:path";
import { legalBias } from "../bench/limits.js";
import { InputError, messageOf } from "../errors.js";
import { type Reading, refuse } from "../formats/source.js";
import { sameName } from "../formats/voltage-table.js";
import type { Bias, Board } from "../model/board.js";
import { remembering } from "../remember.js";
import { suggest } from "../suggest.js";
import { commentReader } from "./comment-bias.js";
import type { ManifestEntry } from "./manifest.js";
import { type NameBias, type NamedVoltage, nameReader, patternReader, withoutExtension } from "./name-bias.js";
import { isVoltageName, type Stamp } from "./stamp.js";

export interface BiasOptions {
  readonly board?: Board;
  /** Such as `Vr-{U_DC1}V`. */
  readonly pattern?: string;
  /** Voltages that were held, and that the files do not state. */
  readonly bias?: Bias;
}

interface FoundBias {
  readonly bias: Bias;
  /** Swept variables that are none of the board's voltages. */
  readonly others: string;
  /** The path with a `*` for each voltage, where the bias came from it. */
  readonly stem: string | undefined;
  /** Set where there is no board and the name's voltage is ambiguous, so that `bias` is empty. */
  readonly doubt?: string;
}

interface Clues {
  readonly file: string;
  readonly reading: Reading;
  readonly stamp: Stamp | undefined;
  readonly entry: ManifestEntry | undefined;
  warn(message: string): void;
}

/** Names are often rounded. */
const AGREEMENT_VOLTS = 0.051;

export const PATTERN_ADVICE = "Say how to read the names with --pattern, such as 'Vr-{U_DC1}V' or 'Vr{U_DC1}V'";

/** Makes the function that finds a state's bias: in a manifest, by the pattern, inside the file, or in its name. */
export function biasFinder({ board, pattern, bias: held = {} }: BiasOptions): (clues: Clues) => FoundBias {
  const controls = board?.controls ?? [];
  const byPattern = pattern === undefined ? undefined : patternReader(pattern);
  const byName = nameReader(controls);
  const byFolder = remembering(byName);
  const inComments = commentReader(controls);
  const unknown = [...(byPattern?.names ?? []), ...Object.keys(held)].find(
    (name) => !controls.some((each) => sameName(each, name)),
  );
  if (board && unknown !== undefined) {
    throw new InputError(`Board ${board.name} has no control voltage "${unknown}". ${suggest(unknown, controls)}`);
  }
  return (clues) => {
    const { file, reading, stamp, entry } = clues;
    const matched = byPattern && inPath(file, byPattern.read);
    const told = [...listed(entry?.bias() ?? {}), ...(matched?.voltages ?? [])];
    const swept = listed(stamp?.bias ?? reading.variables);
    const inside = stamp || (swept.length > 0 && !board) ? swept : [...swept, ...inComments(reading.comments)];
    if (byPattern && !matched && !entry && !stamp)
      refuse({ file }, null, `its name does not match the pattern '${pattern}'.`);
    const named = matched || stamp ? undefined : inNames(file, byName(baseOf(file)), byFolder, controls);
    const sources = { told, inside, named: named?.voltages ?? [], held: listed(held) };
    const stem = entry ? undefined : (matched ?? named)?.stem;
    if (!board) return { ...biasWithoutBoard(clues, sources), others: "", stem };
    const bias = biasOnBoard(clues, board, sources);
    const others = swept.filter(
      ({ name = "" }) =>
        !controls.some((each) => sameName(each, name)) && !(controls.length === 1 && isVoltageName(name)),
    );
    return { bias, others: others.map(({ name, volts }) => `${name} = ${volts}`).join(", "), stem };
  };
}

type Sources = Readonly<Record<"told" | "inside" | "named" | "held", readonly NamedVoltage[]>>;

function biasOnBoard(clues: Clues, board: Board, sources: Sources): Bias {
  const { file } = clues;
  const { controls } = board;
  const found = controls.map((control) => {
    const pick = (voltages: readonly NamedVoltage[]): NamedVoltage | undefined =>
      voltages.find(({ name }) => name !== undefined && sameName(name, control));
    // On a board with one control, a file's one voltage can only be that.
    const only = (voltages: readonly NamedVoltage[]): NamedVoltage | undefined => {
      const candidates = voltages.filter(({ name }) => name === undefined || isVoltageName(name));
      return controls.length === 1 && candidates.length === 1 ? candidates[0] : undefined;
    };
    const [told, inside, named, held] = [sources.told, sources.inside, sources.named, sources.held].map(pick);
    const exact = told ?? inside ?? named ?? held;
    const chosen = exact ?? only(sources.told) ?? only(sources.inside) ?? only(sources.named);
    if (!chosen) return undefined;
    if (!exact && chosen.name) clues.warn(`${chosen.name} is taken as ${control}.`);
    if (chosen.doubt) refuse({ file }, null, `${chosen.doubt}. ${PATTERN_ADVICE}.`);
    checkAgreement(clues, chosen, exact ? [inside, named] : [only(sources.named)], sources.told.includes(chosen));
    return chosen.volts;
  });
  const missing = controls.filter((_, at) => found[at] === undefined);
  if (missing.length === controls.length && Object.values(sources).every((voltages) => voltages.length === 0))
    return {};
  if (missing.length > 0) {
    const advice = `${PATTERN_ADVICE}, list the files in a manifest, or give a voltage that was held with --bias ${missing[0]}=0`;
    refuse({ file }, null, `it does not say what ${missing.join(" and ")} of board ${board.name} was. ${advice}.`);
  }
  try {
    return legalBias(board, Object.fromEntries(controls.map((control, at) => [control, Number(found[at])])));
  } catch (error) {
    const cause = messageOf(error).replace(/^Cannot set (.*\)\.).*/, "with $1");
    return refuse(
      { file },
      null,
      `its bias is not legal on board ${board.name}: ${cause} Check the sign, or leave out --board.`,
    );
  }
}

function biasWithoutBoard(clues: Clues, { told, inside, named, held }: Sources): Pick<FoundBias, "bias" | "doubt"> {
  const doubtful = told.find(({ doubt }) => doubt);
  if (doubtful) refuse(clues, null, `${doubtful.doubt}. ${PATTERN_ADVICE}.`);
  const chosen = told.length > 0 ? told : inside.length > 0 ? inside : named;
  const doubt = chosen.find((voltage) => voltage.doubt)?.doubt;
  if (doubt) return { bias: {}, doubt };
  const known = (name: string | undefined): boolean => chosen.some((each) => sameName(each.name ?? "", name ?? "?"));
  for (const voltage of chosen) {
    const alike = [...inside, ...named].filter(({ name }) => name && sameName(name, voltage.name ?? ""));
    checkAgreement(clues, voltage, alike, chosen === told);
  }
  // What the comments hold constant, the names may sweep.
  const added = chosen === inside ? named.filter(({ name, doubt }) => name && !doubt && !known(name)) : [];
  const all = [...chosen, ...added, ...held.filter(({ name }) => !known(name))];
  const names = all.map(({ name }) => name ?? "V");
  const unique = names.map((name, at) => (names.indexOf(name) === names.lastIndexOf(name) ? name : `${name}${at + 1}`));
  const entries = all.map(({ volts }, at) => [unique[at], volts] as const);
  // Swept variables keep the order of their nesting; typed ones may come in any.
  const swept = told.length === 0 && (clues.stamp || Object.keys(clues.reading.variables).length > 0);
  return { bias: Object.fromEntries(swept ? entries : entries.sort(([a], [b]) => (a < b ? -1 : 1))) };
}

function checkAgreement(
  clues: Clues,
  chosen: NamedVoltage,
  others: readonly (NamedVoltage | undefined)[],
  told: boolean,
): void {
  const differs = ({ volts, doubt }: NamedVoltage): boolean =>
    Math.abs(doubt ? Math.abs(volts) - Math.abs(chosen.volts) : volts - chosen.volts) > AGREEMENT_VOLTS;
  const other = others.find((each) => each && differs(each));
  if (!other) return;
  const name = chosen.name ?? "the voltage";
  if (told) clues.warn(`the file itself gives another value for ${name}; the pattern or manifest counts.`);
  else
    refuse(
      clues,
      null,
      `${name} is ${chosen.volts} V inside the file but ${other.volts} V in its name. Correct one, or trust the name with --pattern.`,
    );
}

/** Tries the file's own name, then that with each folder above it. */
function inPath(file: string, read: (name: string) => NameBias | undefined): NameBias | undefined {
  const parts = file.split("/");
  const whole = read(baseOf(file)) ?? read(posix.basename(file));
  if (whole) return { ...whole, stem: posix.join(posix.dirname(file), whole.stem) };
  for (let depth = 2; depth <= Math.min(parts.length, 7); depth++) {
    const found = read(parts.slice(-depth).join("/"));
    if (found) return { ...found, stem: [...parts.slice(0, -depth), found.stem].join("/") };
  }
  return undefined;
}

/** A folder's name counts only where it names a control outright, as `U_DC1=3` does, that the file's name does not. */
function inNames(
  file: string,
  own: NameBias,
  read: (name: string) => NameBias,
  controls: readonly string[],
): NameBias | undefined {
  const voltages = [...own.voltages];
  const isNew = ({ name = "" }: NamedVoltage): boolean =>
    (/^U_DC/.test(name) || controls.some((control) => sameName(control, name))) &&
    !voltages.some((each) => sameName(each.name ?? "", name));
  const folders = posix
    .dirname(file)
    .split("/")
    .reverse()
    .map((folder) => {
      const found = read(folder);
      const added = found.voltages.filter(isNew);
      voltages.push(...added);
      return added.length > 0 ? found.stem : folder;
    });
  return voltages.length > 0 ? { voltages, stem: [...folders.reverse(), own.stem].join("/") } : undefined;
}

function baseOf(file: string): string {
  return withoutExtension(posix.basename(file));
}

function listed(bias: Bias): NamedVoltage[] {
  return Object.entries(bias).map(([name, volts]) => ({ name, volts }));
}
