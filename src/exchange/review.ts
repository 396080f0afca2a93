import { posix } from "node:path";
import { about, finding, isA } from "../findings/finding.js";
import { notPassive } from "../rf/passivity.js";
import { agree, isCodeName, isSupply } from "./bias/choose.js";
import type { BiasFinder, BiasOptions } from "./bias/find.js";
import type { Family, PendingState } from "./family.js";
import type { Gatherer } from "./gather.js";
import { type Group, groupsOf } from "./group.js";
import { withMeasures } from "./measures.js";
import type { Report } from "./report.js";
import { isNamedLikeStandard } from "./standards.js";

interface Review {
  readonly gatherer: Gatherer;
  readonly finder: BiasFinder;
  readonly report: Report;
  readonly options: BiasOptions & { readonly adoptBoard?: unknown };
}

/** The runs to store, once all files are read. What shows only in a whole sweep is refused or warned of here. */
export function reviewedGroups(review: Review): Group[] {
  const { gatherer, finder, report, options } = review;
  return gatherer.families().flatMap((gathered) => {
    const family = { ...gathered, states: withoutEchoes(review, gathered.states) };
    if (family.states.length === 0 || !hasClearCodes(review, family) || !isKept(review, family)) return [];
    const measured = withMeasures(family.states, (found) => {
      for (const { file } of family.states) report.warn(file, found);
    });
    const groups = groupsOf({ ...family, states: [...measured] }, options.board, (file) =>
      posix.basename(finder.inName(file).stem),
    );
    const { states } = family;
    if (family.onBoard && groups.length === states.length && states.length > 1) {
      const warning = finding("same-bias", { readings: finder.howToFind(states[0].file) });
      for (const { file } of states) report.warn(file, warning);
    }
    // Without a board the files may be those of an amplifier, or of anything else.
    if (family.onBoard || options.adoptBoard) {
      const most = states.reduce((most, { largest }) => Math.max(most, Math.min(largest, Number.MAX_VALUE)), 0);
      for (const { file, largest } of states)
        if (notPassive(largest)) report.warn(file, finding("file-not-passive", { largest: most }));
    }
    return groups;
  });
}

/**
 * The 2V of dut_2V may repeat a voltage in the file's comments, contradict it, or be another. It is another if the
 * comments hold theirs constant while the names sweep. A contradiction refuses the file.
 */
function withoutEchoes({ finder, report }: Review, states: PendingState[]): PendingState[] {
  const [{ bare, bias: first, variables }] = states;
  if (bare === undefined) return states;
  const varies = (name: string): boolean => states.some(({ bias }) => bias[name] !== first[name]);
  const others = Object.keys(first).filter((name) => name !== bare && !isCodeName(name) && !(name in variables));
  const rivals = others.filter((name) => !isSupply(name));
  const name =
    others.find((other) => states.every(({ bias }) => agree(bias[other], bias[bare]))) ??
    (rivals.length === 1 && (varies(rivals[0]) || !varies(bare)) ? rivals[0] : undefined);
  // With both swept, and each value of one at several of the other, they are the two controls of a grid.
  const count = (...keys: string[]): number =>
    new Set(states.map(({ bias }) => keys.map((key) => bias[key]).join())).size;
  if (name === undefined || count(name, bare) > Math.max(count(name), count(bare)) + 1) return states;
  return states.flatMap((state) => {
    const { [bare]: namedVolts, ...bias } = state.bias;
    if (agree(namedVolts, bias[name])) return { ...state, bias };
    const { file } = state;
    const found = finding("bias-conflict", {
      name,
      insideVolts: bias[name],
      namedVolts,
      readings: finder.howToRead(file),
    });
    report.refused.push({ file, found: about(file, found) });
    return [];
  });
}

/** Refuses a sweep whose codes were read as decimal, where they or the files beside them show another base. */
function hasClearCodes({ finder, report, options }: Review, { states, isOurs }: Family): boolean {
  if (isOurs || /:(?:dec|hex|bin)/i.test(options.pattern ?? "")) return true;
  const folder = posix.dirname(states[0].file);
  for (const name of Object.keys(states[0].bias).filter(finder.isCode)) {
    const codes = [...new Set(states.map(({ bias }) => String(bias[name])))];
    const beside = report.refused.find(
      ({ file, found }) => isA("base-unknown")(found) && found.values.name === name && posix.dirname(file) === folder,
    );
    const mayBeBinary = codes.length > 2 && codes.every((code) => /^[01]+$/.test(code));
    // Nobody chooses 10 and 11 beside 100 and 101, but somebody may choose 1, 10 and 100.
    const isBinary = mayBeBinary && codes.some((code) => /1.*1/.test(code));
    if (mayBeBinary && !isBinary) {
      const text = `the codes of ${name} are taken as decimal. If they are binary, write them as 0b100.`;
      report.warn(states[0].file, finding("values-assumed", { text }));
    }
    const found = beside?.found ?? (isBinary && finding("base-unknown", { name, base: "binary" }));
    if (!found) continue;
    for (const file of new Set(states.map(({ file }) => file)))
      report.refused.push({ file, found: about(file, { ...found, about: undefined }) });
    return false;
  }
  return true;
}

function isKept({ gatherer, finder, report, options }: Review, { states, onBoard }: Family): boolean {
  const [{ file }] = states;
  if (!options.board) {
    // With no board a file needs no bias, but the user should hear of a voltage that was passed over, as in dut2V.
    const mayHaveOne =
      Object.keys(states[0].bias).length === 0 && /\dm?V[^a-z/]*\.\w+$/.test(file) && states.length === 1;
    if (mayHaveOne)
      report.warn(file, finding("no-bias", { control: "V", states: 1, readings: finder.howToFind(file) }));
  }
  if (!options.board || onBoard) return true;
  if (states.length === 1 && gatherer.hasSweepIn(posix.dirname(file))) {
    report.setAside(file);
    return false;
  }
  const readings = isNamedLikeStandard(file) ? null : finder.howToFind(file);
  report.warn(file, finding("no-bias", { control: options.board.controls[0], states: states.length, readings }));
  return true;
}
