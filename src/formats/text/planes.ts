import { decodeText } from "./text.js";

/** The name of the comment in which an export says where its ports were measured. */
export const PLANES_COMMENT = "Reference planes";

/** What a file of ours says about its planes, as a key of a scenario. */
export function planesIn(bytes: Uint8Array): { planes?: string } {
  const planes = new RegExp(`^[!#] *${PLANES_COMMENT}: (port 1 [\\w ',;.-]{1,300})`, "m").exec(decodeText(bytes))?.[1];
  return planes ? { planes } : {};
}

/** What the comments of one of our exports say about its planes. */
export function statedPlanes(comments: readonly string[] = []): string | undefined {
  return comments.find((comment) => comment.startsWith(`${PLANES_COMMENT}: `))?.slice(PLANES_COMMENT.length + 2);
}
