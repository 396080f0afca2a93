/** Bad usage or input. The message names the file, line or value, the cause, and what to do. Exit code 2. */
export class InputError extends Error {
  override readonly name: string = "InputError";
}

/** A run, model, table or calibration that the database does not hold. */
export class NotFoundError extends InputError {
  override readonly name: string = "NotFoundError";
}

/** An instrument failed or refused. A `transient` fault may pass once the link is reopened and set up again. */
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

export function sentencesOf(message: string): string[] {
  return message.split(/(?<=\.) (?=[A-Z])/);
}
