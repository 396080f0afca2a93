import { parseQuantity } from "../../base/units.js";
import type { Radiation } from "../../records/radiation.js";
import { frequencyUnit } from "../columns/headings.js";
import { checkLimit, refuse, type TextFile } from "../text/source.js";
import { decodeText, plainCharacters, quoted } from "../text/text.js";
import { type Heading, readTypedTable } from "./voltage-table.js";

const TO_SHARE = {
  "%": (value: number) => value / 100,
  db: (value: number) => 10 ** (value / 10),
  linear: (value: number) => value,
};
type Scale = keyof typeof TO_SHARE;

const HEADER = '"Frequency (MHz),Radiation efficiency (%)"';
const isFrequency = ({ name }: Heading): boolean => frequencyUnit(name) !== undefined;
const isEfficiency = ({ name }: Heading): boolean => /eff|eta|η/i.test(name);
const scaleIn = (text: string): Scale | undefined => /%|(?<![a-z])db(?![a-z])/.exec(text.toLowerCase())?.[0] as Scale;

/** Reads a table with a column of frequencies and one of an antenna's radiation efficiency, in %, in dB or as a share. */
export function readRadiation(bytes: Uint8Array, file: string): Radiation {
  const source = { file, text: decodeText(bytes) };
  const { line, headings, rows } =
    readTypedTable(source, (titles) => titles.some(isFrequency) && titles.some(isEfficiency)) ??
    refuse(source, null, `no row names a frequency and an efficiency. Start it with a line such as ${HEADER}.`);
  const [hzColumn, column] = [headings.findIndex(isFrequency), efficiencyColumn(source, line, headings)];
  const hzPerUnit = frequencyUnit(headings[hzColumn].name) ?? 1;
  const points = Array.from(rows, ({ line, cells }, count) => {
    checkLimit(source, line, "frequencies", count + 1);
    const [frequency, efficiency] = [hzColumn, column].map((at) => plainCharacters(cells[at] ?? "").replace(/^'/, ""));
    const hz = (parseQuantity(frequency, "Hz") ?? 0) * (/\d$/.test(frequency) ? hzPerUnit : 1);
    const value = parseQuantity(efficiency.replace(/%$/, ""), "dB");
    if (!(hz > 0)) refuse(source, line, `${quoted(frequency)} is not a frequency. Write it as 1800.5, say.`);
    if (value === undefined) refuse(source, line, `${quoted(efficiency)} is not an efficiency.`);
    return { line, hz, value, scale: scaleIn(efficiency) ?? scaleIn(headings[column].name) };
  }).sort((a, b) => a.hz - b.hz);
  if (points.length === 0) refuse(source, line, "no frequency follows the header.");

  // With no unit, only decibels can be negative and only percentages can exceed 1.
  const bare = points.filter(({ scale }) => !scale).map(({ value }) => value);
  const implied = bare.some((value) => value < 0) ? "db" : bare.every((value) => value > 1) ? "%" : "linear";
  const shares = points.map(({ line, hz, value, scale = implied }, at) => {
    const share = TO_SHARE[scale](value);
    if (hz === points[at - 1]?.hz)
      refuse(source, line, "this frequency occurs twice. Give each scenario its own file.");
    if (share > 0 && share <= 1) return share;
    const problem = `${value} is no radiation efficiency, which lies above 0 and at most at 1 (100 %, 0 dB).`;
    return refuse(source, line, `${problem} Check the unit in the header, as in ${HEADER}.`);
  });
  return { file, frequencies: Float64Array.from(points, ({ hz }) => hz), shares };
}

/** Field solvers and chambers also write the total efficiency, which has the untuned antenna's mismatch in it already. */
function efficiencyColumn(source: TextFile, line: number, headings: readonly Heading[]): number {
  const all = headings.filter((heading) => isEfficiency(heading) && !/tot|reali[sz]ed|system/i.test(heading.name));
  const named = all.filter(({ name }) => /rad/i.test(name));
  const chosen = named.length > 0 ? named : all;
  if (chosen.length === 1) return headings.indexOf(chosen[0]);
  const problem =
    chosen.length === 0
      ? "it holds the total efficiency, which includes the antenna's mismatch. Give the radiation efficiency."
      : `${chosen.length} columns hold an efficiency. Keep the one with this scenario's radiation efficiency.`;
  return refuse(source, line, problem);
}
