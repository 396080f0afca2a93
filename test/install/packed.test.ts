import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";

const ROOT = join(import.meta.dirname, "../..");
const folder = mkdtempSync(join(tmpdir(), "tunebench-install-"));
const node = (args, cwd = folder) => execFileSync(process.execPath, args, { cwd, encoding: "utf8" });
const npm = (args, cwd = folder) => node([process.env.npm_execpath, ...args], cwd);
const npx = (...args) => npm(["exec", "--no", "--", "tunebench", ...args]);

beforeAll(() => {
  const packed = npm(["pack", "--silent", "--pack-destination", folder], ROOT).trim().split("\n").at(-1);
  writeFileSync(join(folder, "package.json"), "{}");
  npm(["install", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund", `./${packed}`]);
  // Compiling SQLite a second time would take minutes and check nothing of ours.
  const addon = join("node_modules", "better-sqlite3", "build", "Release", "better_sqlite3.node");
  cpSync(join(ROOT, addon), join(folder, addon));
});

afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

test("the installed demo serves the dashboard, and a user's procedure type-checks and runs on its bench", async () => {
  const bin = join(folder, "node_modules", "tunebench", "dist", "cli", "main.js");
  const demo = spawn(process.execPath, [bin, "demo", "--port", "0", "--json"], { cwd: folder });
  const ended = once(demo, "exit");
  onTestFinished(async () => {
    demo.kill();
    await ended;
  });
  const [ready] = await Promise.race([once(demo.stdout, "data"), ended]);
  const { url, bench } = JSON.parse(ready);
  const page = await (await fetch(url)).text();
  const script = await fetch(new URL(/<script[^>]* src="([^"]+)"/.exec(page)[1], url));
  expect([script.status, script.headers.get("content-type")]).toEqual([200, expect.stringContaining("javascript")]);
  expect(await (await fetch(new URL("/api/runs", url))).json()).toMatchObject([
    { procedure: "recalibrate", status: "done" },
    { procedure: "sweep", status: "done" },
  ]);

  npx("init");
  expect(JSON.parse(readFileSync(join(folder, "bench.schema.json"), "utf8")).properties).toHaveProperty("vna");
  expect(JSON.parse(npx("run", "c1-scan.ts", "--bench", "bench.yaml", "--dry-run", "--json")).states).toBe(13);
  const tsc = [join(ROOT, "node_modules", "typescript", "bin", "tsc"), "--noEmit", "--strict", "--module", "nodenext"];
  node([...tsc, "c1-scan.ts"]);
  writeFileSync(
    join(folder, "wrong.ts"),
    readFileSync(join(folder, "c1-scan.ts"), "utf8").replace("parameters.steps)", "parameters.stpes)"),
  );
  expect(() => node([...tsc, "wrong.ts"])).toThrow();
  expect(JSON.parse(npx("run", "c1-scan.ts", "--bench", bench, "--json"))).toMatchObject({
    status: "done",
    states: 13,
  });
});
