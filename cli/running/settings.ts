import { InputError } from "../../src/findings/errors.js";

/** Reads the values of `--set key=value`. */
export function parseSettings(settings: readonly string[]): Record<string, string> {
  const parsed = new Map<string, string>();
  for (const setting of settings) {
    const [, key, value] = /^\s*([^=\s]+)\s*=(.*)$/s.exec(setting) ?? [];
    if (key === undefined) throw new InputError(`--set ${setting}: expected key=value, such as U_DC1=0:12:5.`);
    if (parsed.has(key))
      throw new InputError(`--set ${key} is given twice. For several values, write a list: ${key}=0,1.`);
    parsed.set(key, value.trim());
  }
  return Object.fromEntries(parsed);
}
