import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import express, { type Request, type Response, Router } from "express";
import { LIMITS } from "../../src/base/size-limits.js";
import { InputError } from "../../src/findings/errors.js";
import { ROUTES } from "./api/index.js";
import type { Call } from "./workers/main.js";
import type { Pool, Worker } from "./workers/pool.js";

/** Hands each request to a worker: the server itself never opens the database, so nothing there can stall it. */
export function storeRouter(pool: Pool): Router {
  const router = Router();
  const readUpload = express.raw({ type: "multipart/form-data", limit: LIMITS.fileBytes });
  for (const [index, { method, path, lane, upload }] of ROUTES.entries()) {
    router[method](path, upload ? [readUpload] : [], async (request: Request, response: Response) => {
      const call = callOf(index, request);
      await pool.use(lane, async (worker) => {
        // A page that has moved on, as it does while a slider is dragged, no longer wants its answer.
        if (response.destroyed) return;
        const abandon = (): void => void (response.writableEnded || worker.process.kill("SIGKILL"));
        // A long computation that nobody waits for is ended. One that stores its result goes on.
        if (lane === "job" && method === "get") response.once("close", abandon);
        try {
          await relay(worker, call, response);
        } finally {
          response.off("close", abandon);
        }
      });
    });
  }
  return router;
}

const wrongType = (text: string): Error => new InputError(text, { code: "wrong-content-type" });

function callOf(route: number, request: Request): Call {
  const { body, params, query, headers } = request;
  if (ROUTES[route].upload) {
    if (!Buffer.isBuffer(body)) throw wrongType("Send the files and fields as multipart/form-data.");
    return { route, input: { ...params }, form: { bytes: body, type: String(headers["content-type"]) } };
  }
  if (ROUTES[route].method === "get") return { route, input: { ...query, ...params } };
  const hasBody = Number(headers["content-length"]) > 0 || "transfer-encoding" in headers;
  if (hasBody && (body === undefined || Array.isArray(body))) {
    throw wrongType("Send the body as a JSON object, with Content-Type: application/json.");
  }
  return { route, input: { ...body, ...params } };
}

async function relay(worker: Worker, call: Call, response: Response): Promise<void> {
  const reply = await worker.call("answer", call);
  if ("json" in reply) return void response.type("json").send(reply.json);
  // The first piece is made before the headers go, so that a refusal can still be an error.
  const first = await worker.call("nextPiece");
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for (let piece = first; piece; piece = await worker.call("nextPiece")) yield piece;
  }
  response.attachment(reply.download.replace(/[^\w.+=-]+/g, "_"));
  await pipeline(Readable.from(pieces(), { highWaterMark: 1 }), response);
}
