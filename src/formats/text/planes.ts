import { decodeText } from "./text.js";

/** The name of the comment in which an export says where its ports were measured. */
export const PLANES_COMMENT = "Reference planes";

/** What a file of ours says about its planes, as a key of a scenario. */
export function planesIn(bytes: Uint8Array): { planes?: string } {
  // It stands in a comment, or under the key "planes" of a JSON record, whose quotes a CSV file doubles.
  const start = `(?:^[!#] *${PLANES_COMMENT}: |"planes"+: *"+)`;
  const planes = new RegExp(`${start}(port 1 [\\w ',;.-]{1,300})`, "m").exec(decodeText(bytes))?.[1];
  return planes ? { planes } : {};
}

/** What the comments of one of our exports say about its planes. */
export function statedPlanes(comments: readonly string[] = []): string | undefined {
  return comments.find((comment) => comment.startsWith(`${PLANES_COMMENT}: `))?.slice(PLANES_COMMENT.length + 2);
}

const UNSOUND_COMMENT = "Not to be trusted at";

type Spans = readonly (readonly [fromHz: number, toHz: number])[];

/** The comment by which a fixture's file passes on where it cannot be trusted. */
export function unsoundComments(spansHz: Spans): string[] {
  return spansHz.map(([from, to]) => `${UNSOUND_COMMENT}: ${from} to ${to} Hz`);
}

/** What those comments say, as a key of a port's fixture. */
export function unsoundIn(bytes: Uint8Array): { unsoundHz?: Spans } {
  const hz = "(\\d{1,15}(?:\\.\\d+)?)";
  const lines = decodeText(bytes).matchAll(new RegExp(`^! *${UNSOUND_COMMENT}: ${hz} to ${hz} Hz`, "gm"));
  const unsoundHz = Array.from(lines, ([, from, to]) => [Number(from), Number(to)] as const);
  return unsoundHz.length > 0 ? { unsoundHz } : {};
}
