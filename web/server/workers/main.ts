import { type OpenStore, openStore } from "../../../db/open.js";
import { ROUTES } from "../api/index.js";
import { failureOf } from "../errors.js";
import { Download } from "../route.js";
import { readForm } from "../upload.js";
import type { Answer, Call, Question, Reply, Report } from "./messages.js";

const PIECE_BYTES = 2 ** 18;

let store: OpenStore | undefined;
let download: Iterator<string | Uint8Array> | undefined;

// Ctrl-C reaches every process of the terminal. A worker ignores it, and ends when the server disconnects.
process.on("SIGINT", () => {});
process.on("disconnect", () => store?.close());
process.on("message", async (question: Question) => {
  let reply: Reply;
  try {
    if (question === "ready") reply = { done: true };
    else reply = question === "next" ? nextPiece() : await answer(question);
  } catch (thrown) {
    reply = { failure: failureOf(thrown) };
  }
  // The empty callback keeps send() from throwing if the server has exited meanwhile.
  process.send?.({ reply, bytes: process.memoryUsage.rss() } satisfies Report, () => {});
});

async function answer({ route, input, form }: Call): Promise<Answer> {
  download?.return?.();
  download = undefined;
  store ??= openStore(process.argv[2]);
  const fields = form && (await readForm(form.bytes, form.type));
  const result = await ROUTES[route].answer(store, { ...fields, ...input });
  if (!(result instanceof Download)) return { json: JSON.stringify(result) };
  download = result.chunks[Symbol.iterator]();
  return { download: result.name };
}

function nextPiece(): Answer {
  const chunks: Uint8Array[] = [];
  for (let bytes = 0; download && bytes < PIECE_BYTES; ) {
    const { done, value } = download.next();
    if (done) download = undefined;
    else {
      const chunk = typeof value === "string" ? Buffer.from(value) : value;
      chunks.push(chunk);
      bytes += chunk.length;
    }
  }
  return chunks.length > 0 ? { piece: Buffer.concat(chunks) } : { done: true };
}
