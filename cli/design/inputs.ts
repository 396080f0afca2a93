import { type Command, InvalidArgumentError, Option } from "commander";
import { withStore } from "../../db/open.js";
import { storedNetwork } from "../../src/analysis/stored-network.js";
import { parseQuantity } from "../../src/base/units.js";
import type { Board } from "../../src/board/board.js";
import { LOW_AND_HIGH } from "../../src/design/coverage.js";
import type { FrequencyChoice } from "../../src/design/frequencies.js";
import { InputError } from "../../src/findings/errors.js";
import { readNetwork } from "../../src/formats/read.js";
import { type Band, parseBands } from "../../src/rf/bands.js";
import type { Network } from "../../src/rf/network.js";
import { readUserFile } from "../files.js";
import { type CommonOptions, quantityIn, wholeNumber } from "../options.js";
import { warn } from "../output.js";

export interface FrequencyFlags {
  readonly at?: number;
  readonly bands?: string;
  readonly from?: number;
  readonly to?: number;
}

export interface AntennaFlags extends CommonOptions {
  readonly antenna?: string;
  readonly antennaRun?: number;
}

export interface StateFlags extends CommonOptions {
  readonly run?: number;
  readonly state?: number;
}

/** One state's S-parameters, and the board that they are of, where that is known. */
export interface NamedState {
  readonly network: Network;
  readonly board?: Board | null;
}

export function addStateFlags(command: Command, fileHelp: string): Command {
  return command
    .argument("[file]", fileHelp)
    .option("--run <run>", "a stored run instead of a file", wholeNumber)
    .option("--state <index>", "which of the run's states, from 0", wholeNumber);
}

export function addFrequencyFlags(command: Command): Command {
  return command
    .addOption(
      new Option("--at <hz>", "only this frequency").argParser(quantityIn("Hz")).conflicts(["bands", "from", "to"]),
    )
    .option("--bands <list>", "only these bands, edges included: B8-DL,B20,low,ISM=863MHz:870MHz")
    .option("--from <hz>", "only from this frequency", quantityIn("Hz"))
    .option("--to <hz>", "only up to this frequency", quantityIn("Hz"));
}

export function addAntennaFlags(command: Command, purpose: string): Command {
  return command
    .option("--antenna <file>", purpose)
    .addOption(
      new Option("--antenna-run <run>", "the same from a stored run").argParser(wholeNumber).conflicts("antenna"),
    );
}

export function frequencyChoice(
  { at, bands, from, to }: FrequencyFlags,
  boardBands?: readonly Band[],
): FrequencyChoice {
  return { atHz: at, fromHz: from, toHz: to, bands: chosenBands(bands, boardBands) };
}

export function chosenBands(list: string | undefined, boardBands: readonly Band[] = []): Band[] | undefined {
  return list === undefined ? undefined : parseBands(list, [...boardBands, ...LOW_AND_HIGH]);
}

function networkInFile(path: string): Network {
  return readNetwork(readUserFile(path), path, { warn });
}

/** The state that a file argument, or `--run` with `--state`, names. */
export function namedState(file: string | undefined, { db, run, state }: StateFlags): NamedState {
  if (file === undefined && run !== undefined) {
    return withStore(db, (store) => ({ network: storedNetwork(store, run, state), board: store.run(run).board }));
  }
  if (file === undefined || run !== undefined) throw new InputError("Give either a file or --run, one of the two.");
  if (state !== undefined) throw new InputError("--state picks a state of a stored run: give it with --run.");
  return { network: networkInFile(file) };
}

export function namedAntenna({ db, antenna, antennaRun }: AntennaFlags): Network | undefined {
  if (antennaRun !== undefined) return withStore(db, (store) => storedNetwork(store, antennaRun));
  return antenna === undefined ? undefined : networkInFile(antenna);
}

/** Parses "0.8" or "80%". */
export function share(text: string): number {
  const value = (parseQuantity(text.replace(/%\s*$/, ""), "") ?? Number.NaN) / (text.includes("%") ? 100 : 1);
  if (!(value > 0 && value <= 1))
    throw new InvalidArgumentError("Expected a share above 0 and up to 1, such as 0.8 or 80%.");
  return value;
}

export function percent(value: number | null): string {
  return value === null ? "" : `${Number((100 * value).toFixed(1)).toFixed(1)} %`;
}
