import { findingOf } from "../../src/findings/errors.js";
import { type Finding, finding } from "../../src/findings/finding.js";
import type { Code } from "../../src/findings/table.js";
import { adviceOnPage } from "../../station/running/page-message.js";

/** Any other code is 400 if it refuses or stops the work, and 500 if it is a failure. */
const STATUS: Partial<Record<Code, number>> = {
  "bench-in-use": 400,
  "no-token": 401,
  "foreign-request": 403,
  "not-found": 404,
  "no-bench": 409,
  "request-too-large": 413,
  "wrong-content-type": 415,
  "no-worker": 503,
};

/** What a client is told about anything thrown. */
export function failureOf(thrown: unknown): { status: number; error: string; code: Code } {
  const found = foundByExpress(thrown) ?? findingOf(thrown);
  const { code, effect } = found;
  return { status: STATUS[code] ?? (effect === "fails" ? 500 : 400), error: adviceOnPage(found), code };
}

/** Express and its body parsers mark their errors with a status and a type. */
function foundByExpress(thrown: unknown): Finding | undefined {
  const { status = 500, type, limit } = Object(thrown) as { status?: number; type?: string; limit?: number };
  if (type === "entity.too.large") return finding("request-too-large", { mostBytes: Number(limit) });
  if (type === "entity.parse.failed") return finding("bad-input", { text: "The request's body is not a JSON object." });
  if (status === 404) return finding("not-found", { text: "There is no such file." });
  return status >= 400 && status < 500 ? finding("bad-input", { text: "The request is malformed." }) : undefined;
}
