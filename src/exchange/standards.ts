import { posix } from "node:path";
import { groupBy } from "../base/group-by.js";
import { shapeOf, withoutExtension } from "./bias/spelling.js";

const STANDARD =
  /(?<![a-z])(?:open|short|load|match|thru|through|line|reflect|isol(?:ation)?|solt?|cal(?:ib\w*|kit)?|ref(?:erence)?|metal|plate|pec|absorber|background|baseline|empty|fixture|cable|deembed\w*)(?![a-z])/i;
const HOLDS_A_SWEEP = /\.(?:mdi?f|citi?|cti|json|zip|tunebench)$/i;

const baseOf = (file: string): string => withoutExtension(posix.basename(file));

export function isNamedLikeStandard(file: string): boolean {
  return STANDARD.test(file.slice(file.lastIndexOf("/") + 1)) && !HOLDS_A_SWEEP.test(file);
}

/**
 * The files that are named like a calibration standard or a reference measurement.
 * open1 and open2 are, but open_0V and open_1V are a sweep with the output open.
 */
export function standardsAmong(files: readonly string[], hasVoltage: (file: string) => boolean): Set<string> {
  const worded = files.filter(isNamedLikeStandard);
  const alike = groupBy(worded, (file) => `${posix.dirname(file)}/${shapeOf(baseOf(file)).replace(/[+-]#/g, "#")}`);
  const few = [...alike.values()].filter((each) => each.length <= (each.length === 2 && hasVoltage(each[0]) ? 1 : 2));
  // In match_500mV beside match_1V and match_2V, the word is the sweep's own name.
  const start = (file: string): string => `${posix.dirname(file)}/${baseOf(file).replace(/[-+.]?\d.*/, "")}`;
  const standards = new Set(few.flat());
  const swept = new Set(worded.filter((file) => !standards.has(file)).map(start));
  return new Set(few.flat().filter((file) => !swept.has(start(file))));
}
