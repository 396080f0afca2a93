import { isDeepStrictEqual } from "node:util";
import { remembering } from "../../base/remember.js";
import { parseQuantity } from "../../base/units.js";
import { isPlainCodeName, isVoltageName } from "../../base/voltage-name.js";
import { sameName } from "../../formats/csv/voltage-table.js";
import { prefixedCode } from "../../formats/text/codes.js";
import { LOST, plainCharacters, quoted } from "../../formats/text/text.js";
import { isPlainLabel } from "./names.js";
import type { NamedVoltage } from "./slots.js";

const NUMBER = String.raw`[+-]?(?:\d+(?:[.,p]\d+|V\d+\b)?|[.,]\d+)(?:e[+-]?\d+)?`;
const ASSIGNMENT = new RegExp(
  String.raw`(?<![\w.])([a-z]\w{0,40})\s{0,20}(?:[([](\w{1,5})[\])]\s{0,20})?[=:]\s{0,20}['"]?(${NUMBER})(\s?(?:m )?[a-zµ%°][\w/]*)?(\s{0,3}(?:\.\.|to\b|[:~-]\s?\d)|(?<=\d), [+-]?[\d.]+(?:,| ?m?V))?([_/.,']\d|\s\d{3}\s?mV)?`,
  "gi",
);
/** A comment that is nothing but a voltage, such as "Vtune 2.5 V" or "-3V". */
const STATEMENT = new RegExp(String.raw`^[*=#\s]*(?:([a-z]\w{0,40}(?: voltage)?) )?(${NUMBER}) ?(m?V)[*=#\s]*$`, "i");
/** A block's caption, such as "S-parameters at 2 V". */
const CAPTION = new RegExp(String.raw`^[^\d=]*(?:\bat |@ ?)(${NUMBER}) ?(m?V)\b\D*$`, "i");

/**
 * Makes a reader of the voltages in comments such as `U_DC1 = 1.5 V`, `Bias: Vr = 1V` and `VAR V_out= 5.0`. The comments
 * above the blocks of a sweep are `swept`: there, as after VAR, any voltage's name will do without a unit.
 */
export function commentReader(
  controls: readonly string[],
): (comments: readonly string[], swept?: boolean) => NamedVoltage[] {
  const [inHeader, inSweep] = [false, true].map((swept) => remembering((text) => voltagesIn(text, controls, swept)));
  return (comments, swept) => {
    const voltages: NamedVoltage[] = [];
    for (const comment of comments) {
      for (const voltage of (swept ? inSweep : inHeader)(comment)) {
        const earlier = voltages.findIndex(({ name }) => name === voltage.name);
        if (earlier < 0) voltages.push(voltage);
        else if (!voltages[earlier].doubt && voltages[earlier].volts !== voltage.volts) {
          voltages[earlier] = {
            ...voltage,
            doubt: `its comments give ${voltage.name ?? "the voltage"} more than one value`,
          };
        }
      }
    }
    if (!swept || voltages.length > 0) return voltages;
    const [, value, unit] = comments.map((comment) => CAPTION.exec(plainCharacters(comment))).findLast(Boolean) ?? [];
    return value ? [voltageOf(undefined, value, unit)] : [];
  };
}

function voltagesIn(comment: string, controls: readonly string[], swept: boolean): NamedVoltage[] {
  if (comment.includes(LOST)) return despiteLoss(comment, (whole) => voltagesIn(whole, controls, swept));
  const text = plainCharacters(comment)
    .replace(/(?<=[=:] ?)0[xb]\w+/gi, (code) => String(prefixedCode(code) ?? code))
    .replace(/(?<=[=:] ?[+-]) (?=\d)/g, "")
    .replace(/(?<=\d)\s+(?=[a-z]\w*\s?[=:])/gi, "; ");
  const isControl = (name: string): boolean =>
    /^U_?DC\d$/i.test(name) ||
    controls.some((control) => sameName(control, name)) ||
    // N1 is a bank's code on a line of its own, but as often a number of turns in a simulator's list of parameters.
    (isPlainCodeName(name) && /^(?:N\d\s?[=:]\s?[\d.]+[\s,;]*)+$/.test(text));
  const [, label, value, statedUnit] = STATEMENT.exec(text) ?? [];
  if (value && (label ? isControl(label) || isVoltageName(label) : swept)) {
    return [voltageOf(label?.replace(/.* /, ""), value, statedUnit)];
  }
  return [...text.matchAll(ASSIGNMENT)].flatMap(([, name, bracketed, number, written, range, runsOn]) => {
    const unit = written?.replaceAll(" ", "") ?? bracketed?.replace(/^(?:real|\d)$/i, "") ?? "";
    const needsNoUnit =
      isControl(name) || isPlainLabel(name) || ((swept || /^VAR\s/i.test(text)) && isVoltageName(name));
    // SPICE writes 300 mV as 300m.
    const inVolts =
      /^m?V(?:olts?|dc)?$/i.test(unit) ||
      (unit === "" && /V/i.test(number)) ||
      (needsNoUnit && /^m?$/.test(unit) && written !== " m");
    if (!inVolts || range) return [];
    return voltageOf(name, number + (/^,/.test(runsOn ?? "") && unit ? "" : (runsOn ?? "")), unit);
  });
}

/** A character that could not be decoded may have been a space, a minus sign or a µ. A voltage that depends on which is in doubt. */
function despiteLoss(comment: string, read: (comment: string) => NamedVoltage[]): NamedVoltage[] {
  const readings = [" ", "-", "µ"].map((character) => read(comment.replaceAll(LOST, character)));
  if (readings.every((voltages) => isDeepStrictEqual(voltages, readings[0]))) return readings[0];
  const doubt = `its comment ${quoted(comment)} holds a character that is not UTF-8`;
  return readings.flat().map(({ name }) => ({ name, volts: Number.NaN, doubt }));
}

function voltageOf(name: string | undefined, number: string, unit: string): NamedVoltage {
  const volts = parseQuantity(`${number.replace(/[pV]/i, ".")}${/^m/i.test(unit) ? "mV" : "V"}`, "V");
  return volts === undefined
    ? { name, volts: Number.NaN, doubt: `"${number}" in its comments is not clearly one number` }
    : { name, volts };
}
