import { type OpenStore, openStore } from "../../../db/open.js";
import { connectToParent } from "../../../station/rpc.js";
import { ROUTES } from "../api/index.js";
import { forPage } from "../for-page.js";
import { Download } from "../route.js";
import { readForm } from "../upload.js";

// A process with its own connection to the database, which takes one request at a time. It is not a thread, so that it
// can be ended in the middle of a query, or run out of memory, and leave the server and "Outputs off" standing.

export interface Call {
  /** An index into `ROUTES`. */
  readonly route: number;
  readonly input: Readonly<Record<string, unknown>>;
  readonly form?: { readonly bytes: Uint8Array; readonly type: string };
}

export type WorkerProcess = typeof offered;

const PIECE_BYTES = 2 ** 18;

let store: OpenStore | undefined;
let download: Iterator<string | Uint8Array> | undefined;

const offered = { answer, nextPiece, residentBytes: process.memoryUsage.rss };

// Ctrl-C reaches every process of the terminal. A worker ignores it, and ends when the server disconnects.
process.on("SIGINT", () => {});
void connectToParent(offered).gone.then(() => store?.close());

async function answer({ route, input, form }: Call): Promise<{ json: string } | { download: string }> {
  download?.return?.();
  download = undefined;
  store ??= openStore(process.argv[2]);
  const fields = form && (await readForm(form.bytes, form.type));
  const result = await ROUTES[route].answer(store, { ...fields, ...input });
  if (!(result instanceof Download)) return { json: JSON.stringify(forPage(result)) };
  download = result.file.chunks[Symbol.iterator]();
  return { download: result.file.name };
}

/** More of the download that the last call began, or undefined at its end. */
function nextPiece(): Uint8Array | undefined {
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
  return chunks.length > 0 ? Buffer.concat(chunks) : undefined;
}
