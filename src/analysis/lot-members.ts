import { groupBy } from "../base/group-by.js";
import { suggest } from "../base/suggest.js";
import { InputError } from "../findings/errors.js";
import { type Finding, isA, objects, sentenceOf } from "../findings/finding.js";
import type { RunSummary, StoredModel, StoredTable } from "../records/records.js";
import type { Store } from "../records/store.js";
import type { Band } from "../rf/bands.js";
import { sameAntennaPlane } from "../rf/planes.js";
import { objectionsTo } from "../tuning/activation.js";
import { whyUncovered } from "../tuning/band-grid.js";
import { describeSets, sameSets } from "../tuning/condition-sets.js";
import { candidateOf } from "./activate-table.js";
import { verdictOn } from "./report/verdict.js";
import { modelsOf } from "./table-models.js";

/** A board of a lot that has a table to trust. */
export interface LotMember {
  readonly serial: string;
  readonly own: StoredTable;
  /** One per set of its table's conditions. */
  readonly models: readonly StoredModel[];
  /** The bands and the scenarios of its table that these models can speak for. */
  readonly bands: readonly Band[];
  readonly names: readonly string[];
}

export interface LeftOut {
  readonly serial: string | null;
  readonly reason: string;
  /** True if the board itself is at fault, so that it would fail with any table. */
  readonly isFaulty?: boolean;
}

/** The runs with a tag. Throws `InputError` if there are none, or if they are of several kinds of board. */
export function runsOfLot(store: Store, tag: string, board?: string): RunSummary[] {
  const runs = store.runs({ tag, board }).filter((run) => run.board !== null);
  const boards = [...new Set(runs.map((run) => run.board))];
  if (runs.length === 0) {
    const advice = board === undefined ? ` ${suggest(tag, store.facets().tags)}` : "";
    throw new InputError(
      `No run${board === undefined ? "" : ` of board ${board}`} has the tag "${tag}".${advice}`.trim(),
    );
  }
  if (boards.length > 1) {
    throw new InputError(`The tag "${tag}" is on the boards ${boards.join(", ")}. Name the one that you want.`);
  }
  return runs;
}

/**
 * Sorts the boards of some `runs`, each by its latest test, into those that one table can be made for and the others.
 * The first member's bands, scenarios and conditions are the most common ones, and all members have them.
 */
export function membersOf(store: Store, runs: readonly RunSummary[]): { members: LotMember[]; leftOut: LeftOut[] } {
  const boards = [...groupBy(runs, ({ serial }) => serial)].map(([serial, own]) => memberOf(store, serial, own));
  const sound = boards.filter((board) => "own" in board);
  const leftOut = boards.filter((board) => "reason" in board);
  const kindOf = ({ own: { table }, bands, names }: LotMember): string =>
    JSON.stringify([table.objective, describeSets(table), names.toSorted(), bands.map(({ name }) => name).sort()]);
  const kinds = [...groupBy(sound, kindOf).values()].sort((a, b) => b.length - a.length);
  const newest = kinds.at(0)?.toSorted((a, b) => b.own.id - a.own.id) ?? [];
  // The newest board may be the odd one in what a kind does not tell, such as its planes.
  const [reference] = newest
    .map((member) => ({ member, alike: newest.filter((other) => !differenceFrom(member, other)).length }))
    .sort((a, b) => b.alike - a.alike)
    .map(({ member }) => member);
  const members = reference ? [reference] : [];
  for (const member of sound.filter((other) => other !== reference)) {
    const reason = differenceFrom(reference, member);
    if (reason) leftOut.push({ serial: member.serial, reason });
    else members.push(member);
  }
  return { members, leftOut };
}

function memberOf(store: Store, serial: string | null, runs: readonly RunSummary[]): LotMember | LeftOut {
  if (serial === null) return { serial, reason: "Without a serial, one board cannot be told from another." };
  const { verdict, findings, table: own } = verdictOn(store, runs);
  const isFaulty = verdict === "failed";
  const leftOut = (found?: Finding): LeftOut => ({
    serial,
    reason: found ? sentenceOf(found) : "It has no table.",
    isFaulty,
  });
  if (!own) return leftOut(findings.at(0));
  // A missed limit fails a board and its verification, and yet the model is right.
  const isMiss = isA("misses-limits");
  const fault = findings.find((found) => !isMiss(found) && found.blames === "board");
  if (isFaulty && fault) return leftOut(fault);
  const { findings: onRecord, verification } = candidateOf(store, own);
  const isExplained = onRecord.some((found) => objects(found) && isMiss(found));
  const doubt = objectionsTo({ id: own.id, verification, findings: onRecord }).find(
    (found) => !isMiss(found) && found.code !== "unverified" && !(found.code === "verification-failed" && isExplained),
  );
  if (doubt) return leftOut(onRecord.find((found) => objects(found) && !isMiss(found)) ?? doubt);

  const { table } = own;
  const models = modelsOf(store, own);
  if (models.length < (table.conditions?.length ?? 1))
    return { ...leftOut(), reason: "Some of its models are missing." };
  // With the antenna on, a model knows only the scenario that it was measured in.
  const isAntennaOn = models[0].model.z0.length === models[0].model.board.radioPorts;
  const entries = table.entries.filter(({ keptFrom, gainDb, gainEstimated }) =>
    isAntennaOn ? !keptFrom : gainDb !== null && !gainEstimated,
  );
  const names = [...new Set(entries.map(({ scenario }) => scenario))];
  const antennas = isAntennaOn ? [] : table.scenarios.filter(({ name }) => names.includes(name));
  const sources = [...models.map(({ model }) => model), ...antennas.map(({ antenna }) => antenna)];
  const bands = table.bands.filter(
    (band) =>
      entries.some((entry) => entry.band === band.name) &&
      sources.every(({ frequencies }) => !whyUncovered(frequencies, band)),
  );
  return { serial, own, models, bands, names };
}

/** Why a board cannot share a table that is made as that of `reference`. */
function differenceFrom(reference: LotMember, { own: { table }, models, bands, names }: LotMember): string | undefined {
  const [usual, model] = [reference.models[0].model, models[0].model];
  const band = reference.bands.find((wanted) => !bands.some((own) => isSameBand(own, wanted)));
  const name = reference.names.find((wanted) => !names.includes(wanted));
  if (String(model.board.controls) !== String(usual.board.controls)) return "It has other controls than the rest.";
  if (String(model.z0) !== String(usual.z0)) return "It was measured at other ports than the rest.";
  if (band) return `It has no entries for the band ${band.name} of the rest.`;
  if (name !== undefined) return `It has no entries for the scenario ${name} of the rest.`;
  if (table.objective !== reference.own.table.objective) return `Its table was made for the ${table.objective}.`;
  if (!sameSets(table.conditions, reference.own.table.conditions))
    return `It was measured under ${describeSets(table)}.`;
  if (!sameAntennaPlane(table.planes, reference.own.table.planes)) return "Its table is for another reference plane.";
  return undefined;
}

function isSameBand({ name, ranges }: Band, other: Band): boolean {
  return (
    name === other.name &&
    ranges.length === other.ranges.length &&
    ranges.every(
      ({ startHz, stopHz }, at) => startHz === other.ranges[at].startHz && stopHz === other.ranges[at].stopHz,
    )
  );
}
