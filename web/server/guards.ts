import { createHash, timingSafeEqual } from "node:crypto";
import type { Request, RequestHandler } from "express";
import { errorFor, InputError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { servedNames } from "./address.js";

const HEADERS = {
  "Content-Security-Policy":
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "X-Frame-Options": "DENY",
};

export const protectiveHeaders: RequestHandler = (_request, response, next) => {
  response.set(HEADERS);
  next();
};

/** No route takes a body that is nested nearly so deep. */
const DEEPEST_BODY = 32;

/** Refuses a body so deeply nested that whatever walks it, to check it or to send it on, would run out of stack. */
export const shallowBody: RequestHandler = ({ body }, _response, next) => {
  const exceeds = (value: unknown, levels: number): boolean =>
    value instanceof Object && (levels === 0 || Object.values(value).some((inner) => exceeds(inner, levels - 1)));
  if (exceeds(body, DEEPEST_BODY)) throw new InputError(`The request's body is nested more than ${DEEPEST_BODY} deep.`);
  next();
};

const foreign = (text: string): Error => new InputError(text, { code: "foreign-request" });

/** Refuses what another web page sends: told by its Host (DNS rebinding), Origin or Sec-Fetch-Site header. */
export function sameOriginOnly(boundHost: string): RequestHandler {
  const names = servedNames(boundHost);
  return (request, _response, next) => {
    const host = request.headers.host?.toLowerCase();
    const port = request.socket.localPort;
    if (!names.some((name) => host === `${name}:${port}` || (port === 80 && host === name))) {
      throw foreign("This Host is not the dashboard's. Open the address that tunebench printed.");
    }
    const { origin, "sec-fetch-site": site, "sec-fetch-dest": destination } = request.headers;
    const followedLink = request.method === "GET" && destination === "document";
    const foreignSite = (site === "cross-site" || site === "same-site") && !followedLink;
    if (foreignSite || (origin !== undefined && origin.toLowerCase() !== `http://${host}`)) {
      throw foreign("Requests from other web pages are refused.");
    }
    next();
  };
}

/** Scripts send the token as a bearer. A browser brings it once in the address, and gets a cookie in exchange. */
export function tokenRequired(token: string): RequestHandler {
  const pass = digest(`cookie ${token}`).toString("hex");
  return (request, response, next) => {
    // Browsers share cookies between the ports of one host, so the name holds the port.
    const cookie = `tunebench-${request.socket.localPort}`;
    if (request.method === "GET" && same(request.query.token, token)) {
      const { pathname, searchParams } = new URL(`http://localhost/${request.url.replace(/^[/\\]+/, "")}`);
      searchParams.delete("token");
      const query = searchParams.size > 0 ? `?${searchParams}` : "";
      response.cookie(cookie, pass, { httpOnly: true, sameSite: "lax" });
      return response.redirect(303, `${pathname.replace(/^\/+/, "/")}${query}`);
    }
    if (same(request.headers.authorization, `Bearer ${token}`) || same(cookieOf(request, cookie), pass)) return next();
    response.set("WWW-Authenticate", "Bearer");
    throw errorFor(finding("no-token", {}));
  };
}

function cookieOf(request: Request, name: string): string | undefined {
  const pairs = request.headers.cookie?.split(/;\s*/) ?? [];
  return pairs.find((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1);
}

function same(given: unknown, secret: string): boolean {
  return typeof given === "string" && timingSafeEqual(digest(given), digest(secret));
}

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}
