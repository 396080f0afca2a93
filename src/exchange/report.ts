import { InputError } from "../findings/errors.js";

export interface Refusal {
  readonly file: string;
  /** Names the file, the line where there is one, and the cause. */
  readonly reason: string;
}

/** What an import has to say about its files. A warning that holds for many is said once. */
export class Report {
  readonly refused: Refusal[] = [];
  readonly skipped: string[] = [];
  private readonly asides: string[] = [];
  private readonly filesByWarning = new Map<string, Set<string>>();

  /** Runs `work`. Bad input refuses the file, and the import goes on. */
  attempt<T>(file: string, work: (warn: (message: string) => void) => T): T | undefined {
    const said = new Set<string>();
    try {
      const result = work((message) => void said.add(message));
      for (const message of said) this.warn(file, message);
      return result;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.refused.push({ file, reason: error.message });
      return undefined;
    }
  }

  /** For a file that lies beside a sweep and is none of its states. */
  setAside(file: string): void {
    this.skipped.push(file);
    this.asides.push(file);
  }

  warn(file: string, message: string): void {
    this.filesByWarning.set(message, (this.filesByWarning.get(message) ?? new Set<string>()).add(file));
  }

  /** All warnings, or those about some files. */
  warnings(about?: readonly string[]): string[] {
    const warnings = [...this.filesByWarning].flatMap(([message, all]) => {
      const files = about?.filter((file) => all.has(file)) ?? [...all];
      const more = files.length > 1 ? ` and ${files.length - 1} more` : "";
      return files.length > 0 ? `${files[0]}${more}: ${message}` : [];
    });
    if (about || this.asides.length === 0) return warnings;
    const names =
      this.asides.slice(0, 20).join(", ") + (this.asides.length > 20 ? ` and ${this.asides.length - 20} more` : "");
    return [
      ...warnings,
      `Set aside, as standards, references or other files beside a sweep: ${names}. To store one, import it by itself.`,
    ];
  }
}
