import { type OpenStore, openStore } from "../../../db/open.js";
import { ROUTES } from "../api/index.js";
import { failureOf } from "../errors.js";
import { Download } from "../route.js";
import { readForm } from "../upload.js";
import type { Answer, Call, Question, Reply } from "./messages.js";

const PIECE_BYTES = 2 ** 18;

let store: OpenStore | undefined;
let download: Iterator<string | Uint8Array> | undefined;

// Ctrl-C reaches every process of the terminal. The server decides when its workers end, by letting go of them.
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
  // With a callback, a server that has gone meanwhile is no error.
  process.send?.(reply, () => {});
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
