import { readFileSync } from "node:fs";
import { join } from "node:path";

/** A page's fenced blocks, in order. A fence may carry a file's name and a remark after its language. */
export function blocksOf(page) {
  const text = readFileSync(join(import.meta.dirname, "../../docs", page), "utf8");
  return [...text.matchAll(/^```(\w+) ?(\S*) ?(.*)\n([\s\S]*?)^```$/gm)].map(([, language, file, remark, body]) => ({
    language,
    file,
    remark,
    body,
  }));
}
