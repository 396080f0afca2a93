import { InputError } from "../findings/errors.js";
import type { Finding } from "../findings/finding.js";
import { readNetwork } from "../formats/read.js";
import type { Scenario } from "./table.js";

/**
 * Reads the antennas that `texts` give as `NAME=FILE`, and returns a scenario for each. A bare `FILE` takes its name from
 * the file's. `readFile` fetches a file's bytes, and `warn` hears of anything odd in them. Throws `InputError` for an
 * empty name or a file that is not a network.
 */
export async function readScenarios(
  texts: readonly string[],
  readFile: (path: string) => Uint8Array | Promise<Uint8Array>,
  warn: (found: Finding) => void,
): Promise<Scenario[]> {
  const scenarios: Scenario[] = [];
  for (const text of texts) {
    const equals = text.indexOf("=");
    const file = text.slice(equals + 1).trim();
    const name = equals < 0 ? file.replace(/^.*[\\/]|\.[^.\\/]*$/g, "") : text.slice(0, equals).trim();
    if (name === "" || file === "") {
      throw new InputError(`The antenna "${text}" needs a scenario's name and a file, such as hand=hand.s1p.`);
    }
    scenarios.push({ name, file, antenna: readNetwork(await readFile(file), file, { warn }) });
  }
  return scenarios;
}
