import { suggest } from "../base/suggest.js";
import { InputError } from "../findings/errors.js";
import type { Finding } from "../findings/finding.js";
import { readRadiation } from "../formats/csv/radiation.js";
import { readNetwork } from "../formats/read.js";
import { planesIn } from "../formats/text/planes.js";
import type { Scenario } from "./table.js";

type ReadFile = (path: string) => Uint8Array | Promise<Uint8Array>;

/**
 * Reads the antennas that `texts` give as `NAME=FILE`, and returns a scenario for each. A bare `FILE` takes its name from
 * the file's. `readFile` fetches a file's bytes, and `warn` hears of anything odd in them. Throws `InputError` for an
 * empty name or a file that is not a network.
 */
export async function readScenarios(
  texts: readonly string[],
  readFile: ReadFile,
  warn: (found: Finding) => void,
): Promise<Scenario[]> {
  const scenarios: Scenario[] = [];
  for (const text of texts) {
    const { name, file } = namedFile(text, "hand=hand.s1p");
    const bytes = await readFile(file);
    scenarios.push({ name, file, antenna: readNetwork(bytes, file, { warn }), ...planesIn(bytes) });
  }
  return scenarios;
}

/** Gives scenarios the radiation efficiencies that `texts` name as `NAME=FILE`. A lone scenario needs no name. */
export async function withRadiation(
  scenarios: readonly Scenario[],
  texts: readonly string[],
  readFile: ReadFile,
): Promise<Scenario[]> {
  let given = [...scenarios];
  for (const text of texts) {
    const isBare = scenarios.length === 1 && !text.includes("=");
    const { name, file } = isBare ? { name: scenarios[0].name, file: text.trim() } : namedFile(text, "hand=hand.csv");
    given = giveRadiation(given, name, file, await readFile(file));
  }
  return given;
}

export function giveRadiation(
  scenarios: readonly Scenario[],
  name: string,
  file: string,
  bytes: Uint8Array,
): Scenario[] {
  const names = scenarios.map((each) => each.name);
  if (!names.includes(name)) {
    const advice = names.length > 0 ? suggest(name, names) : "A total efficiency needs one.";
    throw new InputError(`${file} is for the scenario "${name}", which has no antenna file. ${advice}`);
  }
  return scenarios.map((each) => (each.name === name ? { ...each, radiation: readRadiation(bytes, file) } : each));
}

function namedFile(text: string, example: string): { name: string; file: string } {
  const equals = text.indexOf("=");
  const file = text.slice(equals + 1).trim();
  const name = equals < 0 ? file.replace(/^.*[\\/]|\.[^.\\/]*$/g, "") : text.slice(0, equals).trim();
  if (name === "" || file === "") {
    throw new InputError(`The antenna "${text}" needs a scenario's name and a file, such as ${example}.`);
  }
  return { name, file };
}
