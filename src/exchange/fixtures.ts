import { recent } from "../base/recent.js";
import { parseQuantity } from "../base/units.js";
import { findingOf, InputError } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import { readNetwork } from "../formats/read.js";
import { statedPlanes, unsoundIn } from "../formats/text/planes.js";
import { type Reading, refuse } from "../formats/text/source.js";
import type { PortFixture } from "../records/network.js";
import { renormalise } from "../rf/conversions.js";
import { doubtsOfFixtures, fixtureRemover, hasFixture } from "../rf/correction/fixture.js";
import { isComplete, measuredParameters, type Network } from "../rf/network.js";

/** What the user gives for one port, as in a bench file. */
export interface GivenFixture {
  readonly file?: { readonly name: string; readonly bytes: Uint8Array };
  /** As typed: "35ps", or "auto" for port 2. */
  readonly delay?: string;
}

const LONGEST_SECONDS = 1e-6;

/** The fixtures of ports 1 and 2, or none if nothing is given. Throws `InputError` for a bad file or delay. */
export function readFixtures(given: readonly GivenFixture[], warn: (found: Finding) => void = () => {}): PortFixture[] {
  if (!given.some(({ file, delay }) => file || delay)) return [];
  return given.map(({ file, delay }, port) => {
    const network = file && readNetwork(file.bytes, file.name, { warn });
    if (network && !(network.z0.length === 2 && isComplete(network))) {
      throw new InputError(`${file.name} cannot be a fixture, which has two ports and all four S-parameters.`);
    }
    const half = { network, ...(file && unsoundIn(file.bytes)) };
    if (delay === "auto" && port === 1) return { ...half, auto: true };
    const delaySeconds = delay ? (parseQuantity(delay, "s") ?? Number.NaN) : undefined;
    if (Math.abs(delaySeconds ?? 0) <= LONGEST_SECONDS) return { delaySeconds, ...half };
    const auto = port === 1 ? ", or auto" : ". Only port 2 takes auto";
    throw new InputError(`The delay of port ${port + 1} must be at most 1 µs, such as 35ps${auto}. It is "${delay}".`);
  });
}

/** A file's network behind its fixtures. */
export interface Deembedded {
  readonly network: Network;
  /** The file's own, at the same 50 Ω. Absent where nothing was removed. */
  readonly raw?: Network;
  /** Those that apply to its ports. */
  readonly fixtures: readonly PortFixture[];
}

/** Makes the function that removes `all` from each network of an import, or refuses its file. */
export function deembedder(
  all: readonly PortFixture[] = [],
): (file: string, reading: Reading, warn: (found: Finding) => void) => Deembedded {
  // As on a bench, a reflection is seen through the first fixture alone.
  const [reflection, twoPort] = [hasFixture(all.slice(0, 1)) ? all.slice(0, 1) : all, all].map((fixtures) => ({
    fixtures,
    remove: fixtureRemover(fixtures),
    active: recent<Finding[]>(1),
  }));
  return (file, { network, comments }, warn) => {
    if (!hasFixture(all)) return { network, fixtures: all };
    const { frequencies } = network;
    const parameters = measuredParameters(network);
    const { fixtures, remove, active } = parameters.length === 1 ? reflection : twoPort;
    try {
      const removed = { network: remove(network), raw: renormalise(network), fixtures };
      const axis = String([frequencies[0], frequencies.at(-1), frequencies.length]);
      for (const found of active(axis, () => doubtsOfFixtures(fixtures, frequencies))) warn(found);
      if (parameters.length === 2 && fixtures[1]?.network) warn(finding("one-path", { mismatchDb: null }));
      const planes = statedPlanes(comments);
      if (planes?.includes("behind")) warn(finding("removed-before", { planes }));
      return removed;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return refuse({ file }, null, findingOf(error));
    }
  };
}
