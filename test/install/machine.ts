import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { promisify } from "node:util";
import { onTestFinished } from "vitest";
import { scratchFolder } from "../support/scratch.js";

export const ROOT = join(import.meta.dirname, "../..");

/** What npm and git need of a system. There is no compiler, no make and no Python among them. */
const PROGRAMS = ["sh", "env", "git", "sed", "basename", "dirname", "uname"];

/** A path inside the folder of other Node and npm versions, which .ci/run fills. */
export function tool(...path) {
  const found = join(process.env.TUNEBENCH_TOOLS ?? "", ...path);
  if (!existsSync(found)) throw new Error(`${found} is missing: set TUNEBENCH_TOOLS to the folder that .ci/run fills.`);
  return found;
}

/**
 * An empty folder on a lab PC that has only this Node and no compiler. `npm` is 12, which blocks install scripts, or
 * "own" for the one that comes with that Node. The PC is offline but for the package registry.
 */
export async function labComputer({ node, npm = 12 }) {
  const [bin, cwd] = [scratchFolder(), scratchFolder()];
  for (const name of PROGRAMS) {
    symlinkSync(execFileSync("sh", ["-c", `command -v ${name}`], { encoding: "utf8" }).trim(), join(bin, name));
  }
  symlinkSync(tool(`node${node}/bin/node`), join(bin, "node"));
  for (const name of ["npm", "npx"]) {
    const script = npm === "own" ? tool(`node${node}/bin`, name) : tool(`npm${npm}/node_modules/.bin`, name);
    symlinkSync(realpathSync(script), join(bin, name));
  }
  // An install script that looks for a prebuilt SQLite module asks this server, and finds none.
  const downloads = createServer((_, response) => response.writeHead(404).end()).listen(0, "127.0.0.1");
  await once(downloads, "listening");
  onTestFinished(() => void downloads.close());
  // The variables by which npm describes the running script would make the inner npm work on this checkout.
  const ofThisScript =
    /^npm_(package_|lifecycle_|execpath|node_execpath|config_(local_|global_)?prefix|config_node_gyp)/;
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !ofThisScript.test(name))),
    PATH: bin,
    npm_config_prefer_offline: "true",
    npm_config_better_sqlite3_binary_host: `http://127.0.0.1:${downloads.address().port}`,
  };
  const run = async (program, ...args) => (await promisify(execFile)(program, args, { cwd, env })).stdout;
  return {
    cwd,
    env,
    run,
    tunebench: async (...args) => JSON.parse(await run("npx", "--no", "--", "tunebench", ...args, "--json")),
    async install(...args) {
      writeFileSync(join(cwd, "package.json"), "{}");
      await run("npm", "install", ...args);
    },
  };
}

/** Starts a program that serves until the test ends, and gives the first match of `pattern` in its output. */
export function serving(program, args, options, pattern) {
  const child = spawn(program, args, { ...options, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const closed = once(child, "close");
  onTestFinished(async () => {
    if (child.exitCode === null) process.kill(-child.pid);
    await closed;
  });
  return new Promise((resolve, reject) => {
    const output = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"]) {
      child[stream].setEncoding("utf8").on("data", (text) => {
        output[stream] += text;
        const match = pattern.exec(output.stdout);
        if (match) resolve(match[0]);
      });
    }
    void closed.then(() => reject(new Error(`${program} ended early:\n${output.stdout}${output.stderr}`)));
  });
}

/** The dashboard's first page and its script are served; gives the runs that it lists. */
export async function dashboardRuns(url) {
  const page = await (await fetch(url)).text();
  const script = await fetch(new URL(/<script[^>]* src="([^"]+)"/.exec(page)[1], url));
  if (!script.ok || !script.headers.get("content-type").includes("javascript")) {
    throw new Error(`The dashboard's script came as ${script.status} ${script.headers.get("content-type")}.`);
  }
  return (await fetch(new URL("/api/runs", url))).json();
}
