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
