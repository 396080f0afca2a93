import { numberIn } from "../../records/state-values.js";
import { measuredParameters, parameterIndex } from "../../rf/network.js";
import type { SweepState } from "../json/write.js";
import { exactText } from "../text/decimal.js";
import { type Cell, controlTitle, csvRow, keyOf } from "./rows.js";

const VALUE_TITLES = ["label", "frequency_hz", "parameter", "re", "im", "db", "deg"];

/** What the last columns say of all states. Each is left out where there is nothing to say. */
interface Origin {
  /** The codes of the findings. */
  readonly findings?: string;
  /** Their JSON, with the names of the conditions and readings, and their units. It stands only in each state's first row. */
  readonly record?: string;
  readonly correction?: string;
}

export function isFixedTitle(title: string): boolean {
  return (
    VALUE_TITLES.includes(keyOf(title)) || /^(?:state|z0_\d+|error_db|findings|record|correction)$/.test(keyOf(title))
  );
}

/**
 * Writes a row per state, frequency and measured parameter: state, a column per control, condition and reading, label, frequency_hz, parameter,
 * re, im, db, deg, z0_1, z0_2, …, error_db for a prediction, and the columns of `origin`.
 */
export function* writeTidyCsv(
  states: Iterable<SweepState & { readonly index: number }>,
  { controls, conditions, readings }: Record<"controls" | "conditions" | "readings", readonly string[]>,
  origin: Origin,
): Generator<string> {
  let isFirst = true;
  for (const state of states) {
    const { index, bias, label, errorDb, network } = state;
    const { frequencies, z0, s } = network;
    const last: [string, Cell][] = [
      ...z0.map((ohms, port): [string, Cell] => [`z0_${port + 1}`, ohms]),
      ...Object.entries({ error_db: errorDb && Number(errorDb.toFixed(1)), ...origin }).filter(
        ([, cell]) => (cell ?? "") !== "",
      ),
    ];
    const titles = [...controls, ...conditions, ...readings].map((name) => controlTitle(name, isFixedTitle));
    let text = isFirst ? csvRow(["state", ...titles, ...VALUE_TITLES, ...last.map(([title]) => title)]) : "";
    isFirst = false;
    const values = [
      ...controls.map((control) => bias[control]),
      ...conditions.map((name) => numberIn(state.conditions, name)),
      ...readings.map((name) => numberIn(state.readings, name)),
    ];
    const start = csvRow([index, ...values, label]).slice(0, -1);
    const usualEnd = csvRow(last.map(([title, cell]) => (title === "record" ? "" : cell)));
    let end = csvRow(last.map(([, cell]) => cell));
    const parameters = measuredParameters(network).map((name) => ({ name, at: 2 * parameterIndex(name, z0.length) }));
    for (let point = 0; point < frequencies.length; point++) {
      const hz = exactText(frequencies[point]);
      for (const { name, at } of parameters) {
        const [re, im] = s.subarray(2 * z0.length ** 2 * point + at);
        const db = re === 0 && im === 0 ? "" : (20 * Math.log10(Math.hypot(re, im))).toFixed(4);
        const degrees = (Math.atan2(im, re) * (180 / Math.PI)).toFixed(3);
        text += `${start},${hz},${name},${exactText(re)},${exactText(im)},${db},${degrees},${end}`;
        end = usualEnd;
      }
    }
    yield text;
  }
}
