import { posix } from "node:path";
import { about, finding } from "../findings/finding.js";
import { notPassive } from "../rf/passivity.js";
import type { BiasFinder, BiasOptions } from "./bias/find.js";
import type { Family, Gatherer } from "./gather.js";
import { type Group, groupsOf } from "./group.js";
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
  return gatherer.families().flatMap((family) => {
    if (!isKept(review, family)) return [];
    const groups = groupsOf(family, options.board, (file) => finder.inName(file).stem);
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

function isKept({ gatherer, finder, report, options }: Review, { states, onBoard }: Family): boolean {
  const doubtful = new Map(states.flatMap(({ file, doubt }) => (doubt ? [[file, doubt]] : [])));
  const [{ file }] = states;
  if (doubtful.size > 0) {
    // One file loses little by having no bias, but a sweep would fall apart into single states.
    const alone = states.length === 1 && !gatherer.hasSweepIn(posix.dirname(file));
    for (const [each, doubt] of doubtful) {
      if (alone) report.warn(each, finding("bias-left-out", doubt));
      else report.refused.push({ file: each, found: about(each, finding("bias-ambiguous", doubt)) });
    }
    return alone;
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
