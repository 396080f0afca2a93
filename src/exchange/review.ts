import { posix } from "node:path";
import { notPassive } from "../rf/passivity.js";
import type { BiasFinder, BiasOptions } from "./bias/find.js";
import type { Family, Gatherer } from "./gather.js";
import { type Group, groupsOf } from "./group.js";
import type { Report } from "./report.js";
import { isNamedLikeStandard } from "./standards.js";

interface Findings {
  readonly gatherer: Gatherer;
  readonly finder: BiasFinder;
  readonly report: Report;
  readonly options: BiasOptions & { readonly adoptBoard?: unknown };
}

/** The runs to store, once all files are read. What shows only in a whole sweep is refused or warned of here. */
export function reviewedGroups(findings: Findings): Group[] {
  const { gatherer, finder, report, options } = findings;
  return gatherer.families().flatMap((family) => {
    if (!isKept(findings, family)) return [];
    const groups = groupsOf(family, options.board, (file) => finder.inName(file).stem);
    const { states } = family;
    if (family.onBoard && groups.length === states.length && states.length > 1) {
      const warning = `the files have the same bias, so each is a run of its own.${finder.howToFind(states[0].file)}`;
      for (const { file } of states) report.warn(file, warning);
    }
    // Without a board the files may be those of an amplifier, or of anything else.
    if (family.onBoard || options.adoptBoard) {
      const warning = notPassive(states.reduce((most, { largest }) => Math.max(most, largest), 0));
      for (const { file, largest } of states) if (warning && notPassive(largest)) report.warn(file, warning);
    }
    return groups;
  });
}

function isKept({ gatherer, finder, report, options }: Findings, { states, onBoard }: Family): boolean {
  const doubtful = new Map(states.flatMap(({ file, doubt }) => (doubt ? [[file, doubt]] : [])));
  const [{ file }] = states;
  if (doubtful.size > 0) {
    // One file loses little by having no bias, but a sweep would fall apart into single states.
    const alone = states.length === 1 && !gatherer.hasSweepIn(posix.dirname(file));
    for (const [each, doubt] of doubtful) {
      if (alone) report.warn(each, `it is stored without a bias, because ${doubt}`);
      else report.refused.push({ file: each, reason: `${each}: ${doubt}` });
    }
    return alone;
  }
  if (!options.board || onBoard) return true;
  if (states.length === 1 && gatherer.hasSweepIn(posix.dirname(file))) {
    report.setAside(file);
    return false;
  }
  const advice =
    states.length > 1
      ? ` Name its swept variable with --rename NAME=CONTROL, or put a comment such as ! ${options.board.controls[0]} = 2 V above each block.`
      : finder.howToFind(file);
  report.warn(file, `no bias was found, so it is stored without the board.${isNamedLikeStandard(file) ? "" : advice}`);
  return true;
}
