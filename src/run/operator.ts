import type { Finding } from "../findings/finding.js";
import type { Progress, Prompt } from "./control.js";

/** Whoever watches a run: a terminal, the dashboard, a test. */
export interface Operator {
  progress(progress: Progress): void;
  say(message: string): void;
  /** Hears of each finding as it arises. Those that stop the run are also in its outcome. */
  report(found: Finding): void;
  /** Resolves once the operator has done what is asked, with a number where the prompt has a unit. */
  ask(prompt: Prompt, signal: AbortSignal): Promise<number | undefined>;
  readFile(path: string): Uint8Array;
}
