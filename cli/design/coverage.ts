import { type Command, Option } from "commander";
import { loadBoard } from "../../boards/load.js";
import { withStore } from "../../db/open.js";
import { measuredStates } from "../../src/analysis/measured-states.js";
import type { Bias } from "../../src/base/bias.js";
import { formatQuantity } from "../../src/base/units.js";
import type { Board } from "../../src/board/board.js";
import { type BandCoverage, type CoverageOptions, coverage, SAMPLINGS } from "../../src/design/coverage.js";
import { type Block, idealBoard, type RankedCandidate, rankCandidates } from "../../src/design/pi-candidates.js";
import { compareTechnologies, type TechnologyCoverage } from "../../src/design/technologies.js";
import { fittedStates, nominalStates, type TunerStates } from "../../src/design/tuner-states.js";
import { InputError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { dbOption, examples, jsonOption, voltages, wholeNumber } from "../options.js";
import { columns, print, warn } from "../output.js";
import { type AntennaFlags, addAntennaFlags, chosenBands, namedAntenna, percent, share } from "./inputs.js";

interface Flags extends AntennaFlags, Omit<CoverageOptions, "bands" | "antenna"> {
  readonly board?: string;
  readonly model?: number;
  readonly run?: number;
  readonly where?: Bias;
  readonly rank?: boolean;
  readonly technologies?: boolean;
  readonly realistic?: boolean;
  readonly stopBands?: boolean;
  readonly wanted?: number;
  readonly bands?: string;
}

const SUBJECTS = ["ideal", "board", "model", "run", "rank"];

export function defineCoverage(command: Command): void {
  const subject = (flags: string, help: string): Option => {
    const option = new Option(flags, help);
    return option.conflicts(SUBJECTS.filter((name) => name !== option.attributeName()));
  };
  const realistic = new Option("--realistic", "for --ideal and --rank: coils with Q = 50, capacitors with 0.3 Ω");
  const technologies = new Option(
    "--technologies",
    "for --ideal and --board: compare diodes, BST, MEMS and switched banks",
  );
  const sampling = new Option("--sampling <kind>", "antennas uniform in |Γ| or in the chart's area");
  command
    .description("The share of the Smith chart that a tuner matches to −6 dB, per band")
    .addOption(subject("--ideal", "the ideal design behind the pi-tuner (the default)"))
    .addOption(subject("--board <board>", "a built-in board or a board file, with its nominal values"))
    .addOption(subject("--model <model>", "a fitted model").argParser(wholeNumber))
    .addOption(subject("--run <run>", "only the states that a stored run measured").argParser(wholeNumber))
    .option("--where <name=value>", "for --run: only its states with this value, such as temperature=25", voltages)
    .addOption(subject("--rank", "rank the candidate Π networks"))
    .addOption(realistic.conflicts(["board", "model", "run"]))
    .addOption(technologies.conflicts(["model", "run", "rank"]))
    .option("--bands <list>", "such as B8-DL,B20; by default low (690 to 960 MHz) and high (1.71 to 2.7 GHz)")
    .addOption(sampling.choices(SAMPLINGS).default("radius"))
    .option("--samples <count>", "how many random antennas", wholeNumber, 1500)
    .option("--seed <number>", "for the random antennas", wholeNumber, 1)
    .option("--element <number>", "which path of a board for several elements", wholeNumber, 1);
  addAntennaFlags(command, "also the share of this antenna's own trace")
    .option("--wanted <share>", "for --rank: what qualifies; by default 80%, or 85% with --realistic", share)
    .option("--stop-bands", "for --rank: also the candidates that are rejected for their stop bands")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "design coverage --ideal --realistic --sampling area",
        "design coverage --model 3 --bands B8,B20 --antenna hand.s1p",
        "design coverage --board pi-tuner --technologies",
        "design coverage --rank",
      ),
    )
    .action(reportOnChosenTuner);
}

function reportOnChosenTuner(flags: Flags): void {
  const { db, model, run } = flags;
  if (!flags.rank && (flags.wanted !== undefined || flags.stopBands)) {
    throw new InputError("--wanted and --stop-bands belong to the ranking: give them with --rank.");
  }
  if (flags.where && run === undefined) throw new InputError("--where chooses among the states of --run.");
  if (model !== undefined) withStore(db, (store) => report(fittedStates(store.model(model).model), flags));
  else if (run !== undefined) withStore(db, (store) => report(measuredStates(store, run, flags.where), flags));
  else report(nominalStates(chosenBoard(flags)), flags);
}

function report(tuner: TunerStates, flags: Flags): void {
  const { sampling, samples, element } = flags;
  const options = { ...flags, bands: chosenBands(flags.bands, tuner.bands), antenna: namedAntenna(flags) };
  const sample = { tuner: tuner.name, sampling, samples };
  if (flags.rank) {
    const candidates = rankCandidates(options);
    print(flags, { sampling, samples, candidates }, () => rankingText(candidates));
    return;
  }
  if (flags.technologies) {
    const technologies = compareTechnologies(chosenBoard(flags), options);
    const heading = `Of ${samples} antennas, ${tuner.name} matches these shares to −6 dB with its tunable parts made as:`;
    print(flags, { ...sample, technologies }, () => `${heading}\n\n${technologyText(technologies)}`);
    return;
  }
  const bands = coverage(tuner, options);
  const empty = options.antenna ? bands.filter(({ antenna }) => !antenna).map(({ band }) => band) : [];
  if (empty.length > 0) warn(finding("bands-left-out", { bands: empty, reason: "the antenna has no point there" }));
  const path = tuner.radioPorts > 1 ? `, element ${element} with the other ports in 50 Ω,` : "";
  const heading = `Of ${samples} antennas drawn uniformly in ${sampling}, ${tuner.name}${path} matches to −6 dB:`;
  print(flags, { ...sample, bands }, () => `${heading}\n\n${coverageText(bands)}`);
}

function chosenBoard({ board, realistic }: Flags): Board {
  return board === undefined ? idealBoard(realistic) : loadBoard(board);
}

function shareText({ share, antenna }: BandCoverage): string {
  return `${percent(share)}${antenna ? ` (trace ${percent(antenna.share)})` : ""}`;
}

function technologyText(rows: readonly TechnologyCoverage[]): string {
  return columns([
    ["Technology", ...rows[0].bands.map(({ band }) => band)],
    ...rows.map(({ technology, bands }) => [technology, ...bands.map(shareText)]),
  ]);
}

function coverageText(bands: readonly BandCoverage[]): string {
  const traced = bands.some(({ antenna }) => antenna);
  return columns([
    ["Band", "Share", "At its edges", traced ? "Of the antenna's trace" : ""],
    ...bands.map(({ band, share, edges, antenna }) => [
      band,
      percent(share),
      edges.map((edge) => `${percent(edge.share)} at ${formatQuantity(edge.hz, "Hz")}`).join(", "),
      antenna ? `${percent(antenna.share)} of ${antenna.points} points` : "",
    ]),
  ]);
}

function rankingText(candidates: readonly RankedCandidate[]): string {
  const blockText = ({ coil, henries }: Block): string =>
    coil === "none" ? "C" : `C ${coil === "series" ? "+" : "∥"} ${formatQuantity(henries, "H")}`;
  return columns([
    ["Rank", "Shunt block", "Series block", ...candidates[0].bands.map(({ band }) => band), "Qualifies"],
    ...candidates.map(({ shunt, series, bands, stopBand, qualifies }, index) => [
      index + 1,
      blockText(shunt),
      blockText(series),
      ...bands.map(shareText),
      qualifies ? "yes" : `no${stopBand ? ": stop band" : ""}`,
    ]),
  ]);
}
