import { CodedError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";

/** Where a transport puts what happens to it. */
export interface Receiver {
  /** If it fires while the connection is being opened, the transport lets go of whatever it holds. */
  readonly signal: AbortSignal;
  /** `end` marks the last bytes of a message, on the transports that have messages. */
  data(bytes: Buffer, end?: boolean): void;
  /** `reason` ends with a full stop. */
  lost(reason: string): void;
}

/** One open connection of some transport. It is never used again after a failure. */
export interface Connection {
  write(data: Buffer, timeoutMs: number): Promise<void> | void;
  /** Where the instrument talks only when asked: passes one more piece, or nothing on a timeout, to the receiver. */
  fetch?(timeoutMs: number): Promise<void>;
  /** Gets rid of replies to an earlier connection, where they can outlive it. */
  clear?(timeoutMs: number): Promise<void>;
  /** Never throws. `orderly` is false after a failure, when the instrument may not be answering. */
  close(orderly: boolean): Promise<void> | void;
}

export type Connect = (receiver: Receiver) => Promise<Connection>;

/** Why a connection cannot be made, and what to try. The link adds the instrument and its resource. */
export function cannotOpen(
  code: "no-connection" | "connection-refused" | "link-unusable",
  text: string,
  advice = "",
): CodedError {
  return new CodedError(finding(code, { text, advice }));
}

/** A complex float64 two-port at the largest frequency count is 13 MB, and about twice that as text. */
export const MAX_REPLY_BYTES = 32 * 2 ** 20;
