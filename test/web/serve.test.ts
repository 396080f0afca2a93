import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../src/base/package.js";
import { ROUTES } from "../../web/server/api/index.js";
import { cli, startCli } from "../support/cli.js";
import { ask } from "../support/dashboard.js";
import { scratchFolder } from "../support/scratch.js";

test("serve prints its address, refuses a port in use, and ends cleanly on Ctrl-C", async () => {
  const cwd = scratchFolder();
  const server = startCli(["serve", "--port", "0", "--json"], { cwd });
  onTestFinished(() => void server.child.kill());
  const [, origin, port] = await server.printed(/^\{"url":"(http:\/\/127\.0\.0\.1:(\d+))\/"\}\n/);
  expect((await ask(origin, "GET", "/api/runs")).json()).toEqual([]);
  expect(await cli(["serve", "--port", port], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("in use"),
  });
  server.child.kill("SIGINT");
  expect(await server.done).toMatchObject({ code: 0, stderr: "Ctrl-C stops it.\n" });
});

test("serve refuses another address without a token before it opens anything", async () => {
  const cwd = scratchFolder();
  // Not a name that the guard knows, yet still loopback if the guard should ever let it through.
  const { code, stderr } = await cli(["serve", "--port", "0", "--host", "::ffff:127.0.0.1"], { cwd });
  expect([code, stderr]).toEqual([2, expect.stringContaining("needs a token")]);
  expect(existsSync(join(cwd, "tunebench.db"))).toBe(false);
});

test("the client is under 150 kB gzipped", () => {
  const files = readdirSync(packagePath("dist/web/client"), { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const sizes = files.map(({ parentPath, name }) => gzipSync(readFileSync(join(parentPath, name))).length);
  expect(files.some(({ name }) => name.endsWith(".js"))).toBe(true);
  expect(sizes.reduce((a, b) => a + b)).toBeLessThan(150_000);
});

test("every route is documented", () => {
  const manual = readFileSync(packagePath("docs/api.md"), "utf8");
  for (const { method, path } of ROUTES) expect(manual).toContain(`\`${method.toUpperCase()} ${path}\``);
});
