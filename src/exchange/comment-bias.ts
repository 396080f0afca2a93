import { plainCharacters } from "../formats/text.js";
import { sameName } from "../formats/voltage-table.js";
import { parseQuantity } from "../units.js";
import type { NamedVoltage } from "./name-bias.js";
import { isVoltageName } from "./stamp.js";

const ASSIGNMENT =
  /(?<![\w.])([a-z]\w{0,40})\s{0,20}(?:[([](m?V)[\])]\s{0,20})?[=:]\s{0,20}['"]?([+-]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[+-]?\d+)?)\s?([a-zµ%°][\w/]*)?(\s{0,3}(?:\.\.|to\b|[:~-]\s?\d))?/gi;

/**
 * The voltages in comments such as `U_DC1 = 1.5 V`, `Bias: Vr = 1V` and `VAR V_out= 5.0`. A number without a unit
 * counts only under a control's name, or after VAR under a voltage's.
 */
export function voltagesInComments(comments: readonly string[], controls: readonly string[]): NamedVoltage[] {
  const voltages: NamedVoltage[] = [];
  for (const comment of comments) {
    if (!/[=:]/.test(comment)) continue;
    const text = plainCharacters(comment).replace(/(?<=\d)\s+(?=[a-z]\w*\s?[=:])/gi, "; ");
    for (const [, name, statedUnit, number, unit = statedUnit, range] of text.matchAll(ASSIGNMENT)) {
      const isControl = /^U_?DC\d$/i.test(name) || controls.some((control) => sameName(control, name));
      const inVolts = unit
        ? /^m?V(?:olts?|dc)?$/i.test(unit)
        : isControl || (/^VAR\s/i.test(text) && isVoltageName(name));
      if (!inVolts || range) continue;
      const volts = parseQuantity(`${number}${unit?.startsWith("m") ? "mV" : "V"}`, "V");
      if (volts === undefined) {
        voltages.push({ name, volts: Number.NaN, doubt: `the comma in "${number}" could mark decimals or thousands` });
        continue;
      }
      const earlier = voltages.findIndex((each) => each.name === name);
      if (earlier < 0) voltages.push({ name, volts });
      else if (voltages[earlier].volts !== volts) {
        voltages[earlier] = { name, volts, doubt: `its comments give ${name} more than one value` };
      }
    }
  }
  return voltages;
}
