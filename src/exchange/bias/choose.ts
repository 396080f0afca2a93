import type { Bias } from "../../base/bias.js";
import { isVoltageName } from "../../base/voltage-name.js";
import type { Board } from "../../board/board.js";
import { isCode } from "../../board/controls.js";
import { whyIllegal } from "../../board/limits.js";
import type { NameReading } from "../../findings/codes/exchange.js";
import { type Finding, finding } from "../../findings/finding.js";
import { sameName } from "../../formats/csv/voltage-table.js";
import { refuse } from "../../formats/text/source.js";
import type { NamedVoltage } from "./slots.js";

// Chooses a state's bias from all that is said about it, and refuses a file whose statements contradict each other.

type Voltages = readonly NamedVoltage[];

/** The voltages that are stated for one state. An earlier list counts before a later one. */
export interface Sources {
  /** By a manifest or the pattern. */
  readonly told: Voltages;
  /** As variables or comments in the file. */
  readonly inside: Voltages;
  /** In the name of the file or its folders. */
  readonly named: Voltages;
  /** By `--bias`. */
  readonly held: Voltages;
  /** Whether the file holds several states and their voltages, so that its name gives their range at most. */
  readonly isSweep: boolean;
}

interface Context {
  readonly file: string;
  warn(found: Finding): void;
  /** These give the patterns that would read the name. */
  howToRead(voltages: Voltages): NameReading[];
  howToFind(controls: readonly string[]): NameReading[];
}

export const isSupply = (name = ""): boolean => /^V_?(?:cc|dd|ee|ss|supply|ref|max|min|start|stop|step)$/i.test(name);
export const isCodeName = (name = ""): boolean => /^N\d*$|code/i.test(name);

/** Names are often rounded. */
export const agree = (a: number, b: number): boolean => Math.abs(a - b) <= 0.051;

/** Whether some reading of a voltage gives this value. One with no reading contradicts nothing. */
function mayBe({ volts, doubt, meanings = [] }: NamedVoltage, value: number): boolean {
  return doubt ? meanings.length === 0 || meanings.some((each) => agree(each.value, value)) : agree(volts, value);
}

/** What gives each of the board's controls its value, or nothing at all if nothing is stated. */
export function chosenOnBoard(context: Context, board: Board, sources: Sources): { bias: Bias; chosen: Voltages } {
  const { controls } = board;
  const found = controls.map((control) => chosenFor(context, board, control, sources));
  const chosen = found.flatMap((each) => each ?? []);
  if (chosen.length < controls.length) {
    const stated = [sources.told, sources.inside, sources.named, sources.held].flat();
    if (stated.length === 0) return { bias: {}, chosen };
    const missing = controls.filter((_, at) => !found[at]);
    const couldStandIn = ({ name }: NamedVoltage): boolean =>
      !isCodeName(name) || missing.some((each) => isCode(board, each));
    const unused = stated.filter((each) => couldStandIn(each) && !controls.some((control) => isNamed(each, control)));
    const spare = unused.flatMap(({ name }) => name ?? []);
    // A pattern need not give what the file states inside.
    const open = controls.filter((_, at) => ![sources.inside, sources.held].flat().some((each) => each === found[at]));
    const readings = context.howToFind(open);
    refuse(context, null, finding("bias-missing", { board: board.name, missing, spare, readings }));
  }
  const bias = Object.fromEntries(controls.map((control, at) => [control, chosen[at].volts + 0]));
  const illegal = whyIllegal(board, bias);
  if (illegal) refuse(context, null, `its bias is not legal on board ${board.name}. ${illegal}`, "not-of-board");
  return { bias, chosen };
}

/** A bare `3V5` goes by the name V. */
const isNamed = ({ name = "V" }: NamedVoltage, wanted = "V"): boolean => sameName(name, wanted);

function chosenFor(context: Context, board: Board, control: string, sources: Sources): NamedVoltage | undefined {
  const pick = (voltages: Voltages): NamedVoltage | undefined => {
    const [first, ...others] = voltages.filter((each) => isNamed(each, control));
    const differs = voltages !== sources.told && others.some(({ weak, volts }) => !weak && volts !== first.volts);
    return differs ? { ...first, meanings: [], doubt: `it gives ${control} more than one value` } : first;
  };
  // On a board with one control voltage, a file's one voltage can only be that. A supply's is the last resort.
  const isOnly = board.controls.every((each) => isCode(board, each) === (each !== control));
  const only = (voltages: Voltages, orSupply = false): NamedVoltage | undefined => {
    const candidates = voltages.filter(({ name }) => (!name || isVoltageName(name)) && (orSupply || !isSupply(name)));
    return isOnly && candidates.length === 1 ? candidates[0] : undefined;
  };
  const [told, inside, named, held] = [sources.told, sources.inside, sources.named, sources.held].map(pick);
  const exact = told ?? inside ?? named ?? held;
  const chosen =
    exact ??
    only(sources.told, true) ??
    only(sources.inside) ??
    (sources.isSweep ? undefined : only(sources.named)) ??
    only([...sources.inside, ...sources.named], true) ??
    only(sources.inside, true);
  if (!chosen) return undefined;
  if (!exact && chosen.name) context.warn(finding("bias-assumed", { text: `${chosen.name} is taken as ${control}.` }));
  if (held && held.volts !== chosen.volts)
    context.warn(
      finding("bias-overridden", { text: `it states ${control} itself, so the held value does not apply.` }),
    );
  const inName = exact
    ? (named ?? (chosen === inside ? only(sources.named.filter(({ name }) => !name)) : undefined))
    : only(sources.named);
  check(context, chosen, [exact ? inside : only(sources.inside), inName], sources);
  return chosen;
}

/**
 * Every voltage that is stated, under its own name. `bare` is one that the file's name gives with no name of its own,
 * beside others inside the file: only the whole sweep shows whether it repeats one of those.
 */
export function chosenWithoutBoard(context: Context, sources: Sources): { chosen: Voltages; bare?: NamedVoltage } {
  const { told, inside, named, held, isSweep } = sources;
  const chosen: NamedVoltage[] = [];
  const add = (voltages: Voltages): void => {
    chosen.push(
      ...voltages.filter((each) => !chosen.some(({ name }) => name && each.name && sameName(name, each.name))),
    );
  };
  add(told);
  // A voltage inside the file may be the one that was told, under another name. It cannot be a code that was told.
  const isNews = isSweep || told.every(({ name }) => isCodeName(name));
  add(inside.filter(({ name }) => isNews || isCodeName(name)));
  const inVolts = inside.filter(({ name }) => !isCodeName(name));
  const isNoNews = (each: NamedVoltage): boolean =>
    inVolts.some(({ volts }) => each.weak || (each.doubt !== undefined && mayBe(each, volts)));
  if (told.length === 0 && !isSweep) add(named.filter((each) => !isNoNews(each)));
  for (const voltage of chosen) {
    const alike = [...inside, ...named].filter((other) => other.name && isNamed(other, voltage.name));
    check(context, voltage, named.includes(voltage) ? [] : alike, sources);
  }
  const [bare, second] = chosen.filter((each) => named.includes(each) && (each.name ?? "V").length === 1);
  add(held);
  return { chosen, bare: second || inVolts.length === 0 ? undefined : bare };
}

/** Refuses a voltage that is ambiguous, or that the other statements of it contradict. */
function check(
  context: Context,
  chosen: NamedVoltage,
  others: readonly (NamedVoltage | undefined)[],
  sources: Sources,
): void {
  const { told, named, isSweep } = sources;
  if (chosen.doubt) {
    const inName = [told, named].find((voltages) => voltages.includes(chosen) && chosen.meanings);
    refuse(
      context,
      null,
      finding("bias-ambiguous", { doubt: chosen.doubt, readings: inName ? context.howToRead(inName) : null }),
    );
  }
  const other = others.find(
    (each) => each && !each.weak && !(isSweep && named.includes(each)) && !mayBe(each, chosen.volts),
  );
  if (!other) return;
  const name = chosen.name ?? "the voltage";
  const text = `the file itself gives another value for ${name}; the pattern or manifest counts.`;
  if (told.includes(chosen)) context.warn(finding("bias-overridden", { text }));
  else {
    const [within, outside] = named.includes(chosen) ? [other, chosen] : [chosen, other];
    const values = { name, insideVolts: within.volts, namedVolts: outside.volts, readings: context.howToRead(named) };
    refuse(context, null, finding("bias-conflict", values));
  }
}
