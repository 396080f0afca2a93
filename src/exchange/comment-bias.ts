import { plainCharacters } from "../formats/text.js";
import { sameName } from "../formats/voltage-table.js";
import { remembering } from "../remember.js";
import { parseQuantity } from "../units.js";
import type { NamedVoltage } from "./name-bias.js";
import { isVoltageName } from "./stamp.js";

const ASSIGNMENT =
  /(?<![\w.])([a-z]\w{0,40})\s{0,20}(?:[([](m?V)[\])]\s{0,20})?[=:]\s{0,20}['"]?([+-]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[+-]?\d+)?)\s?([a-zµ%°][\w/]*)?(\s{0,3}(?:\.\.|to\b|[:~-]\s?\d))?/gi;

/** Makes a reader of the voltages in comments such as `U_DC1 = 1.5 V`, `Bias: Vr = 1V` and `VAR V_out= 5.0`. */
export function commentReader(controls: readonly string[]): (comments: readonly string[]) => NamedVoltage[] {
  const read = remembering((comment) => voltagesIn(comment, controls));
  return (comments) => {
    const voltages: NamedVoltage[] = [];
    for (const comment of comments) {
      for (const voltage of read(comment)) {
        const earlier = voltages.findIndex(({ name }) => name === voltage.name);
        if (earlier < 0) voltages.push(voltage);
        else if (voltages[earlier].volts !== voltage.volts) {
          voltages[earlier] = { ...voltage, doubt: `its comments give ${voltage.name} more than one value` };
        }
      }
    }
    return voltages;
  };
}

/** A number without a unit counts only under a control's name, or after VAR under a voltage's. */
function voltagesIn(comment: string, controls: readonly string[]): NamedVoltage[] {
  const text = plainCharacters(comment).replace(/(?<=\d)\s+(?=[a-z]\w*\s?[=:])/gi, "; ");
  return [...text.matchAll(ASSIGNMENT)].flatMap(
    ([, name, statedUnit, number, unit = statedUnit, range]): NamedVoltage[] => {
      const isControl = /^U_?DC\d$/i.test(name) || controls.some((control) => sameName(control, name));
      const inVolts = unit
        ? /^m?V(?:olts?|dc)?$/i.test(unit)
        : isControl || (/^VAR\s/i.test(text) && isVoltageName(name));
      if (!inVolts || range) return [];
      const volts = parseQuantity(`${number}${unit?.startsWith("m") ? "mV" : "V"}`, "V");
      return [
        volts === undefined
          ? { name, volts: Number.NaN, doubt: `"${number}" in its comments is not clearly one number` }
          : { name, volts },
      ];
    },
  );
}
