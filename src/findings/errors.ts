import { about, type Finding, finding } from "./finding.js";
import type { Code, TextCode } from "./table.js";

/** An error that carries a finding, so that callers can decide by its code. */
export class CodedError extends Error {
  override readonly name: string = "CodedError";
  readonly finding: Finding;

  constructor(found: Finding, options?: ErrorOptions) {
    super(found.message, options);
    this.finding = found;
  }

  get code(): Code {
    return this.finding.code;
  }
}

/**
 * Throw this for bad usage or input. It takes a message that names the file, line or value, the cause, and what to do.
 * A command prints that message and exits with code 2.
 */
export class InputError extends CodedError {
  override readonly name: string = "InputError";

  constructor(problem: string | Finding, options: ErrorOptions & { code?: TextCode<"refuses"> } = {}) {
    super(typeof problem === "string" ? finding(options.code ?? "bad-input", { text: problem }) : problem, options);
  }
}

/** A run, model, table or calibration that the database does not hold. */
export class NotFoundError extends InputError {
  constructor(problem: string) {
    super(problem, { code: "not-found" });
  }
}

/**
 * Throw this when an instrument fails or refuses. `instrument` is its name in the bench file and `problem` says what went
 * wrong; the message is "instrument: problem". Set `options.transient` if the fault may pass once the link is reopened,
 * so that the run tries again, and `options.cause` to keep the underlying error. A command exits with code 1.
 */
export class InstrumentError extends CodedError {
  override readonly name: string = "InstrumentError";
  readonly instrument: string;
  readonly transient: boolean;

  constructor(
    instrument: string,
    problem: string | Finding,
    options: ErrorOptions & { transient?: boolean; code?: TextCode<"fails"> } = {},
  ) {
    const found =
      typeof problem === "string" ? finding(options.code ?? "instrument-fault", { text: problem }) : problem;
    super(about(instrument, found), options);
    this.instrument = instrument;
    this.transient = options.transient ?? false;
  }
}

export function isTransient(error: unknown): error is InstrumentError & { transient: true } {
  return error instanceof InstrumentError && error.transient;
}

export function hasCode(error: unknown, code: Code): error is CodedError {
  return error instanceof CodedError && error.code === code;
}

/** The finding behind anything thrown, so that every error has a code. */
export function findingOf(thrown: unknown): Finding {
  if (thrown instanceof CodedError) return thrown.finding;
  const { code, syscall, path } = Object(thrown) as NodeJS.ErrnoException;
  if (code === "ENOSPC" || code === "EDQUOT") return finding("disk-full", { path: path ?? null });
  return finding(syscall ? "system-error" : "unexpected", { text: messageOf(thrown) });
}

/** The error for a finding that ends the work. */
export function errorFor(found: Finding, options?: ErrorOptions): CodedError {
  return found.effect === "fails" ? new CodedError(found, options) : new InputError(found, options);
}

/** The text of anything thrown; some libraries throw plain objects. */
export function messageOf(thrown: unknown): string {
  if (typeof thrown === "object" && thrown !== null && "message" in thrown) return String(thrown.message);
  return String(thrown);
}
