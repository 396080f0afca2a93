import express, { type ErrorRequestHandler, type Express, type RequestHandler } from "express";
import { packagePath } from "../../src/base/package.js";
import { LIMITS } from "../../src/base/size-limits.js";
import { NotFoundError } from "../../src/findings/errors.js";
import { listed } from "../../src/findings/finding.js";
import { PAGE } from "../../src/findings/kind.js";
import type { BenchControl } from "../../src/run/control.js";
import { leftLiveIn } from "../../station/ownership/left-live.js";
import { benchRouter } from "./bench-router.js";
import { failureOf } from "./errors.js";
import { protectiveHeaders, sameOriginOnly, shallowBody, tokenRequired } from "./guards.js";
import { storeRouter } from "./store-router.js";
import type { Pool } from "./workers/pool.js";

const CLIENT = packagePath("dist", "web", "client");
const PAGES = ["/", "/runs/:id", "/compare", "/tables", "/tables/:id", "/models/:id", "/bench"];

interface AppOptions {
  readonly pool: Pool;
  readonly db: string;
  readonly host: string;
  readonly token?: string;
  readonly control?: BenchControl;
}

export function createApp({ pool, db, host, token, control }: AppOptions): Express {
  const app = express().disable("x-powered-by");
  app.use(protectiveHeaders, sameOriginOnly(host));
  if (token !== undefined) app.use(tokenRequired(token));
  app.use("/api", express.json({ limit: LIMITS.requestBytes }), shallowBody, neverStale);
  app.get("/api/left-live", async (_request, response) => response.json(listed(await leftLiveIn(db), PAGE).warnings));
  app.use("/api", benchRouter(control, token !== undefined), storeRouter(pool));
  app.get(PAGES, (_request, response) => response.sendFile("index.html", { root: CLIENT }));
  app.get("/favicon.ico", (_request, response) => response.status(204).end());
  app.use(express.static(CLIENT, { index: false, redirect: false }));
  return app.use(notFound, sendFailure);
}

const neverStale: RequestHandler = (_request, response, next) => {
  response.set("Cache-Control", "no-store");
  next();
};

const notFound: RequestHandler = () => {
  throw new NotFoundError("There is no such page or route.");
};

const sendFailure: ErrorRequestHandler = (thrown, _request, response, _next) => {
  // A download that fails half-way must not look complete.
  if (response.headersSent) return void response.destroy();
  const { status, ...failure } = failureOf(thrown);
  response.status(status).json(failure);
};
