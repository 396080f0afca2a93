import { parseQuantity } from "./units.js";

/** How a bench file gets a condition that it lacks, as a sentence. */
export function howToDeclare(name: string): string {
  return `To measure at a ${name}, put it under conditions in the bench file; docs/conditions.md shows how.`;
}

/** True if two spellings name one unit: "°C", "C" and "degC" do, even if a wrong encoding has lost the degree sign. */
export function sameUnit(a: string, b: string): boolean {
  const [x, y] = [a, b].map((unit) =>
    unit.replace(/^(?:[°º˚\ufffd]|deg(?:rees?)?\.?)\s*(?=\S)/i, "").replace("℃", "C"),
  );
  // Case matters only in a prefix, as in mW and MW.
  return x === y || (!/^m/i.test(x) && x.toLowerCase() === y.toLowerCase());
}

/** Reads "70", "70°C" or "-10 dBm". Undefined for anything else, such as a value in another unit. */
export function conditionValue(text: string, unit: string): number | undefined {
  const [, number, suffix] = /^(.*\d\.?)\s*(\D*)$/s.exec(text.trim()) ?? [];
  return number !== undefined && (suffix === "" || sameUnit(suffix, unit)) ? parseQuantity(number, "") : undefined;
}
