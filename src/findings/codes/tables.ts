import { firstFew } from "../../base/counted.js";
import { errorInWords } from "../../base/error-size.js";
import { notes, type Place, refuses, stops } from "../kind.js";

type Table = { table: number };
type Bands = { bands: readonly string[] };

const activate = ({ table }: Table, at: Place): string =>
  `To make it active all the same, ${at.either(`use "tunebench lut activate ${table}"`, "activate it on its page")}.`;
const joinRuns = (at: Place): string =>
  "with a one-path analyser, sweep the board both ways round, then use " +
  at.either('"tunebench join", "fit" and "lut build".', '"tunebench join" on a terminal.');

export interface MissedLimit {
  readonly figure: "gain" | "reflection";
  readonly limitDb: number;
  readonly worstDb: number;
  readonly misses: readonly string[];
  readonly of: number;
  /** Set for a limit of the board file. */
  readonly band?: string;
}

export interface Displacement {
  readonly table: number;
  readonly under: string;
  readonly of: number;
  readonly ofUnder: string;
}

const displacing = ({ table, under, of, ofUnder }: Displacement): string =>
  `Table ${table} was made under ${under}, and table ${of}, the active one before it, under ${ofUnder}.`;

function limitInWords({ figure, limitDb, worstDb, misses, of, band }: MissedLimit): string {
  const which =
    misses.length === of ? "No entry reaches" : `${firstFew(misses)} ${misses.length > 1 ? "miss" : "misses"}`;
  const whose = band === undefined ? "you set" : `the board file sets for ${band}`;
  return `${which} the ${figure} of ${limitDb} dB that ${whose}. The worst entry has ${worstDb.toFixed(2)} dB.`;
}

/** What can be said of a lookup table, and against making it active. */
export const TABLES = {
  "bands-left-out": notes(
    "operator",
    ({ bands, reason }: Bands & { reason: string }) => `Left out ${bands.join(", ")}: ${reason}.`,
  ),
  "sparse-points": notes(
    "operator",
    ({ bands, source }: Bands & { source: string }) =>
      `${bands.join(", ")}: the points of ${source} lie far apart here, so the figures rest on interpolation.`,
  ),
  "antenna-reflects-all": notes(
    "operator",
    ({ bands, file }: Bands & { file: string }) =>
      `${bands.join(", ")}: ${file} reflects all the power at some frequency, so no state can match it.`,
  ),
  "gains-estimated": notes(
    "operator",
    ({ from, roughDb }: { from: string; roughDb: number | null }) =>
      `The antenna was on, so the gains are estimates: the tuner's own loss is taken from ${from}.` +
      (roughDb === null ? "" : ` That differs from the measurements by ${errorInWords(roughDb)}, so they are rough.`),
  ),
  "narrow-range": notes(
    "operator",
    ({ part, known, allowed }: { part: string; known: string; allowed: string }) =>
      `The model knows ${part} only from ${known}, of ${allowed}, so the table stays within that.`,
  ),
  "codes-not-all-tried": notes(
    "board",
    () => "The board has too many combinations of codes to try them all, so a better one may exist.",
  ),
  "rough-table": notes(
    "bench",
    ({ errorDb }: { errorDb: number }) =>
      `The model's own error is ${errorInWords(errorDb)}, so the table's figures are rough.`,
  ),
  "entries-jump": notes(
    "board",
    ({ places }: { places: readonly string[] }) =>
      `The best state changes to another solution in ${firstFew(places, 3)}.`,
    "There, take the nearer entry and do not interpolate, or measure at conditions in between.",
  ),
  "entries-dropped": notes(
    "operator",
    ({ count }: { count: number }) =>
      `The board file or the bench no longer allows the voltages of ${count} earlier entries, so they are gone.`,
  ),
  "entries-kept": notes(
    "operator",
    ({ kept, entries }: { kept: number; entries: number }) =>
      `${kept} of its ${entries} entries are kept from an earlier table.`,
  ),
  "no-dac-codes": notes(
    "operator",
    ({ table }: Table) => `Table ${table} was built with no bench, so the header holds millivolts but no DAC codes.`,
    '"tunebench lut build" adds them if it is given the bench file.',
  ),
  "misses-limits": stops("board", limitInWords, ({ figure }, at) =>
    figure === "gain"
      ? "Check the board and the antenna."
      : `Check the board and the antenna. The state with the most gain may not reflect least: ${at.set("objective", "reflection")} finds that one.`,
  ),
  "limits-not-checked": notes("operator", ({ bands, lacks }: Bands & { lacks: "entry" | "gain" }) =>
    lacks === "entry"
      ? `The board file's limits for ${firstFew(bands)} were not checked, since no entry of that name was made.`
      : `The board file's limits on the gain in ${firstFew(bands)} were not checked, since the gain is not known with the antenna on.`,
  ),
  "other-conditions": stops(
    "operator",
    displacing,
    (_, at) => `One table can hold entries for several, as with ${at.set("temperature", "-30,25,70")}.`,
  ),
  "wider-conditions": notes("operator", displacing),
  "other-models-of-run": notes(
    "operator",
    ({ run, models }: { run: number; models: readonly number[] }) =>
      `Run ${run} was also measured under other conditions, which this table leaves out. Models ${models.join(", ")} together give one for all.`,
  ),
  unverified: stops("operator", ({ table }: Table) => `Table ${table} was computed, but never measured on a bench.`),
  "verification-failed": stops(
    "bench",
    ({ table, run }: Table & { run: number }) => `Table ${table} failed its verification in run ${run}.`,
  ),
  overtaken: stops(
    "operator",
    ({ table, by }: Table & { by: number }) =>
      `Table ${by} became active after the run of table ${table} began, so it is not displaced.`,
  ),
  "entries-of-other-serial": stops(
    "operator",
    ({ table, from }: Table & { from: number }) =>
      `Table ${table} may hold entries that it kept from table ${from}, which is of another serial.`,
    "If the two are of different boards, recalibrate all of its bands.",
  ),
  "lacks-entries": stops(
    "operator",
    ({ table, of, entry }: Table & { of: number; entry: string }) =>
      `Table ${table} lacks entries of table ${of}, such as ${entry}.`,
  ),
  "not-activated": notes("operator", ({ table }: Table) => `Table ${table} is stored, but is not active.`, activate),
  "too-few-parameters": refuses(
    "operator",
    ({ board, parameters, radioPorts }: { board: string; parameters: readonly string[]; radioPorts: number }) =>
      `Only ${parameters.join(" and ")} of board ${board} ${parameters.length > 1 ? "are" : "is"} measured, which gives ` +
      (radioPorts > 1
        ? `no table: it takes every reflection and coupling of the ${radioPorts} radio ports.`
        : "no table: the gain into an antenna also depends on S22, and the reflection on S12."),
    ({ radioPorts }, at) =>
      radioPorts > 1
        ? `Measure them all with the antenna on: ${joinRuns(at)}`
        : `Connect the antenna to the board and measure S11 alone (${at.set("ports", 1)}), or measure the full ` +
          `two-port: ${joinRuns(at)}`,
  ),
  "no-antenna": refuses(
    "operator",
    () => "The board is measured without its antenna, so the table needs an antenna file per scenario.",
    (_, at) =>
      "Name them in the bench file, or " +
      at.either(
        'as NAME=FILE: --antenna for "lut build", --set antenna= for "recalibrate".',
        "choose them under Antennas when you build a table.",
      ),
  ),
};
