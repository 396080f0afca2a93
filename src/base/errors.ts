/**
 * Throw this for bad usage or input. It takes a message that names the file, line or value, the cause, and what to do.
 * A command prints that message and exits with code 2.
 */
export class InputError extends Error {
  override readonly name: string = "InputError";
}

/** A run, model, table or calibration that the database does not hold. */
export class NotFoundError extends InputError {
  override readonly name: string = "NotFoundError";
}

/**
 * Throw this when an instrument fails or refuses. `instrument` is its name in the bench file and `problem` says what went
 * wrong; the message is "instrument: problem". Set `options.transient` if the fault may pass once the link is reopened,
 * so that the run tries again, and `options.cause` to keep the underlying error. A command exits with code 1.
 */
export class InstrumentError extends Error {
  override readonly name: string = "InstrumentError";
  readonly instrument: string;
  readonly transient: boolean;

  constructor(instrument: string, problem: string, options: { transient?: boolean; cause?: unknown } = {}) {
    super(`${instrument}: ${problem}`, { cause: options.cause });
    this.instrument = instrument;
    this.transient = options.transient ?? false;
  }
}

export function isTransient(error: unknown): error is InstrumentError & { transient: true } {
  return error instanceof InstrumentError && error.transient;
}

/** The text of anything thrown; some libraries throw plain objects. */
export function messageOf(thrown: unknown): string {
  if (typeof thrown === "object" && thrown !== null && "message" in thrown) return String(thrown.message);
  return String(thrown);
}

/** Splits a message at each full stop that is followed by a capital letter. */
export function sentencesOf(message: string): string[] {
  return message.split(/(?<=\.) (?=[A-Z])/);
}
