import { exactText } from "../formats/decimal.js";
import { fromAscii } from "../formats/text.js";
import type { Bias } from "../model/board.js";
import type { Run, StateInfo } from "../run/records.js";

// The comments by which an exported state says what it is, and by which import knows it again.

export const SIGNATURE = "Exported by tunebench";

export interface Stamp {
  readonly uuid: string;
  readonly index: number;
  readonly bias: Bias;
  readonly label: string;
  readonly board: string | undefined;
  readonly at: string | undefined;
}

/** Whether a variable's name is that of a voltage, as Vg and U_DC1 are and Cm is not. */
export function isVoltageName(name: string): boolean {
  return /^[uv](?!ia|er|ar|al|nit|se)|bias|volt|tun(?:e|ing)$/i.test(name);
}

export function stampComments(run: Run, state: StateInfo): string[] {
  const { provenance } = run;
  const listed = (bias: Bias): string =>
    Object.entries(bias)
      .map(([name, volts]) => `${name} ${volts} V`)
      .join(", ");
  const facts: [string, string | null | undefined][] = [
    ["Run", `${run.run} (${run.uuid})`],
    ["State", String(state.index)],
    ["Date", state.at],
    ["Label", state.label],
    ["Procedure", run.procedure],
    ["Title", run.title],
    ["Board", run.board?.name],
    ["Serial", run.serial],
    ["Operator", run.operator],
    ["Tags", run.tags.join(", ")],
    ["Notes", run.notes.slice(0, 500)],
    ...(provenance.instruments ?? []).slice(0, 20).map(({ identity }): [string, string] => ["Instrument", identity]),
    ["Correction in the analyser", provenance.setup?.correction],
    ["Correction on the host", provenance.calibration],
    ["Set on the sources", listed(state.set) === listed(state.bias) ? "" : listed(state.set)],
    ["Read back", listed(state.measured)],
  ];
  const voltages = Object.entries(state.bias).map(([name, value]) =>
    run.board || isVoltageName(name) ? `${name} = ${exactText(value)} V` : `VAR ${name} = ${exactText(value)}`,
  );
  return [SIGNATURE, ...voltages, ...facts.flatMap(([name, value]) => (value ? `${name}: ${value}` : []))];
}

export function readStamp(comments: readonly string[]): Stamp | undefined {
  const start = comments.indexOf(SIGNATURE);
  const end = comments.findIndex((comment, at) => at > start && comment.startsWith("Run: "));
  if (start < 0 || end < 0) return undefined;
  const fact = (name: string): string | undefined =>
    comments.find((comment, at) => at >= end && comment.startsWith(`${name}: `))?.slice(name.length + 2);
  const voltages = comments.slice(start + 1, end).map((comment) => /^(?:VAR )?(.+) = (\S+)(?: V)?$/.exec(comment));
  const bias = Object.fromEntries(voltages.map((match) => [fromAscii(match?.[1] ?? ""), Number(match?.[2])]));
  // Once someone has edited these lines, they are read like anyone's comments.
  if (!Object.values(bias).every(Number.isFinite)) return undefined;
  const at = new Date(fact("Date") ?? "");
  return {
    uuid: comments[end],
    index: Number(fact("State")) || 0,
    bias,
    label: fromAscii(fact("Label") ?? ""),
    board: fact("Board"),
    at: Number.isNaN(at.getTime()) ? undefined : at.toISOString(),
  };
}
