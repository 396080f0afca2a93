import { InputError, messageOf, NotFoundError } from "../../src/findings/errors.js";

export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** What a client is told about anything thrown. Plain data, so it crosses processes. */
export interface Failure {
  readonly status: number;
  readonly error: string;
}

export function failureOf(thrown: unknown): Failure {
  if (thrown instanceof HttpError) return { status: thrown.status, error: thrown.message };
  if (thrown instanceof NotFoundError) return { status: 404, error: thrown.message };
  if (thrown instanceof InputError) return { status: 400, error: thrown.message };
  // Express and its body parsers mark their errors with these.
  const { status, type, limit } = Object(thrown) as { status?: number; type?: string; limit?: number };
  if (type === "entity.too.large") {
    return { status: 413, error: `The request is larger than the limit of ${Number(limit) / 2 ** 20} MB.` };
  }
  if (type === "entity.parse.failed") return { status: 400, error: "The request's body is not a JSON object." };
  if (status === 404) return { status, error: "There is no such file." };
  if (status !== undefined && status >= 400 && status < 500) return { status, error: "The request is malformed." };
  return { status: 500, error: messageOf(thrown) };
}
