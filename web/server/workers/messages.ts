import type { Failure } from "../errors.js";

export interface Call {
  /** An index into `ROUTES`. */
  readonly route: number;
  readonly input: Readonly<Record<string, unknown>>;
  readonly form?: { readonly bytes: Uint8Array; readonly type: string };
}

/** "next" asks for another piece of the download that the last call began. "ready" is answered by any worker that has started. */
export type Question = Call | "next" | "ready";

export type Answer =
  { readonly json: string } | { readonly download: string } | { readonly piece: Uint8Array } | { readonly done: true };

export type Reply = Answer | { readonly failure: Failure };

/** What a worker sends back: its reply, and its resident memory in bytes. */
export interface Report {
  readonly reply: Reply;
  readonly bytes: number;
}
