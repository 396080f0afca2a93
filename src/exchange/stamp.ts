import type { Bias } from "../base/bias.js";
import { describeConditions } from "../base/conditions.js";
import { isVoltageName } from "../base/voltage-name.js";
import { isCode } from "../board/controls.js";
import type { Finding } from "../findings/finding.js";
import { exactText } from "../formats/text/decimal.js";
import { PLANES_COMMENT, statedPlanes } from "../formats/text/planes.js";
import { type Circumstances, CORRECTION_RECORD, recordComments } from "../formats/text/records.js";
import { fromAscii } from "../formats/text/text.js";
import type { Run, StateInfo } from "../records/records.js";
import { planesToExport } from "../rf/planes.js";
import { correctionInWords, findingInWords, recordOf } from "./carried.js";

// The stamp is the block of comments above each exported state. Import reads the state back from it.

export const SIGNATURE = "Exported by tunebench";

export interface Stamp extends Circumstances {
  readonly uuid: string;
  readonly index: number;
  readonly bias: Bias;
  readonly label: string;
  readonly board: string | undefined;
  readonly serial: string | undefined;
  readonly operator: string | undefined;
  readonly at: string | undefined;
}

/** Whether a run's control is a voltage, and not a code or another swept quantity. */
export function isInVolts({ board }: Run, control: string): boolean {
  return board ? !isCode(board, control) : isVoltageName(control);
}

/** What an export says about a run's planes. An import that removed nothing passes on what its files said. */
export function exportedPlanes({ provenance }: Run): string | undefined {
  return (!provenance.fixtures && statedPlanes(provenance.comments)) || planesToExport(provenance);
}

export function stampComments(
  run: Run,
  findings: readonly Finding[],
  state: StateInfo & { readonly errorDb?: number },
): string[] {
  const { provenance } = run;
  const correction = provenance.setup?.corrections;
  const listed = (bias: Bias): string =>
    Object.entries(bias)
      .map(([name, volts]) => `${name} ${volts}${isInVolts(run, name) ? " V" : ""}`)
      .join(", ");
  // Touchstone has no degree sign.
  const each = (heading: string, values: Bias = {}): [string, string][] =>
    Object.entries(values).map(([name, value]) => [
      heading,
      describeConditions({ [name]: value }, provenance.units).replace(/ °([CF])$/, " deg$1"),
    ]);
  const facts: [string, string | null | undefined][] = [
    ["Run", `${run.run || "none"} (${run.uuid})`],
    ...findings.map((found): [string, string] => ["Finding", findingInWords(found)]),
    ["Error to expect", state.errorDb?.toFixed(1).concat(" dB")],
    ["State", String(state.index)],
    ...each("Condition", state.conditions),
    ...each("Reading", state.readings),
    ["Date", provenance.undated ? undefined : state.at],
    ["Label", state.label],
    ["Procedure", run.procedure],
    ["Title", run.title],
    ["Board", run.board?.name],
    ["Serial", run.serial],
    ["Operator", run.operator],
    ["Tags", run.tags.join(", ")],
    ["Notes", run.notes.slice(0, 500)],
    ...(provenance.instruments ?? []).slice(0, 20).map(({ identity }): [string, string] => ["Instrument", identity]),
    ["Correction", correctionInWords(run)],
    ["Correction in the analyser", correction?.by === "host" ? provenance.setup?.correction : undefined],
    ["Correction on the host", provenance.calibration],
    [PLANES_COMMENT, exportedPlanes(run)],
    ["Set on the sources", listed(state.set) === listed(state.bias) ? "" : listed(state.set)],
    ["Read back", listed(state.measured)],
  ];
  const voltages = Object.entries(state.bias).map(([name, value]) =>
    isInVolts(run, name)
      ? `${name} = ${exactText(value)} V`
      : `${run.board ? "" : "VAR "}${name} = ${exactText(value)}`,
  );
  const records = recordComments({ correction, findings: findings.map(recordOf) });
  return [SIGNATURE, ...voltages, ...facts.flatMap(([name, value]) => (value ? `${name}: ${value}` : [])), ...records];
}

export function readStamp(comments: readonly string[]): Stamp | undefined {
  const start = comments.indexOf(SIGNATURE);
  const end = comments.findIndex((comment, at) => at > start && comment.startsWith("Run: "));
  if (start < 0 || end < 0) return undefined;
  const fact = (name: string): string | undefined =>
    comments.find((comment, at) => at >= end && comment.startsWith(`${name}: `))?.slice(name.length + 2);
  const voltages = comments.slice(start + 1, end).map((comment) => /^(?:VAR )?(.+) = (\S+)(?: V)?$/.exec(comment));
  const bias = Object.fromEntries(voltages.map((match) => [fromAscii(match?.[1] ?? ""), Number(match?.[2])]));
  const units = new Map<string, string>();
  const [conditions, readings] = ["Condition: ", "Reading: "].map((heading) => {
    const lines = comments.slice(end).filter((comment) => comment.startsWith(heading));
    return Object.fromEntries(
      lines.map((line) => {
        const [, name = "", value, unit] =
          /^(.+?) = (\S+)(?: (.+))?$/.exec(fromAscii(line.slice(heading.length))) ?? [];
        if (unit) units.set(name, unit.replace(/^deg(?=[CF]$)/, "°"));
        return [name, Number(value)];
      }),
    );
  });
  // Once someone has edited these lines, they are read like anyone's comments.
  if (![bias, conditions, readings].flatMap(Object.values).every(Number.isFinite)) return undefined;
  const at = new Date(fact("Date") ?? "");
  return {
    uuid: comments[end],
    index: Number(fact("State")) || 0,
    ...{ bias, conditions, readings, units: Object.fromEntries(units) },
    label: fromAscii(fact("Label") ?? ""),
    board: fact("Board"),
    serial: fromAscii(fact("Serial") ?? "") || undefined,
    operator: fromAscii(fact("Operator") ?? "") || undefined,
    at: Number.isNaN(at.getTime()) ? undefined : at.toISOString(),
  };
}

/** The text of the record of how an exported run was corrected. */
export function correctionText(comments: readonly string[]): string | undefined {
  return comments.find((comment) => comment.startsWith(CORRECTION_RECORD))?.slice(CORRECTION_RECORD.length);
}
