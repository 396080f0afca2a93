import type { Wire } from "./link.js";

/** The answer to one query: text, or the payload of a definite block. */
export type ScpiReply = string | Buffer;

const [HASH, SEMICOLON, SPACE, QUOTE, APOSTROPHE] = Buffer.from("#; \"'");

/**
 * Reads one reply line and splits it into the answers to its queries. A block's payload may hold the terminator, so it
 * is read by count. A query that failed leaves no answer, so the list may be shorter than the caller expects.
 */
export async function readReplies(wire: Wire, terminator: string): Promise<ScpiReply[]> {
  const replies: ScpiReply[] = [];
  let line = await wire.readUntil(terminator);
  for (let at = 0; ; at++) {
    while (line[at] === SPACE) at++;
    const block = blockAt(line, at);
    if (!block) {
      const end = endOfText(line, at);
      replies.push(line.toString("latin1", at, end).trim());
      at = end;
    } else if (block.end <= line.length) {
      replies.push(line.subarray(block.start, block.end));
      at = endOfText(line, block.end);
    } else {
      const rest = await wire.read(block.end - line.length - terminator.length);
      replies.push(Buffer.concat([line.subarray(block.start), Buffer.from(terminator, "latin1"), rest]));
      line = await wire.readUntil(terminator);
      at = endOfText(line, 0);
    }
    if (at >= line.length) return replies;
  }
}

/** IEEE 488.2: "#", one digit d, d digits of byte count, the payload. */
function blockAt(line: Buffer, at: number): { start: number; end: number } | undefined {
  const digits = line[at + 1] - 0x30;
  if (line[at] !== HASH || !(digits >= 1 && digits <= 9)) return undefined;
  const start = at + 2 + digits;
  const count = line.toString("latin1", at + 2, start);
  return count.length === digits && /^\d+$/.test(count) ? { start, end: start + Number(count) } : undefined;
}

/** The next ";" outside quotes, or the end. */
function endOfText(line: Buffer, from: number): number {
  let quote = 0;
  for (let at = from; at < line.length; at++) {
    const byte = line[at];
    if (byte === quote) quote = 0;
    else if (quote === 0 && (byte === QUOTE || byte === APOSTROPHE)) quote = byte;
    else if (quote === 0 && byte === SEMICOLON) return at;
  }
  return line.length;
}
