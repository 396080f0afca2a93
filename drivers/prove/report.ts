import { basename } from "node:path";
import type { BenchFile } from "../bench-file.js";
import { parseResource } from "../transport/resource.js";
import type { Transfer, WireLog } from "../transport/wire-log.js";
import type { Proof } from "./bench.js";

export const REPORT_FORMAT = "tunebench driver report";
/** The third field of a SCPI identity, or what follows "SN" in any other. */
const SERIAL_NUMBER = /^[^,\n]*,[^,\n]*,\s*([^,\s]{4,})|\bS\/?N:? ?(\w{4,})/i;

/**
 * What `check --report` writes, as JSON with a transfer to a line: each driver's results and all that was said, with no
 * address and no serial number. `test/support/replay.ts` plays it back to the driver.
 */
export function driverReport(file: BenchFile, proofs: readonly Proof[], log: WireLog, version: string): string {
  const instruments = proofs.map(({ name, identity, plan, results }) => {
    const { resource, driver, ...settings } = name === "vna" ? file.vna : file.supplies[name];
    const wire = log.transfersOf(name);
    const replies = wire.filter((_, at) => wire[at - 1]?.[1].includes("*IDN?")).map(([, text]) => text);
    const serials = [identity, ...replies].flatMap((text) => SERIAL_NUMBER.exec(text)?.slice(1) ?? []).filter(Boolean);
    // A serial number becomes as many X's, so that a block keeps its length.
    const unnumbered = (text: string): string =>
      serials.reduce((rest, serial) => rest.replaceAll(serial, "X".repeat(serial.length)), text);
    const hidden = (text: string): string =>
      unnumbered(addressesIn(resource).reduce((rest, address) => rest.replaceAll(address, "ADDRESS"), text));
    const inBinary = serials.some((serial) => !wire.some(([, text]) => text.includes(serial)));
    return {
      name,
      identity: hidden(identity),
      transport: parseResource(resource).transport,
      entry: { ...settings, driver: driver && basename(driver) },
      plan,
      results: results.map(({ step, details, problem }) => ({
        ...{ step, details, code: problem?.code ?? null },
        problem: problem && hidden(problem.message.replaceAll(driver ?? "\0", basename(driver ?? ""))),
      })),
      wire: inBinary
        ? [["!", "The log is left out: it holds the serial number in binary."]]
        : wire.map(([direction, text]): Transfer => [direction, hidden(text)]),
    };
  });
  const simulated =
    file.text.includes("written by tunebench sim") || proofs.some(({ identity }) => /,\s*SIM/.test(identity));
  const report = { format: REPORT_FORMAT, version, simulated, instruments };
  return `${JSON.stringify(report, null, 1).replace(/\[\n +("[<>!]"),\n +(".*")\n +\]/g, "[$1, $2]")}\n`;
}

/** The resource, and the host or port within it. A name too short to tell from other text shows only in the first. */
function addressesIn(resource: string): string[] {
  const target = parseResource(resource);
  if (target.transport === "prologix") return [resource, ...addressesIn(target.adapter)];
  const part = "host" in target ? target.host : "path" in target ? target.path : "";
  return /[./]/.test(part) ? [resource, part] : [resource];
}
