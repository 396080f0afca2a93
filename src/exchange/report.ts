import { firstFew } from "../base/counted.js";
import { groupBy } from "../base/group-by.js";
import { InputError } from "../findings/errors.js";
import { about, type Finding, finding, identityOf, worded } from "../findings/finding.js";

/** What an import has to say about its files. Whatever holds for many is said once. */
export class Report {
  /** Each finding names the file, and the line where there is one. */
  readonly refused: { file: string; found: Finding }[] = [];
  readonly skipped: string[] = [];
  private readonly asides: string[] = [];
  private readonly warned = new Map<string, { found: Finding; files: Set<string> }>();

  /** Runs `work`. Bad input refuses the file, and the import goes on. */
  attempt<T>(file: string, work: (warn: (found: Finding) => void) => T): T | undefined {
    const said = new Map<string, Finding>();
    try {
      const result = work((found) => void said.set(identityOf(found), found));
      for (const found of said.values()) this.warn(file, found);
      return result;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.refused.push({ file, found: error.finding });
      return undefined;
    }
  }

  /** For a file that lies beside a sweep and is none of its states. */
  setAside(file: string): void {
    this.skipped.push(file);
    this.asides.push(file);
  }

  warn(file: string, found: Finding): void {
    const entry = this.warned.get(identityOf(found)) ?? { found, files: new Set() };
    entry.files.add(file);
    this.warned.set(identityOf(found), entry);
  }

  /** One refusal for each cause. It is worded for the first file, and names the others. */
  refusals(): Finding[] {
    return Array.from(groupBy(this.refused, ({ found }) => causeOf(found)).values(), ([{ found }, ...others]) => {
      const files = others.map(({ file }) => file);
      return files.length > 0
        ? worded({ ...found, about: `${found.about ?? ""} (likewise ${firstFew(files, 3)})` })
        : found;
    });
  }

  /** All warnings, or those about some files. */
  warnings(only?: readonly string[]): Finding[] {
    const warnings = [...this.warned.values()].flatMap(({ found, files: all }) => {
      const files = only?.filter((file) => all.has(file)) ?? [...all];
      const more = files.length > 1 ? ` and ${files.length - 1} more` : "";
      return files.length > 0 ? about(files[0] + more, found) : [];
    });
    return only || this.asides.length === 0 ? warnings : [...warnings, finding("set-aside", { files: this.asides })];
  }
}

/** Equal for findings that differ only in their numbers, and that the same options would settle. */
function causeOf({ code, values }: Finding): string {
  const patterns = "readings" in values ? values.readings?.map(({ pattern }) => pattern) : undefined;
  const options = "options" in values ? values.options : undefined;
  return JSON.stringify([code, patterns, options, JSON.stringify(values).replace(/-?\.?\d[\d.]*/g, "#")]);
}
