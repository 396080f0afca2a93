import { posix } from "node:path";
import type { Bias } from "../../base/bias.js";
import { remembering } from "../../base/remember.js";
import { isVoltageName } from "../../base/voltage-name.js";
import type { Board } from "../../board/board.js";
import { unknownControl, whyIllegal } from "../../board/limits.js";
import type { Doubt, NameReading } from "../../findings/codes/files.js";
import { type Finding, finding } from "../../findings/finding.js";
import { sameName } from "../../formats/csv/voltage-table.js";
import { type Reading, refuse } from "../../formats/text/source.js";
import { plainCharacters } from "../../formats/text/text.js";
import type { Stamp } from "../stamp.js";
import { type Adviser, howToFind, howToRead } from "./advice.js";
import { biasOnBoard, biasWithoutBoard, type Sources } from "./choose.js";
import { commentReader } from "./comments.js";
import type { ManifestEntry } from "./manifest.js";
import { baseOf, type NameBias, type NamedVoltage, nameReader, TAKEN_AS_SEPARATE } from "./names.js";
import { type Pattern, patternReader } from "./pattern.js";

/** Volts with a prefix that is not read from a heading, or that was lost in decoding. */
const OTHER_UNIT = /(?:[\ufffdµμ] ?|[[(/_ ][uk])V(?![a-z])/;

export interface BiasOptions {
  readonly board?: Board;
  /** Such as `Vr-{U_DC1}V`. */
  readonly pattern?: string;
  /** Voltages that were held, and that the files do not state. */
  readonly bias?: Bias;
  /** The control that each of the files' own names stands for: `{ Vtune: "U_DC1" }`. */
  readonly rename?: Readonly<Record<string, string>>;
  /** The command that was typed, without its pattern. Messages complete it to one that works. */
  readonly command?: string;
}

interface FoundBias {
  readonly bias: Bias;
  /** Swept variables that are none of the board's controls. */
  readonly others: string;
  /** The path with a `*` for each voltage, where the bias came from it. */
  readonly stem: string | undefined;
  /** Set where there is no board and the voltage is ambiguous, so that `bias` is empty. */
  readonly doubt?: Doubt;
}

interface Clues {
  readonly file: string;
  readonly reading: Reading;
  readonly stamp: Stamp | undefined;
  readonly entry: ManifestEntry | undefined;
  warn(found: Finding): void;
}

/** Finds a state's bias: in a manifest, by the pattern, inside the file, or in its name. */
export class BiasFinder {
  readonly inName: ReturnType<typeof nameReader>;
  private readonly pattern: Pattern | undefined;
  private readonly inComments: ReturnType<typeof commentReader>;
  private readonly inFolder = remembering((folder) => this.inName(undefined, plainCharacters(folder)));
  private readonly adviser: Adviser;
  /** The voltages of the block before, in a file of stacked blocks. */
  private earlier: readonly NamedVoltage[] = [];

  constructor(
    private readonly options: BiasOptions,
    private readonly siblingsOf: (file: string) => readonly string[],
  ) {
    const { board, pattern, bias = {}, rename = {}, command } = options;
    const controls = board?.controls ?? [];
    this.pattern = pattern === undefined ? undefined : patternReader(pattern);
    this.inName = nameReader([...controls, ...Object.keys(rename)], siblingsOf);
    this.inComments = commentReader([...controls, ...Object.keys(rename)]);
    this.adviser = { controls, command, isLegal: (name, volts) => !board || !whyIllegal(board, { [name]: volts }) };
    const unknown = [...(this.pattern?.names ?? []), ...Object.keys(bias), ...Object.values(rename)].find(
      (name) => !controls.some((each) => sameName(each, name)),
    );
    if (board && unknown !== undefined) throw unknownControl(board, unknown);
  }

  /** Call it for the networks of a file in their order. Throws `InputError` if the bias is unclear or illegal. */
  find(clues: Clues): FoundBias {
    const { file, reading, stamp, entry } = clues;
    const { board, pattern, bias: held = {} } = this.options;
    const matched = despiteLoss(this.byPattern(file));
    if (pattern !== undefined && !matched && !entry && !stamp) {
      refuse({ file }, null, finding("pattern-mismatch", { pattern, readings: this.howToFind(file) }));
    }
    const swept = this.renamed(listed(stamp?.bias ?? reading.variables));
    const inside = stamp || (swept.length > 0 && !board) ? swept : [...swept, ...this.commented(file, reading)];
    const named = matched || stamp ? undefined : despiteLoss(this.inNames(file));
    // The name of a file that holds a whole sweep gives its range at most.
    const isSweep = inside.length > 0 && (reading.block !== undefined || swept.length > 0);
    const sources: Sources = {
      told: [...this.renamed(listed(entry?.bias() ?? {})), ...(matched?.voltages ?? [])],
      inside,
      named: this.renamed(named?.voltages ?? []),
      held: listed(held),
      isSweep,
      keepsOrder: stamp !== undefined || swept.length > 0,
    };
    const context = {
      file,
      warn: clues.warn,
      howToRead: (voltages: readonly NamedVoltage[]) => howToRead(file, voltages, this.adviser),
      howToFind: () => this.howToFind(file),
    };
    const stem = entry ? undefined : (matched ?? named)?.stem;
    if (!board) return { ...biasWithoutBoard(context, sources), others: "", stem };
    const { controls } = board;
    const others = swept.filter(
      ({ name = "" }) =>
        !controls.some((each) => sameName(each, name)) && !(controls.length === 1 && isVoltageName(name)),
    );
    const bias = biasOnBoard(context, board, sources);
    return { bias, others: others.map(({ name, volts }) => `${name} = ${volts}`).join(", "), stem };
  }

  /** Whether the pattern fits this file's name only by a number that is no voltage, as `{U}.s2p` fits metal2.s2p. */
  isOutsidePattern(file: string): boolean {
    return this.pattern?.fitsLoosely(file) === true && !this.byPattern(file) && this.inName(file).voltages.length === 0;
  }

  /** The patterns that might read the name of a file in which no bias was found. */
  howToFind(file: string): NameReading[] {
    return howToFind(file, this.siblingsOf(file), this.adviser);
  }

  private byPattern(file: string): NameBias | undefined {
    const found = this.pattern?.read(file, () => this.inName(file).voltages.some(({ doubt }) => doubt));
    if (!found?.voltages[0].doubt || !/^\**_\{/.test(this.options.pattern ?? "")) return found;
    // "*_{U}V" suggests that dev_1_5V is at 5 V. That counts where the folder's other names suggest it too.
    const [first, ...rest] = found.voltages;
    const [plain, decimal, third] = first.spellings ?? [];
    if (!decimal?.split || third) return found;
    const own = this.inName(file).voltages.map((each) => (each.doubt ? each.likelier : each.spellings?.[0]));
    if (!own.some((each) => each?.start === plain.start && each.end === decimal.end)) return found;
    return {
      voltages: [{ ...first, spellings: [plain], doubt: undefined, caution: TAKEN_AS_SEPARATE }, ...rest],
      stem: found.stem.replace("*", `${baseOf(file).slice(decimal.start, plain.start)}*`),
    };
  }

  /** In stacked blocks a voltage holds until it is stated again, as the outer one of a nested sweep does. */
  private commented(file: string, { comments, block }: Reading): readonly NamedVoltage[] {
    const own = this.renamed(this.inComments(comments, block !== undefined));
    if (block === undefined || block.index === 0) {
      this.earlier = own;
      return own;
    }
    const mend = "Put a comment such as ! U_DC1 = 2 V above each block";
    const added = own.find(({ name }) => !this.earlier.some((each) => each.name === name));
    if (added) {
      const problem = `this block states ${added.name ?? "a voltage"}, and the first one does not.`;
      refuse({ file }, block.line, `${problem} ${mend}.`);
    }
    const now = this.earlier.map((old) => own.find(({ name }) => name === old.name) ?? old);
    if (own.length < now.length && now.every(({ volts }, at) => volts === this.earlier[at].volts)) {
      refuse({ file }, block.line, `the frequencies start again, but no comment gives the new voltage. ${mend}.`);
    }
    this.earlier = now;
    return now;
  }

  /** A folder's name counts only where it names a control outright, as `U_DC1=3` does, that the file's name does not. */
  private inNames(file: string): NameBias | undefined {
    const own = this.inName(file);
    const voltages = [...own.voltages];
    const known = [...this.adviser.controls, ...Object.keys(this.options.rename ?? {})];
    const isNew = ({ name = "" }: NamedVoltage): boolean =>
      (/^U_DC/.test(name) || known.some((control) => control.length > 1 && sameName(control, name))) &&
      !voltages.some((each) => sameName(each.name ?? "", name));
    const folders = posix
      .dirname(file)
      .split("/")
      .reverse()
      .map((folder) => {
        const found = this.inFolder(folder);
        const added = found.voltages.filter(isNew);
        voltages.push(...added.map((voltage) => ({ ...voltage, spellings: [] })));
        return added.length > 0 ? found.stem : folder;
      });
    return voltages.length > 0 ? { voltages, stem: [...folders.reverse(), own.stem].join("/") } : undefined;
  }

  private renamed(voltages: readonly NamedVoltage[]): readonly NamedVoltage[] {
    const pairs = Object.entries(this.options.rename ?? {});
    if (pairs.length === 0) return voltages;
    return voltages.map((voltage) => ({
      ...voltage,
      name: pairs.find(([own]) => sameName(own, voltage.name ?? ""))?.[1] ?? voltage.name,
    }));
  }
}

function listed(bias: Bias): NamedVoltage[] {
  return Object.entries(bias).map(([name, volts]) =>
    OTHER_UNIT.test(name) ? { name, volts, doubt: `the unit of "${name}" is neither V nor mV` } : { name, volts },
  );
}

/** A character that was lost next to a number, which is a `*` in the stem, may have been its sign, its point or a µ. */
function despiteLoss(found: NameBias | undefined): NameBias | undefined {
  if (!found || !/\ufffd ?\*|\*\ufffd|\*[ _]\ufffd+[V\d]/.test(found.stem)) return found;
  const doubt = "the voltage in its name holds a character that is not UTF-8";
  return { ...found, voltages: found.voltages.map((voltage) => ({ ...voltage, doubt, spellings: [] })) };
}
