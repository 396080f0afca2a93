import { mkdtempSync, rmSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openStore } from "../../db/open.js";
import { startServer } from "../../web/server/start.js";

/** A server on a free loopback port over a new database, which `store` also has open. End it with `close()`. */
export async function openDashboard(options = {}) {
  const folder = mkdtempSync(join(tmpdir(), "tunebench-test-"));
  const db = join(folder, "runs.db");
  const store = openStore(db, { create: true });
  const server = await startServer({ db, port: 0, ...options });
  const { origin, port } = new URL(server.url);
  return {
    ...{ url: server.url, origin, port, db, store },
    ask: (method, path, options = {}) => ask(origin, method, path, options),
    get: async (path) => (await ask(origin, "GET", `/api${path}`)).json(),
    async close() {
      await server.close();
      store.close();
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

/** Unlike `fetch`, it sends the Host and the path that it is given. `json` or `form` makes the body. */
export async function ask(origin, method, path, { headers = {}, json, form, body } = {}) {
  const encoded = form && new Response(form);
  const type = encoded ? encoded.headers.get("content-type") : json !== undefined && "application/json";
  const bytes = encoded ? Buffer.from(await encoded.arrayBuffer()) : (body ?? JSON.stringify(json));
  return new Promise((resolve, reject) => {
    const options = { method, path, agent: false, headers: { ...(type && { "content-type": type }), ...headers } };
    const sent = request(origin, options, async (response) => {
      const bytes = Buffer.concat(await response.toArray());
      const { statusCode: status, headers } = response;
      resolve({ status, headers, bytes, text: String(bytes), json: () => JSON.parse(String(bytes)) });
    });
    sent.on("error", reject).end(bytes);
  });
}

/** A multipart body: `files` maps names to their text. */
export function formOf(files, fields = {}) {
  const form = new FormData();
  for (const [name, text] of Object.entries(files)) form.append("file", new File([text], name));
  for (const [key, value] of Object.entries(fields)) form.append(key, value);
  return form;
}

/** Stores a finished run whose states are `biases`, each answered by `networkAt(bias)`. */
export function storeRun(store, run, biases, networkAt) {
  return store.transaction(() => {
    const id = store.createRun({ procedure: "sweep", status: "done", ...run });
    for (const [index, bias] of biases.entries()) store.addState(id, { index, bias, network: networkAt(bias) });
    return id;
  });
}

/** Every combination of the voltages, the last varying fastest. */
export function gridOf(axes) {
  return Object.entries(axes).reduce(
    (states, [name, values]) => states.flatMap((state) => values.map((volts) => ({ ...state, [name]: volts }))),
    [{}],
  );
}
