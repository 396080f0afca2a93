import type { Bias } from "../../base/bias.js";
import { isPlainCodeName, isVoltageName } from "../../base/voltage-name.js";
import type { Board } from "../../board/board.js";
import { isCode } from "../../board/controls.js";
import { unknownControl, whyIllegal } from "../../board/limits.js";
import type { NameReading } from "../../findings/codes/exchange.js";
import { finding } from "../../findings/finding.js";
import { sameName } from "../../formats/csv/voltage-table.js";
import { refuseBareHex } from "../../formats/text/codes.js";
import { type Reading, refuse } from "../../formats/text/source.js";
import { type Adviser, howToFind, howToRead } from "./advice.js";
import { chosenOnBoard, chosenWithoutBoard, isCodeName, isSupply } from "./choose.js";
import { commentReader } from "./comments.js";
import { type Clues, type FoundMeasures, isMeasureName, measureFinder } from "./measures.js";
import { mentionFinder } from "./names.js";
import { patternReader } from "./pattern.js";
import { type NameBias, type NamedVoltage, nameReader } from "./slots.js";

/** Volts with a prefix that is not read from a heading, or that was lost in decoding. */
const OTHER_UNIT = /(?:[\ufffdµμ] ?|[[(/_ ][uk])V(?![a-z])/;

const ASSIGNED = /^(\w+) ?[=:] ?(\w+)$/;

export interface BiasOptions {
  readonly board?: Board;
  /** Such as `Vr-{U_DC1}V`. */
  readonly pattern?: string;
  /** Voltages, a temperature or a power that were held, and that the files do not state. */
  readonly bias?: Bias;
  /** The control that each of the files' own names stands for: `{ Vtune: "U_DC1" }`. */
  readonly rename?: Readonly<Record<string, string>>;
  /** The command that was typed, without its pattern. Messages complete it to one that works. */
  readonly command?: string;
}

interface FoundBias extends FoundMeasures {
  readonly bias: Bias;
  /** Swept variables that are none of the board's controls. With no board, they are in `bias` too. */
  readonly variables: Bias;
  /** What the file calls each voltage of `bias`. */
  readonly statedAs: readonly string[];
  /** The key in `bias` of a voltage in the file's name that may only repeat one inside the file. */
  readonly bare?: string;
  /** The path with a `*` for each voltage, where the bias came from it. */
  readonly stem: string | undefined;
}

/** Finds a state's bias, temperature and power: in a manifest, by the pattern, inside the file, or in its name. */
export class BiasFinder {
  readonly inName: (file: string) => NameBias;
  /** Whether a name in the files is that of a code. */
  readonly isCode: (name: string) => boolean;
  private readonly byPattern: ((file: string) => NameBias) | undefined;
  private readonly inComments: ReturnType<typeof commentReader>;
  private readonly measuresIn: ReturnType<typeof measureFinder>;
  private readonly adviser: Adviser;
  /** The voltages of the block before, in a file of stacked blocks. */
  private earlier: readonly NamedVoltage[] = [];

  /** `files` are those of the import that may be measurements. The list may grow. */
  constructor(
    private readonly options: BiasOptions,
    private readonly files: readonly string[],
  ) {
    const { board, bias = {}, rename = {}, command } = options;
    const controls = board?.controls ?? [];
    const known = [...controls, ...Object.keys(rename)];
    const controlFor = (name: string): string => controls.find((each) => sameName(each, this.renamed(name))) ?? name;
    const isBoardCode = (name: string): boolean => board !== undefined && isCode(board, controlFor(name));
    this.isCode = (name) => (board ? isBoardCode(name) : isPlainCodeName(this.renamed(name)));
    const mayBeCode = (name: string): boolean => (board ? isBoardCode(name) : !isMeasureName(name));
    const pattern = options.pattern === undefined ? undefined : patternReader(options.pattern, mayBeCode);
    this.byPattern = pattern && nameReader({ files, mentionsIn: pattern.mentionsIn, mayBeCode, isTold: true });
    this.inName = nameReader({
      files,
      mentionsIn: mentionFinder(known, known.filter(isBoardCode)),
      mayBeCode: this.isCode,
    });
    this.inComments = commentReader(known);
    this.measuresIn = measureFinder(files, bias, (title) => this.otherName(title));
    this.adviser = {
      controls,
      command,
      mayBeCode,
      isLegal: (name, value) => !board || !whyIllegal(board, { [name]: value }),
    };
    const unknown = [...(pattern?.names ?? []), ...Object.keys(bias), ...Object.values(rename)].find(
      (name) => !isMeasureName(name) && !controls.some((each) => sameName(each, name)),
    );
    if (board && unknown !== undefined) throw unknownControl(board, unknown);
  }

  /** Call it for the networks of a file in their order. Throws `InputError` if the bias is unclear or illegal. */
  find(clues: Clues): FoundBias {
    const { file, reading, several, stamp, entry, warn } = clues;
    const { board, pattern = "" } = this.options;
    const matched = this.byPattern?.(file);
    const isField = ({ name = "" }: NamedVoltage): boolean => isMeasureName(this.otherName(name) ?? "");
    const byPattern = matched?.voltages.filter((each) => !isField(each)) ?? [];
    if (matched?.voltages.length === 0 && !entry && !stamp)
      refuse({ file }, null, finding("pattern-mismatch", { pattern, readings: this.howToFind(file) }));
    const edited =
      stamp &&
      Object.keys(reading.variables).find(
        (name) => (stamp.bias[name] ?? stamp.conditions?.[name] ?? reading.variables[name]) !== reading.variables[name],
      );
    if (edited)
      refuse({ file }, null, `its comments and its VAR lines give ${edited} different values. Correct one of them.`);
    const assigned = entry ? [] : reading.comments.map((comment) => ASSIGNED.exec(comment)?.slice(1) ?? []);
    for (const [name, text] of [...assigned, ...Object.entries(reading.words ?? {})])
      if (name && this.isCode(name) && !byPattern.some((each) => each.name === name))
        refuseBareHex({ file }, null, name, text);
    const isOurs = stamp !== undefined || reading.isExported === true;
    const named = byPattern.length > 0 || stamp ? undefined : this.inName(file);
    const fields = matched?.voltages.filter(isField) ?? [];
    const { declared, held, ...others } = this.measuresIn(clues, fields, [...byPattern, ...(named?.voltages ?? [])]);
    const swept = this.allRenamed(listed(declared));
    const isControl = ({ name = "" }: NamedVoltage): boolean => isVoltageName(name) || isCodeName(name);
    // The comments of a file that declares its voltages describe the simulation or the set-up.
    const inside =
      isOurs || (several && !board && swept.length > 0) ? swept : [...swept, ...this.commented(file, reading)];
    const listedIn = this.allRenamed(listed(entry?.bias() ?? {}));
    const sources = {
      told: [...listedIn, ...byPattern],
      inside,
      named: this.allRenamed(named?.voltages ?? []),
      held: listed(held),
      isSweep:
        (isOurs && swept.length > 0) ||
        (several && inside.some(({ name = "V" }) => isVoltageName(name) && !isSupply(name))),
    };
    const context = {
      ...{ file, warn, howToFind: (controls?: readonly string[]) => this.howToFind(file, controls) },
      howToRead: (voltages: readonly NamedVoltage[]) => howToRead(file, voltages, this.adviser),
    };
    const stem = entry
      ? undefined
      : byPattern.length > 0
        ? matched?.stem
        : named?.voltages.length
          ? named.stem
          : undefined;
    if (board) {
      const { bias, chosen } = chosenOnBoard(context, board, sources);
      const unused = [...listedIn, ...swept].filter(
        ({ name = "" }) => !chosen.some((each) => sameName(each.name ?? "", name)),
      );
      return { bias, variables: biasOf(unused), statedAs: chosen.map(({ name = "V" }) => name), stem, ...others };
    }
    const { chosen, bare } = chosenWithoutBoard(context, sources);
    // Variables keep the order of the sweep's nesting. Any other order is as somebody happened to type it.
    const entries = Object.entries(biasOf(chosen));
    const keepsOrder = sources.told.length === 0 && swept.length > 0;
    const bias = Object.fromEntries(keepsOrder ? entries : entries.toSorted(([a], [b]) => (a < b ? -1 : 1)));
    const variables = biasOf(isOurs ? [] : swept.filter((each) => !isControl(each)));
    return {
      bias,
      variables,
      statedAs: Object.keys(bias),
      bare: bare && entries[chosen.indexOf(bare)][0],
      stem,
      ...others,
    };
  }

  /** The patterns that might read the name of a file in which no bias was found. */
  howToFind(file: string, controls = this.adviser.controls): NameReading[] {
    return howToFind(file, this.files, { ...this.adviser, controls });
  }

  /** The patterns that read a file's name as it stands. */
  howToRead(file: string): NameReading[] {
    return howToRead(file, this.inName(file).voltages, this.adviser);
  }

  /** In stacked blocks a voltage holds until it is stated again, as the outer one of a nested sweep does. */
  private commented(file: string, { comments, block }: Reading): readonly NamedVoltage[] {
    const own = this.allRenamed(this.inComments(comments, block !== undefined));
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

  /** What a name in the files stands for, unless that is one of the board's controls. */
  private otherName(title: string): string | undefined {
    const name = this.renamed(title);
    return this.adviser.controls.some((control) => sameName(control, name)) ? undefined : name;
  }

  private renamed(name: string): string {
    return Object.entries(this.options.rename ?? {}).find(([own]) => sameName(own, name))?.[1] ?? name;
  }

  private allRenamed(voltages: readonly NamedVoltage[]): readonly NamedVoltage[] {
    return this.options.rename
      ? voltages.map((each) => ({ ...each, name: each.name && this.renamed(each.name) }))
      : voltages;
  }
}

function listed(bias: Bias): NamedVoltage[] {
  return Object.entries(bias).map(([name, volts]) =>
    OTHER_UNIT.test(name) ? { name, volts, doubt: `the unit of "${name}" is neither V nor mV` } : { name, volts },
  );
}

/** Voltages of one name, or of none, are numbered. */
function biasOf(voltages: readonly NamedVoltage[]): Bias {
  const names = voltages.map(({ name = "V" }) => name);
  const unique = names.map((name, at) => (names.indexOf(name) === names.lastIndexOf(name) ? name : `${name}${at + 1}`));
  return Object.fromEntries(voltages.map(({ volts }, at) => [unique[at], volts]));
}
