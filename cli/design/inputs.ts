import { type Command, InvalidArgumentError, Option } from "commander";
import { storedNetwork } from "../../src/analysis/stored-network.js";
import { parseQuantity } from "../../src/base/units.js";
import { LOW_AND_HIGH } from "../../src/design/coverage.js";
import type { FrequencyChoice } from "../../src/design/frequencies.js";
import { InputError } from "../../src/findings/errors.js";
import { readNetwork } from "../../src/formats/read.js";
import type { Store } from "../../src/records/store.js";
import { type Band, parseBands } from "../../src/rf/bands.js";
import type { Network } from "../../src/rf/network.js";
import { readUserFile } from "../files.js";
import { quantityIn, wholeNumber } from "../options.js";
import { warn } from "../output.js";

export interface FrequencyFlags {
  readonly at?: number;
  readonly bands?: string;
  readonly from?: number;
  readonly to?: number;
}

export interface AntennaFlags {
  readonly antenna?: string;
  readonly antennaRun?: number;
}

/** Gives the database, which is opened only once something is read from it. */
export type Database = () => Promise<Store>;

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

export function frequencyChoice({ at, bands, from, to }: FrequencyFlags, own?: readonly Band[]): FrequencyChoice {
  return { atHz: at, fromHz: from, toHz: to, bands: chosenBands(bands, own) };
}

export function chosenBands(list: string | undefined, own: readonly Band[] = []): Band[] | undefined {
  return list === undefined ? undefined : parseBands(list, [...own, ...LOW_AND_HIGH]);
}

export async function withDatabase(path: string, work: (database: Database) => Promise<void>): Promise<void> {
  let store: (Store & { close(): void }) | undefined;
  try {
    await work(async () => {
      store ??= (await import("../../db/open.js")).openStore(path);
      return store;
    });
  } finally {
    store?.close();
  }
}

function networkInFile(path: string): Network {
  return readNetwork(readUserFile(path), path, { warn });
}

/** The network that a file argument, or `--run` with `--state`, names. */
export async function namedNetwork(
  file: string | undefined,
  { run, state }: { readonly run?: number; readonly state?: number },
  database: Database,
): Promise<Network> {
  if ((file === undefined) === (run === undefined))
    throw new InputError("Give either a file or --run, one of the two.");
  if (run !== undefined) return storedNetwork(await database(), run, state);
  if (state !== undefined) throw new InputError("--state picks a state of a stored run: give it with --run.");
  return networkInFile(file as string);
}

export async function namedAntenna(
  { antenna, antennaRun }: AntennaFlags,
  database: Database,
): Promise<Network | undefined> {
  if (antennaRun !== undefined) return storedNetwork(await database(), antennaRun);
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
