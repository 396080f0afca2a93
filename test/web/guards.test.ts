import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { InputError } from "../../src/findings/errors.js";
import { addressToOpen, checkBinding, servedNames } from "../../web/server/address.js";
import { ROUTES } from "../../web/server/api/index.js";
import { formOf, openDashboard } from "../support/dashboard.js";

const TOKEN = "correct-horse-battery-staple";
const calls = [];
const record =
  (name, result) =>
  (...args) => {
    calls.push([name, ...args]);
    return result;
  };
const control = {
  procedures: [],
  off: record("off", { safe: true, message: "Off." }),
  command: record("command"),
  answer: record("answer"),
  dequeue: record("dequeue"),
  enqueue: record("enqueue", { id: 1 }),
  estimate() {
    throw new InputError("No legal state.");
  },
  status() {
    throw new TypeError("broken");
  },
};

let open;
let guarded;
beforeAll(async () => {
  [open, guarded] = await Promise.all([openDashboard({ control }), openDashboard({ token: TOKEN })]);
});
afterAll(() => Promise.all([open.close(), guarded.close()]));

describe("other web pages", () => {
  const refusedEverywhere = async (headers) => {
    calls.length = 0;
    for (const [method, path] of [
      ["GET", "/"],
      ["GET", "/api/runs"],
      ["POST", "/api/bench/off"],
      ["OPTIONS", "/api/bench/jobs"],
    ]) {
      const { status, json } = await open.ask(method, path, { headers });
      expect([path, status, json().code]).toEqual([path, 403, "foreign-request"]);
    }
    expect(calls).toEqual([]);
  };

  test("a foreign Host gets 403", async () => {
    const { port } = open;
    const hosts = [
      "evil.example",
      `evil.example:${port}`,
      `localhost.evil.example:${port}`,
      `127.0.0.1.evil.example:${port}`,
    ];
    for (const host of [...hosts, `evil.example@localhost:${port}`, "localhost", "127.0.0.1:1"])
      await refusedEverywhere({ host });
  });

  test("a rebound name is refused although its Origin agrees with its Host", () =>
    refusedEverywhere({ host: `evil.example:${open.port}`, origin: `http://evil.example:${open.port}` }));

  test("a foreign Origin gets 403, as do null, another port and another scheme", async () => {
    const origins = [
      "http://evil.example",
      "null",
      "",
      "http://127.0.0.1:1",
      "http://127.0.0.1",
      `https://127.0.0.1:${open.port}`,
    ];
    for (const origin of origins) await refusedEverywhere({ origin });
  });

  test("what a browser marks as cross-site is refused, unless the user followed a link", async () => {
    await refusedEverywhere({ "sec-fetch-site": "cross-site", "sec-fetch-dest": "image" });
    await refusedEverywhere({ "sec-fetch-site": "same-site", "sec-fetch-dest": "iframe" });
    const headers = { "sec-fetch-site": "cross-site", "sec-fetch-dest": "document" };
    expect((await open.ask("GET", "/runs/1", { headers })).status).toBe(200);
    expect((await open.ask("POST", "/api/bench/off", { headers })).status).toBe(403);
  });

  test("the dashboard's own names are let in, and its pages cannot be framed or load anything foreign", async () => {
    for (const name of ["127.0.0.1", "localhost", "LOCALHOST", "[::1]"]) {
      const host = `${name}:${open.port}`;
      const { status, headers } = await open.ask("GET", "/", { headers: { host, origin: `http://${host}` } });
      expect(status).toBe(200);
      expect(headers["content-security-policy"]).toMatch(/^default-src 'self';.*frame-ancestors 'none'/);
      expect(headers["access-control-allow-origin"]).toBeUndefined();
    }
  });
});

describe("binding and the token", () => {
  test("any address but loopback needs a token", () => {
    for (const host of ["0.0.0.0", "::", "192.0.2.7", "lab-pc", "127.0.0.1.example", "0"]) {
      expect(() => checkBinding(host, 0, undefined)).toThrow(/needs a token/);
      checkBinding(host, 0, TOKEN);
    }
    for (const host of ["127.0.0.1", "localhost", "::1"]) checkBinding(host, 0, undefined);
    expect(() => checkBinding("", 0, undefined)).toThrow(/host is empty/);
    expect(() => checkBinding("0.0.0.0", 0, "")).toThrow(/cannot be empty/);
    expect(() => checkBinding("localhost", 65536, undefined)).toThrow(/no port/);
  });

  test("a server bound elsewhere answers to that name, and one on loopback does not", () => {
    expect(servedNames("Lab-PC.example")).toContain("lab-pc.example");
    expect(new Set(servedNames("127.0.0.1"))).toEqual(new Set(["localhost", "127.0.0.1", "[::1]"]));
    expect(addressToOpen("2001:db8::7", 80, "a&b")).toBe("http://[2001:db8::7]:80/?token=a%26b");
  });

  test("without the token nothing is served", async () => {
    const attempts = [{}, { authorization: "Bearer wrong" }, { cookie: `tunebench-${guarded.port}=${TOKEN}` }];
    for (const path of ["/", "/api/runs", "/icon.svg", "/?token=wrong", "/?token=", `/?token=${TOKEN}&token=x`]) {
      for (const headers of attempts) expect((await guarded.ask("GET", path, { headers })).status).toBe(401);
    }
  });

  test("the printed address trades the token for a cookie, and a script may send it as a bearer", async () => {
    expect(guarded.url).toBe(`${guarded.origin}/?token=${TOKEN}`);
    const { status, headers } = await guarded.ask("GET", `/runs/3?state=2&token=${TOKEN}`);
    expect([status, headers.location]).toEqual([303, "/runs/3?state=2"]);
    const [cookie] = headers["set-cookie"];
    expect(cookie).toMatch(/HttpOnly/);
    expect(cookie).not.toContain(TOKEN);
    for (const proof of [{ cookie: `a=b; ${cookie.split(";")[0]}` }, { authorization: `Bearer ${TOKEN}` }]) {
      expect((await guarded.ask("GET", "/api/capabilities", { headers: proof })).status).toBe(200);
      expect((await guarded.ask("GET", "/", { headers: { ...proof, origin: "http://evil.example" } })).status).toBe(
        403,
      );
    }
    for (const path of ["//evil.example/", "/.//evil.example/"]) {
      expect((await guarded.ask("GET", `${path}?token=${TOKEN}`)).headers.location).toBe("/evil.example/");
    }
  });
});

describe("the bench's routes", () => {
  test("without a bench they refuse, and say why", async () => {
    const headers = { authorization: `Bearer ${TOKEN}` };
    expect((await guarded.ask("GET", "/api/capabilities", { headers })).json().procedures).toBeNull();
    for (const path of ["off", "jobs", "abort", "answer"]) {
      const { status, json } = await guarded.ask("POST", `/api/bench/${path}`, { headers, json: {} });
      expect([status, json().code]).toEqual([409, "no-bench"]);
    }
  });

  test("they pass on what is valid, as text, and nothing else", async () => {
    calls.length = 0;
    const post = async (path, json) => (await open.ask("POST", `/api/bench/${path}`, { json })).status;
    const bad = [
      {},
      { procedure: "sweep", bench: "other.yaml" },
      { procedure: "sweep", parameters: { a: {} } },
      { resume: -1 },
      { resume: 1, procedure: "x.ts" },
    ];
    for (const json of bad) expect(await post("jobs", json)).toBe(400);
    expect(await post("answer", { prompt: 1, value: "5" })).toBe(400);
    expect((await open.ask("GET", "/api/bench/off")).status).toBe(404);
    expect(calls).toEqual([]);
    await post("jobs", { procedure: "sweep", parameters: { points: 11 } });
    await post("jobs", { resume: 4 });
    await post("answer", { prompt: 2, value: 1.5 });
    await post("pause");
    await open.ask("DELETE", "/api/bench/jobs/3");
    expect(calls).toEqual([
      ["enqueue", { procedure: "sweep", parameters: { points: "11" } }],
      ["enqueue", { resume: 4 }],
      ["answer", 2, 1.5],
      ["command", "pause"],
      ["dequeue", 3],
    ]);
  });
});

test("every error is a code and one JSON sentence, with no stack trace", async () => {
  const asJson = { "content-type": "application/json" };
  const cases = [
    [404, "GET", "/api/runs/99"],
    [404, "GET", "/api/nothing"],
    [404, "GET", "/../../package.json"],
    [404, "GET", "/assets/%2e%2e/%2e%2e/server/app.js"],
    [400, "GET", "/api/runs/1e3"],
    [400, "GET", "/api/runs/%E0%A4%A"],
    [400, "GET", "/api/runs?status=lost"],
    [400, "GET", "/api/runs?text=a&text=b"],
    [400, "GET", "/api/runs?from=yesterday"],
    [400, "GET", "/api/runs?limit=0"],
    [400, "PATCH", "/api/runs/1", { json: { status: "done" } }],
    [400, "PATCH", "/api/runs/1", { body: "{", headers: asJson }],
    [415, "PATCH", "/api/runs/1", { body: "notes=x", headers: { "content-type": "text/plain" } }],
    [413, "PATCH", "/api/runs/1", { json: { notes: "x".repeat(2 ** 20) } }, /limit of 1 MB/],
    [415, "POST", "/api/import", { json: { path: "a.s2p" } }],
    [400, "POST", "/api/import", { body: "x", headers: { "content-type": "multipart/form-data; boundary=b" } }],
    [400, "POST", "/api/import", { form: formOf({ "a.s1p": "1 0 0" }, { board: "boards/pi-tuner.yaml" }) }, /no board/],
    [400, "POST", "/api/bench/estimate", { json: { procedure: "sweep" } }, /No legal state/],
    [500, "GET", "/api/bench"],
  ];
  const codes = {
    400: "bad-input",
    404: "not-found",
    413: "request-too-large",
    415: "wrong-content-type",
    500: "unexpected",
  };
  for (const [expected, method, path, options, words = /./] of cases) {
    const { status, json, text } = await open.ask(method, path, options);
    expect([path, status, json()]).toEqual([
      path,
      expected,
      { error: expect.stringMatching(words), code: codes[expected] },
    ]);
    expect(text).not.toMatch(/\\n\s+at |node_modules/);
  }
});

test("a deeply nested body is bad input on every route, at any depth", async () => {
  const routes = [
    ...ROUTES.filter(({ method }) => method !== "get").map(({ method, path }) => [method, path.replace(/:\w+/g, "1")]),
    ...["jobs", "estimate", "answer", "hold", "hold/keep"].map((path) => ["post", `/bench/${path}`]),
  ];
  const headers = { "content-type": "application/json" };
  for (const depth of [100, 5000, 100_000]) {
    for (const nested of ["[".repeat(depth) + "]".repeat(depth), `${'{"a":'.repeat(depth)}1${"}".repeat(depth)}`]) {
      for (const [method, path] of routes) {
        const { status, json } = await open.ask(method, `/api${path}`, { headers, body: `{"notes":${nested}}` });
        expect([path, depth, status, json().code]).toEqual([path, depth, 400, "bad-input"]);
      }
    }
  }
});
