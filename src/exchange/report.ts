import { InputError } from "../errors.js";

export interface Refusal {
  readonly file: string;
  /** Names the file, the line where there is one, and the cause. */
  readonly reason: string;
}

/** What an import has to say about its files. A warning that holds for many is said once. */
export class Report {
  readonly refused: Refusal[] = [];
  readonly skipped: string[] = [];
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

  warn(file: string, message: string): void {
    this.filesByWarning.set(message, (this.filesByWarning.get(message) ?? new Set<string>()).add(file));
  }

  /** All warnings, or those about some files. */
  warnings(about?: readonly string[]): string[] {
    return [...this.filesByWarning].flatMap(([message, all]) => {
      const files = about?.filter((file) => all.has(file)) ?? [...all];
      const more = files.length > 1 ? ` and ${files.length - 1} more` : "";
      return files.length > 0 ? `${files[0]}${more}: ${message}` : [];
    });
  }
}
