import type { Vna } from "../src/bench/instruments.js";
import type { Supply } from "../src/bench/supply.js";
import type { BenchFile } from "./bench-file.js";
import { badModule } from "./faults.js";
import type { InstrumentEntry } from "./instrument-schema.js";
import { openSupply } from "./supply/open.js";
import type { LinkOptions, Tracer } from "./transport/link.js";
import { isDriverFile, loadUserModule } from "./user-module.js";
import { openVna } from "./vna/open.js";

/** Short, since a lost reply must not hold up a ramp to zero. */
const SUPPLY_TIMEOUT_SECONDS = 2;

export interface OpenOptions {
  readonly trace?: Tracer;
}

export async function connectVna(file: BenchFile, options: OpenOptions): Promise<Vna> {
  const { resource, driver, onePath } = file.vna;
  const link = { ...linkOptions(file, "vna", file.vna, options), onePath };
  return openVna(resource, { ...link, driver: await loadDriver(driver) });
}

export async function connectSupply(file: BenchFile, name: string, options: OpenOptions): Promise<Supply> {
  const entry = { timeout: SUPPLY_TIMEOUT_SECONDS, ...file.supplies[name] };
  return openSupply(entry.resource, {
    ...linkOptions(file, name, entry, options),
    driver: await loadDriver(entry.driver),
    terminals: entry.terminals,
    gapMs: entry.gap === undefined ? undefined : 1000 * entry.gap,
  });
}

type LinkEntry = InstrumentEntry & { readonly banner?: string };

export function linkOptions(file: BenchFile, name: string, entry: LinkEntry, { trace }: OpenOptions): LinkOptions {
  const { timeout, baud, dataBits, parity, stopBits, dtr, boot, banner, replace } = entry;
  return {
    name,
    timeoutMs: timeout === undefined ? undefined : 1000 * timeout,
    serial: baud === undefined ? undefined : { baud, dataBits, parity, stopBits },
    dtr: typeof dtr === "boolean" ? (dtr ? "on" : "off") : dtr,
    boot: boot ? { ms: 1000 * boot, banner } : undefined,
    visaLibrary: file.visaLibrary,
    replace,
    trace,
  };
}

/** A built-in driver's name as it is, or the default export of a user's file. */
async function loadDriver<Driver>(driver: string | undefined): Promise<string | Driver | undefined> {
  if (driver === undefined || !isDriverFile(driver)) return driver;
  const loaded = await loadUserModule(driver);
  if (typeof loaded === "object" && loaded !== null) return loaded as Driver;
  const advice = "docs/supplies.md and docs/analysers.md show how to write one.";
  throw badModule(`${driver} is not a driver: its default export must be one. ${advice}`);
}
