import type { Bias } from "../../base/bias.js";
import { isVoltageName } from "../../base/voltage-name.js";
import type { Board } from "../../board/board.js";
import { isCode } from "../../board/controls.js";
import { whyIllegal } from "../../board/limits.js";
import type { Doubt, NameReading } from "../../findings/codes/files.js";
import { type Finding, finding } from "../../findings/finding.js";
import { sameName } from "../../formats/csv/voltage-table.js";
import { refuse } from "../../formats/text/source.js";
import type { NamedVoltage } from "./names.js";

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
  /** Whether `inside` belongs to one of several states in the file. */
  readonly isSweep: boolean;
  /** Whether `inside` is in the order of a sweep's nesting, and not as somebody happened to type it. */
  readonly keepsOrder: boolean;
}

interface Context {
  readonly file: string;
  warn(found: Finding): void;
  /** These give the patterns that would read the name. */
  howToRead(voltages: Voltages): NameReading[];
  howToFind(): NameReading[];
}

/** Names are often rounded. */
const AGREEMENT_VOLTS = 0.051;

const isSupply = ({ name = "" }: NamedVoltage): boolean =>
  /^V_?(?:cc|dd|ee|ss|supply|ref|max|min|start|stop|step)$/i.test(name);

/** The value of each of the board's controls, or no bias at all if nothing is stated. */
export function biasOnBoard(context: Context, board: Board, sources: Sources): Bias {
  const { controls } = board;
  const found = controls.map((control) => controlValue(context, board, control, sources));
  const missing = controls.filter((_, at) => found[at] === undefined);
  if (missing.length > 0) {
    const stated = [sources.told, sources.inside, sources.named, sources.held].flat();
    if (stated.length === 0) return {};
    const spare = stated.flatMap(({ name }) => (name && !controls.some((each) => sameName(each, name)) ? name : []));
    const readings = spare.length > 0 ? [] : context.howToFind();
    refuse(context, null, finding("bias-missing", { board: board.name, missing, spare, readings }));
  }
  const bias = Object.fromEntries(controls.map((control, at) => [control, Number(found[at]) + 0]));
  const illegal = whyIllegal(board, bias);
  return illegal
    ? refuse(context, null, `its bias is not legal on board ${board.name}. ${illegal}`, "not-of-board")
    : bias;
}

function controlValue(context: Context, board: Board, control: string, sources: Sources): number | undefined {
  const pick = (voltages: Voltages): NamedVoltage | undefined => {
    let first: NamedVoltage | undefined;
    for (const voltage of voltages) {
      if (voltage.name === undefined || !sameName(voltage.name, control)) continue;
      first ??= voltage;
      if (voltages === sources.told || voltage.weak || voltage === first || voltage.volts === first.volts) continue;
      return { ...first, spellings: [], doubt: `it gives ${control} more than one value` };
    }
    return first;
  };
  // On a board with one control voltage, a file's one voltage can only be that. A supply's is the last resort.
  const only = (voltages: Voltages, orSupply = false): NamedVoltage | undefined => {
    if (board.controls.length > 1 || isCode(board, control)) return undefined;
    const candidates = voltages.filter(
      (each) => (!each.name || isVoltageName(each.name)) && (orSupply || !isSupply(each)),
    );
    return candidates.length === 1 ? candidates[0] : undefined;
  };
  const [told, inside, named, held] = [sources.told, sources.inside, sources.named, sources.held].map(pick);
  const exact = told ?? inside ?? named ?? held;
  const hasTwoInside = sources.isSweep && sources.inside.filter((each) => !isSupply(each)).length > 1;
  const chosen =
    exact ??
    only(sources.told, true) ??
    only(sources.inside) ??
    (hasTwoInside ? undefined : only(sources.named)) ??
    only([...sources.inside, ...sources.named], true) ??
    (sources.named.length === 0 ? undefined : only(sources.inside, true));
  if (!chosen) return undefined;
  if (!exact && chosen.name) context.warn(finding("bias-assumed", { text: `${chosen.name} is taken as ${control}.` }));
  if (held && held.volts !== chosen.volts)
    context.warn(
      finding("bias-overridden", { text: `it states ${control} itself, so the held value does not apply.` }),
    );
  if (chosen.doubt) refuse(context, null, finding("bias-ambiguous", explained(context, chosen, sources)));
  const inName = exact
    ? (named ?? (chosen === inside ? only(sources.named.filter(({ name }) => !name)) : undefined))
    : only(sources.named);
  checkAgreement(context, chosen, [exact ? inside : only(sources.inside), inName], sources);
  return chosen.volts;
}

/** Every voltage that is stated, under its own name. */
export function biasWithoutBoard(context: Context, sources: Sources): { bias: Bias; doubt?: Doubt } {
  const { told, inside, named, held } = sources;
  const known = (name: string | undefined): boolean => first.some((each) => sameName(each.name ?? "", name ?? "?"));
  const first = [told, inside, named].find(({ length }) => length > 0) ?? [];
  // What the comments hold constant, the names may sweep.
  const isAdded = ({ name = "", doubt }: NamedVoltage): boolean =>
    !known(name) && (inside.every(isSupply) || (name.length > 1 && !doubt));
  const chosen = first === inside && !sources.isSweep ? [...first, ...named.filter(isAdded)] : first;
  const doubtful = chosen.find(({ doubt }) => doubt);
  if (doubtful && first === told)
    refuse(context, null, finding("bias-ambiguous", explained(context, doubtful, sources)));
  if (doubtful) return { bias: {}, doubt: explained(context, doubtful, sources) };
  for (const voltage of chosen) {
    const alike = [...inside, ...named].filter((other) => other.name && sameName(other.name, voltage.name ?? ""));
    checkAgreement(context, voltage, first === named ? [] : alike, sources);
  }
  const all = [...chosen, ...held.filter(({ name }) => !known(name))];
  const names = all.map(({ name }) => name ?? "V");
  const unique = names.map((name, at) => (names.indexOf(name) === names.lastIndexOf(name) ? name : `${name}${at + 1}`));
  const entries = all.map(({ volts }, at) => [unique[at], volts] as const);
  const ordered = told.length === 0 && sources.keepsOrder ? entries : entries.sort(([a], [b]) => (a < b ? -1 : 1));
  return { bias: Object.fromEntries(ordered) };
}

function explained(context: Context, doubtful: NamedVoltage, { told, named }: Sources): Doubt {
  const list = [told, named].find((voltages) => voltages.includes(doubtful));
  return { doubt: String(doubtful.doubt), readings: list ? context.howToRead(list) : null };
}

function checkAgreement(
  context: Context,
  chosen: NamedVoltage,
  others: readonly (NamedVoltage | undefined)[],
  { told, named, isSweep }: Sources,
): void {
  if (chosen.caution) context.warn(finding("bias-assumed", { text: chosen.caution }));
  const differs = (other: NamedVoltage): boolean => {
    if (other === chosen || other.weak || (isSweep && named.includes(other))) return false;
    const values = other.doubt ? (other.spellings ?? []) : [other];
    return values.length > 0 && values.every(({ volts }) => Math.abs(volts - chosen.volts) > AGREEMENT_VOLTS);
  };
  const other = others.find((each) => each && differs(each));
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
