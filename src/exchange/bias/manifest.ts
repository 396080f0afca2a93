import { posix } from "node:path";
import type { Bias } from "../../base/bias.js";
import { isPlainCodeName, isVoltageName } from "../../base/voltage-name.js";
import { type Heading, readTypedTable, sameName, voltsIn } from "../../formats/csv/voltage-table.js";
import { refuse } from "../../formats/text/source.js";
import { decodeText } from "../../formats/text/text.js";
import { withoutExtension } from "./spelling.js";

/** One row of a manifest: a CSV that gives the bias of each file. */
export interface ManifestEntry {
  readonly manifest: string;
  readonly line: number;
  /** From the manifest's own folder. */
  readonly path: string;
  readonly label: string;
  /** The cells of its other columns, such as a temperature. */
  readonly remarks: Readonly<Record<string, string>>;
  /** Throws where the row is bad, which refuses only that file. */
  bias(): Bias;
}

const isFileColumn = ({ name }: Heading): boolean => /^(?:file[\s_-]?(?:name|path)?|path|touchstone|s\dp)$/i.test(name);

/** Undefined for a file that is no manifest. */
export function parseManifest(
  bytes: Uint8Array,
  file: string,
  controls: readonly string[],
): ManifestEntry[] | undefined {
  const isVoltage = ({ name, unit }: Heading): boolean =>
    unit !== undefined ||
    isPlainCodeName(name) ||
    (isVoltageName(name) && name.length < 20 && !/[\\/.]/.test(name)) ||
    controls.some((control) => sameName(control, name));
  const source = { file, text: decodeText(bytes) };
  const table = readTypedTable(source, (headings) => headings.some(isFileColumn) && headings.some(isVoltage));
  if (!table) return undefined;
  const { headings } = table;
  const voltages = [...headings.entries()].filter(([, heading]) => isVoltage(heading));
  const repeated = voltages.find(([, a], at) => voltages.slice(0, at).some(([, b]) => sameName(a.name, b.name)));
  if (repeated) refuse(source, table.line, `several columns are named ${repeated[1].name}.`);
  const fileColumn = headings.findIndex(isFileColumn);
  const labelColumn = headings.findIndex(({ name }) => /^label$/i.test(name));
  const others = [...headings.entries()].filter(
    ([at, heading]) => at !== fileColumn && at !== labelColumn && !isVoltage(heading),
  );
  const seen = new Map<string, number>();
  const entries = Array.from(table.rows, (row): ManifestEntry => {
    const typed = (row.cells[fileColumn] ?? "").replaceAll("\\", "/");
    if (typed === "") refuse(source, row.line, "the row names no file.");
    const path = /^(?:[a-z]:)?\//i.test(typed) ? typed : posix.join(posix.dirname(file), typed);
    if (seen.has(path)) refuse(source, row.line, `${typed} is already listed on line ${seen.get(path)}.`);
    seen.set(path, row.line);
    const bias = (): Bias =>
      Object.fromEntries(voltages.map(([at, heading]) => [heading.name, voltsIn(source, row, at, heading)]));
    const remarks = Object.fromEntries(others.map(([at, { name }]) => [name, row.cells[at] ?? ""]));
    return { manifest: file, line: row.line, path, label: row.cells[labelColumn] ?? "", remarks, bias };
  });
  return entries.length > 0 ? entries : refuse(source, table.line, "the manifest lists no file.");
}

/** Finds the file that an entry means: by its path, or else by its name alone where just one file has that. */
export function entryMatcher(names: readonly string[]): (entry: ManifestEntry) => string | undefined {
  const paths = new Set(names);
  const byBase = new Map<string, string | undefined>();
  for (const name of names) {
    const base = posix.basename(name).toLowerCase();
    for (const key of new Set([base, withoutExtension(base)])) byBase.set(key, byBase.has(key) ? undefined : name);
  }
  return ({ path }) => (paths.has(path) ? path : byBase.get(posix.basename(path).toLowerCase()));
}
