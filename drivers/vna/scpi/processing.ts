import type { Report } from "../../../src/bench/instruments.js";
import { finding } from "../../../src/findings/finding.js";
import type { Processing } from "../../../src/records/setup.js";
import { parseFlag, parseNumber } from "../../transport/scpi.js";
import type { ProcessingQueries, VnaQueries } from "./description.js";
import type { Watched } from "./measurement.js";

/** Keysight's spelling, which Copper Mountain and Siglent follow. */
const USUAL: ProcessingQueries = {
  impedance: "SENS:CORR:IMP:INP:MAGN?",
  extension: "SENS1:CORR:EXT:STAT?",
  delays: ["SENS1:CORR:EXT:PORT1:TIME?", "SENS1:CORR:EXT:PORT2:TIME?"],
  fixtures: ["CALC1:FSIM:STAT?"],
};

/** Asks what the analyser does to its data after correcting it. The answers must then stay as they are. */
export async function readProcessing(
  ask: VnaQueries,
  report: Report,
  { impedance, extension, delays, fixtures = [] }: ProcessingQueries = USUAL,
): Promise<{ processing: Processing; watched: Watched[] }> {
  const watched: Watched[] = [];
  async function read<Value>(query: string | undefined, parse: (text: string) => Value): Promise<Value | undefined> {
    const answer = query && (await ask.optional(query));
    if (!query || !answer) return undefined;
    watched.push({ step: [query], answer });
    // Rohde & Schwarz gives an impedance's imaginary part too.
    return parse(answer.split(",")[0].trim());
  }
  const impedanceOhms = (await read(impedance, parseNumber)) || undefined;
  if (impedance && !impedanceOhms) report(finding("impedance-unknown", { query: impedance }));
  const isOn = await read(extension, parseFlag);
  const seconds: number[] = [];
  for (const query of isOn === false ? [] : (delays ?? [])) {
    const delay = await read(query, parseNumber);
    if (delay === undefined) break;
    seconds.push(delay);
  }
  let fixtureSimulator: boolean | undefined;
  for (const query of fixtures) fixtureSimulator = fixtureSimulator || (await read(query, parseFlag));
  const portExtension = isOn ?? (seconds.length > 0 ? seconds.some((delay) => delay !== 0) : undefined);
  const delaySeconds = portExtension && seconds.length > 0 ? seconds : undefined;
  return { processing: { impedanceOhms, portExtension, delaySeconds, fixtureSimulator }, watched };
}
