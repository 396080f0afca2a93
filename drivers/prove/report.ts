import { basename } from "node:path";
import type { BenchFile } from "../bench-file.js";
import { parseResource } from "../transport/resource.js";
import type { Transfer, WireLog } from "../transport/wire-log.js";
import type { Proof } from "./bench.js";

export const REPORT_FORMAT = "tunebench driver report";
/** The third field of a SCPI identity, or what follows "SN" in any other. */
const SERIAL_NUMBER = /^[^,\n]*,[^,\n]*,\s*([^,\s]{4,})|\bS\/?N:? ?(\w{4,})/i;
const IP_ADDRESS = /\b\d{1,3}(\.\d{1,3}){3}\b|(?<![\w:])(?=[\da-f:]*(::|(:[\da-f]+){7}))[\da-f:]{3,}(?![\w:])/gi;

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
      serials.reduce((rest, serial) => rest.replace(notInNumber(serial), "X".repeat(serial.length)), text);
    // Only our own remarks and messages hold addresses. The system may have added the number of a named host.
    const hidden = (text: string): string =>
      unnumbered(
        addressesIn(resource)
          .reduce((rest, address) => rest.replace(asWord(address), "ADDRESS"), text)
          .replace(IP_ADDRESS, "ADDRESS"),
      );
    const inBinary = serials.some((serial) => !wire.some(([, text]) => text.includes(serial)));
    return {
      name,
      identity: unnumbered(identity),
      transport: parseResource(resource).transport,
      entry: { ...settings, driver: driver && basename(driver) },
      plan,
      results: results.map(({ step, details, problem }) => ({
        ...{ step, details, code: problem?.code ?? null },
        problem: problem && hidden(problem.message.replaceAll(driver ?? "\0", basename(driver ?? ""))),
      })),
      wire: inBinary
        ? [["!", "The log is left out: it holds the serial number in binary."]]
        : wire.map(([direction, text]): Transfer => [direction, direction === "!" ? hidden(text) : unnumbered(text)]),
    };
  });
  const simulated =
    /written by tunebench sim|^serial: SIM-/m.test(file.text) ||
    proofs.some(({ identity }) => /,\s*SIM/.test(identity));
  const report = { format: REPORT_FORMAT, version, simulated, instruments };
  return `${JSON.stringify(report, null, 1).replace(/\[\n +("[<>!]"),\n +(".*")\n +\]/g, "[$1, $2]")}\n`;
}

/** The resource, and the host or port within it. */
function addressesIn(resource: string): string[] {
  const target = parseResource(resource);
  if (target.transport === "prologix") return [resource, ...addressesIn(target.adapter)];
  const part = "host" in target ? target.host : "path" in target ? target.path : "";
  return part ? [resource, part] : [resource];
}

const escaped = (text: string): string => text.replace(/\W/g, "\\$&");
const asWord = (text: string): RegExp => new RegExp(`(?<![\\w-])${escaped(text)}(?![\\w-])`, "gi");
/** The digits of a serial number can also turn up in a frequency or a trace. */
const notInNumber = (text: string): RegExp =>
  new RegExp(/\D/.test(text) ? escaped(text) : `(?<!\\d\\.?)${text}(?!\\.?\\d)`, "g");
