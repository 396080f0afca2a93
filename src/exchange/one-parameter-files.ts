import { posix } from "node:path";
import { groupBy } from "../base/group-by.js";
import { finding } from "../findings/finding.js";
import { readNetworks } from "../formats/read.js";
import { type Reading, type ReadOptions, type Source, unsupported } from "../formats/text/source.js";
import { mergeParameters } from "../rf/merge-parameters.js";

// Some analysers save each trace as a one-port file of its own: dut_S11.s1p, dut_S21.s1p and so on.

const PARAMETER = /(?:(?<![a-zA-Z])s|S)\d\d(?!\d)(?=[^/]*\.[sS]1[pP]$)/;
/** In DUTS21 the S may start a parameter, but in SENS21 it ends a word. Only a full set of four settles that. */
const AFTER_CAPITAL = new RegExp(`[A-Z]${PARAMETER.source}`);

interface NamedFile {
  readonly name: string;
  read(): Uint8Array;
}

/** The parameter that a one-port file is named after, such as "S21". */
function parameterOf(file: string): string | undefined {
  return PARAMETER.exec(file)?.[0].toUpperCase();
}

/** For each one-port file that is one parameter of a larger network, all of that network's files, in order. */
export function parameterSets<File extends NamedFile>(files: Iterable<File>): Map<File, File[]> {
  const named = [...files].filter(({ name }) => parameterOf(name));
  const sets = [...groupBy(named, ({ name }) => name.replace(PARAMETER, "S")).values()].filter((set) => {
    const names = set.map(({ name }) => String(parameterOf(name)));
    if (AFTER_CAPITAL.test(set[0].name)) return names.toSorted().join() === "S11,S12,S21,S22";
    // S9 to S22 are the numbers of samples.
    const areParameters = names.every((name) => /^S[1-4][1-4]$/.test(name));
    return areParameters && (names.includes("S21") || names.toSorted().join() === "S12,S22");
  });
  return new Map(sets.flatMap((set) => set.map((file) => [file, set.toSorted((a, b) => (a.name < b.name ? -1 : 1))])));
}

/** The networks that such a set makes together: one, or one for each block if the files hold a sweep. */
export function readParameterSet(set: readonly NamedFile[], options: ReadOptions, warn: Source["warn"]): Reading[] {
  const names = set.map(({ name }) => String(parameterOf(name)));
  const parts = set.map((file, at) => [
    ...readNetworks(file.read(), file.name, { ...options, columns: [names[at]], warn }),
  ]);
  const same = parts.every(({ length }) => length === parts[0].length);
  const others = set.slice(1).map(({ name }) => posix.basename(name));
  const problem = `it and ${others.join(", ")} are named as the parameters of one network, not as reflections, but their frequencies differ. Import each by itself.`;
  warn(finding("parameter-from-name", { parameters: names, options: { columns: ["S11"] } }));
  return parts[0].map((reading, block) => {
    const network = same && mergeParameters(parts.map((part) => part[block].network));
    return network ? { ...reading, network } : unsupported({ file: set[0].name }, null, problem);
  });
}
