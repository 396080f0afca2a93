import { type Command, Option } from "commander";
import { withStore } from "../db/open.js";
import { runsOfLot } from "../src/analysis/lot-members.js";
import { buildLotTable } from "../src/analysis/lot-table.js";
import { buildStoredTable } from "../src/analysis/stored-table.js";
import type { BenchDescription } from "../src/bench/bench.js";
import { waitsOf } from "../src/bench/bias-waits.js";
import { parseAccepted } from "../src/findings/acceptance.js";
import { InputError } from "../src/findings/errors.js";
import { hasAntennaOn } from "../src/model/fitted.js";
import { OBJECTIVES } from "../src/records/choices.js";
import type { StoredTable } from "../src/records/records.js";
import { readScenarios, withRadiation } from "../src/tuning/scenarios.js";
import type { LookupTable } from "../src/tuning/table.js";
import { readUserFile } from "./files.js";
import { acceptOption, type CommonOptions, collect, quantityIn, wholeNumber } from "./options.js";
import { warn } from "./output.js";

export interface BuildOptions extends CommonOptions {
  readonly antenna?: string[];
  readonly radiation?: string[];
  readonly bands?: string;
  readonly objective?: LookupTable["objective"];
  readonly scenario?: string;
  readonly adaptive?: boolean;
  readonly around?: number;
  readonly tag?: string;
  readonly board?: string;
  readonly bench?: string;
  readonly maxReflection?: number;
  readonly minGain?: number;
  readonly accept?: string[];
}

export function withBuildOptions(command: Command): Command {
  return command
    .argument("[model...]", "the model's id, or one for each set of conditions", (text, earlier: number[] = []) => [
      ...earlier,
      ...text.split(",").map(wholeNumber),
    ])
    .option("--antenna <name=file...>", "the antenna in one usage scenario; may be repeated", collect)
    .option(
      "--radiation <name=file...>",
      "its radiation efficiency in that scenario, for the total efficiency",
      collect,
    )
    .option(
      "--bands <list>",
      "such as B8-DL,B40, B3-DL+B20-DL, or ISM=902MHz:928MHz/2MHz for channels; by default the board's",
    )
    .addOption(
      new Option("--objective <name>", "what to optimise; by default the gain where it is known").choices(OBJECTIVES),
    )
    .option("--scenario <name>", "for a model measured with the antenna on: the scenario that it was in")
    .option("--adaptive", "add up to 32 states a band that serve any antenna; needs no antenna file")
    .option(
      "--around <reflection>",
      "with --adaptive: serve only loads within this reflection of the antennas, such as 0.3",
      quantityIn(""),
    )
    .addOption(
      new Option(
        "--tag <tag>",
        "in place of a model: one table for all boards with this tag, for the antennas and bands of their own tables",
      ).conflicts(["antenna", "radiation", "bands", "objective", "scenario"]),
    )
    .option("--board <name>", "with --tag: the kind of board, if the tag is on several")
    .option("--max-reflection <dB>", "the most reflection that counts as matched; by default -6dB", quantityIn("dB"))
    .option("--min-gain <dB>", "the least gain that counts as enough; by default -1.25dB", quantityIn("dB"))
    .option(
      "--bench <file>",
      "take the DAC steps, the limits per band, and the antennas unless given, from this bench file",
    )
    .addOption(acceptOption());
}

/** Builds and stores the table of some models, or of the lot that `options` names. */
export async function buildAsked(modelIds: readonly number[], options: BuildOptions): Promise<StoredTable> {
  const { db, tag, adaptive, around } = options;
  if ((tag === undefined) === (modelIds.length === 0)) {
    throw new InputError('Give either a model, which "tunebench models" lists, or --tag with the tag of a lot.');
  }
  const shared = (bench?: BenchDescription) => ({
    ...{ adaptive, around, limits: { reflectionDb: options.maxReflection, gainDb: options.minGain } },
    ...(bench && { scales: bench.scales, waits: waitsOf(bench), bandLimits: bench.board.bandLimits }),
  });
  if (tag !== undefined) {
    const runs = withStore(db, (store) => runsOfLot(store, tag, options.board));
    const bench = await benchFor(options.bench, runs[0].board);
    return withStore(db, (store) => buildLotTable(store, tag, { runs, ...shared(bench) }));
  }
  if (options.board !== undefined) throw new InputError("--board goes with --tag. A model knows its board.");
  const { board, z0 } = withStore(db, (store) => store.model(modelIds[0]).model);
  const bench = await benchFor(options.bench, board.name);
  const ofBench = bench && !hasAntennaOn(board, z0.length) ? bench.antennas : [];
  const antennas = options.antenna ? await readScenarios(options.antenna, readUserFile, warn) : ofBench;
  const scenarios = await withRadiation(antennas, options.radiation ?? [], readUserFile);
  return withStore(db, (store) =>
    buildStoredTable(store, modelIds, {
      ...shared(bench),
      scenarios,
      bands: options.bands,
      objective: options.objective,
      measuredIn: options.scenario,
      autoDelay: bench?.fixtures[1]?.auto,
      accept: [...parseAccepted(options.accept ?? []), ...(bench?.accept ?? [])],
    }),
  );
}

async function benchFor(path: string | undefined, board: string | null): Promise<BenchDescription | undefined> {
  if (path === undefined) return undefined;
  // Loaded only here, as it brings the drivers with it.
  const bench = (await import("../drivers/bench-file.js")).readBenchFile(path);
  if (bench.board.name !== board) {
    throw new InputError(`${path} is a bench for board ${bench.board.name}, but the model is of board ${board}.`);
  }
  return bench;
}
