import { existsSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { z } from "zod";
import { loadBoard } from "../boards/load.js";
import { counted } from "../src/base/counted.js";
import { LIMITS } from "../src/base/size-limits.js";
import { suggest } from "../src/base/suggest.js";
import type { BenchDescription } from "../src/bench/bench.js";
import { sweepSettings } from "../src/bench/sweep-choices.js";
import type { Board } from "../src/board/board.js";
import { controlRanges } from "../src/board/limits.js";
import { hasCode, InputError, messageOf } from "../src/findings/errors.js";
import { sentenceOf } from "../src/findings/finding.js";
import { readNetwork } from "../src/formats/read.js";
import { planesIn, unsoundIn } from "../src/formats/text/planes.js";
import { decodeText } from "../src/formats/text/text.js";
import { parseYaml } from "../src/formats/yaml/read.js";
import type { PortFixture } from "../src/rf/correction/fixture.js";
import { isComplete, type Network } from "../src/rf/network.js";
import { giveRadiation } from "../src/tuning/scenarios.js";
import type { Scenario } from "../src/tuning/table.js";
import { type BenchSettings, benchSchema, biasOnlySchema } from "./bench-schema.js";
import { refuseConflicts } from "./bias/conflicts.js";
import { resolveWiring } from "./bias/resolve-wiring.js";
import { expectedTiming } from "./bias/timing.js";
import { expectedScale, type Wiring } from "./bias/wiring.js";
import { Complaint } from "./complaint.js";
import type { InstrumentEntry } from "./instrument-schema.js";
import { SUPPLY_DRIVERS } from "./supply/open.js";
import { type Around, resolveSurroundings } from "./surroundings/wiring.js";
import { addressOf } from "./transport/resource.js";
import { isDriverFile } from "./user-module.js";
import { VNA_DRIVERS } from "./vna/open.js";

/** A bench file, checked whole. Plain data, with every path made absolute. */
export interface BenchFile
  extends BenchDescription,
    Pick<BenchSettings, "vna" | "supplies" | "modbus" | "visaLibrary"> {
  readonly textBoards: BenchSettings["text"];
  readonly wiring: readonly Wiring[];
  /** Where its conditions and readings are set and read. */
  readonly around: Around;
  /** Those of `addresses` that belong to the supplies and modules. */
  readonly biasAddresses: readonly string[];
}

/**
 * Reads and checks a bench file without touching an instrument. Throws an `InputError` that names the line. With
 * `biasOnly`, nothing that switching off can do without is checked: the analyser, the sweep, the antennas, the
 * fixtures, and the presence of the supplies' driver files.
 */
export function readBenchFile(path: string, { biasOnly = false } = {}): BenchFile {
  const bytes = readLimited(path, LIMITS.yamlBytes, "1 MB for a bench file");
  let code: "bad-bench-file" | "bad-board-file" = "bad-bench-file";
  const schema = (biasOnly ? biasOnlySchema : benchSchema).transform((settings, context) => {
    try {
      return describeBench(settings, resolve(path), decodeText(bytes), biasOnly);
    } catch (error) {
      if (!(error instanceof Complaint)) throw error;
      if (hasCode(error.cause, "bad-board-file")) code = "bad-board-file";
      context.addIssue({ code: "custom", path: error.path, message: error.message });
      return z.NEVER;
    }
  });
  try {
    return parseYaml(bytes, path, schema);
  } catch (cause) {
    throw cause instanceof InputError ? new InputError(cause.message, { code, cause }) : cause;
  }
}

function describeBench(settings: BenchSettings, path: string, text: string, biasOnly: boolean): BenchFile {
  const folder = dirname(path);
  const board = under(["board"], () => loadBoard(settings.board, folder));
  const wiring = resolveWiring(settings, board);
  refuseConflicts(settings, board, wiring);
  under(["sweep"], () => sweepSettings(board, settings.sweep));
  checkInstrument(settings.vna, ["vna"], Object.keys(VNA_DRIVERS), folder);
  const ranges = controlRanges(board);
  const supplies = Object.entries(settings.supplies).map(([name, entry]) => {
    if (!biasOnly) checkInstrument(entry, ["supplies", name], Object.keys(SUPPLY_DRIVERS), folder);
    return [name, withDriverPath(entry, folder)];
  });
  const sources = [settings.supplies, settings.modbus, settings.text].flatMap(Object.values<InstrumentEntry>);
  const timing = expectedTiming(settings, wiring);
  const biasAddresses = [...new Set(sources.map(({ resource }) => addressOf(resource)))];
  return {
    path,
    text,
    board,
    serial: serialOf(settings, text),
    accept: settings.accept,
    sweep: settings.sweep,
    antennas: withRadiationFiles(
      Object.entries(settings.antennas).map(([name, file]) => readAntenna(name, resolve(folder, file), board)),
      settings.radiation,
      folder,
    ),
    fixtures: readFixtures(settings.fixtures, folder),
    scales: Object.fromEntries(wiring.map((wired) => [wired.control, expectedScale(wired, ranges[wired.control])])),
    settleMs: Math.max(0, ...Object.values(timing).map(({ settleMs }) => settleMs)),
    timing,
    addresses: settings.vna.resource ? [addressOf(settings.vna.resource), ...biasAddresses] : biasAddresses,
    biasAddresses,
    vna: withDriverPath(settings.vna, folder),
    supplies: Object.fromEntries(supplies),
    modbus: settings.modbus,
    textBoards: settings.text,
    visaLibrary: settings.visaLibrary && locateLibrary(settings.visaLibrary, folder),
    wiring,
    ...resolveSurroundings(settings, board, wiring, biasOnly),
  };
}

/** A bare name that is not beside the bench file is left for the system to find. */
function locateLibrary(library: string, folder: string): string {
  const beside = resolve(folder, library);
  return library === basename(library) && !existsSync(beside) ? library : beside;
}

/** YAML would read 007 as the number 7, and 12E3 as 12000. */
function serialOf({ serial }: BenchSettings, text: string): string | null {
  if (typeof serial !== "number") return serial ?? null;
  return /^serial:[ \t]*([\w.+-]+)/m.exec(text)?.[1] ?? String(serial);
}

function checkInstrument(entry: InstrumentEntry, path: string[], builtIn: string[], folder: string): void {
  const { driver, baud, dataBits, parity, stopBits } = entry;
  if (baud === undefined && (dataBits ?? parity ?? stopBits) !== undefined) {
    throw new Complaint(path, "baud is missing: it goes with dataBits, parity and stopBits.");
  }
  if (driver === undefined || builtIn.includes(driver)) return;
  const [file, at] = [resolve(folder, driver), [...path, "driver"]];
  if (!isDriverFile(driver))
    throw new Complaint(at, `"${driver}" is neither a driver nor a .ts or .js file. ${suggest(driver, builtIn)}`);
  if (!existsSync(file)) throw new Complaint(at, `there is no file ${file}.`);
}

function withDriverPath<T extends InstrumentEntry>(entry: T, folder: string): T {
  return entry.driver && isDriverFile(entry.driver) ? { ...entry, driver: resolve(folder, entry.driver) } : entry;
}

function readAntenna(name: string, file: string, board: Board): Scenario {
  const ports = board.ports.length - board.radioPorts;
  const antenna = under(["antennas", name], () => readPorts(file, ports, `board ${board.name}'s antenna`));
  return { name, file, antenna, ...planesIn(readFileSync(file)) };
}

function withRadiationFiles(scenarios: Scenario[], files: BenchSettings["radiation"], folder: string): Scenario[] {
  return Object.entries(files).reduce((given, [name, path]) => {
    const file = resolve(folder, path);
    return under(["radiation", name], () =>
      giveRadiation(given, name, file, readLimited(file, LIMITS.fileBytes, "256 MB")),
    );
  }, scenarios);
}

function readFixtures(fixtures: BenchSettings["fixtures"], folder: string): PortFixture[] {
  if (!fixtures.port1 && !fixtures.port2) return [];
  return (["port1", "port2"] as const).map((port) => {
    const { delay, file } = fixtures[port] ?? {};
    const read = (name: string): Network => readPorts(resolve(folder, name), 2, "a fixture");
    const network = file ? under(["fixtures", port, "file"], () => read(file)) : undefined;
    const half = { network, ...(file && unsoundIn(readFileSync(resolve(folder, file)))) };
    return delay === "auto" ? { ...half, auto: true } : { delaySeconds: delay, ...half };
  });
}

function readPorts(file: string, ports: number, what: string): Network {
  const network = readNetwork(readLimited(file, LIMITS.fileBytes, "256 MB"), file);
  const found = network.z0.length;
  if (found !== ports) throw new InputError(`${file} has ${counted(found, "port")}, but ${what} has ${ports}.`);
  if (!isComplete(network)) throw new InputError(`${file} lacks some of its S-parameters.`);
  return network;
}

function readLimited(path: string, mostBytes: number, limit: string): Uint8Array {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error("it is not a file");
    if (stats.size > mostBytes) throw new Error(`it is larger than the limit of ${limit}`);
    return readFileSync(path);
  } catch (error) {
    const why = (error as NodeJS.ErrnoException).code === "ENOENT" ? "there is no such file" : messageOf(error);
    throw new InputError(`Cannot read ${path}: ${why}.`, { code: "bad-bench-file" });
  }
}

/** Reports any `InputError` of `work` at the line of the key at `path`, less its remedy, which may be an option of import. */
function under<T>(path: string[], work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new Complaint(path, sentenceOf(error.finding), { cause: error }) : error;
  }
}
