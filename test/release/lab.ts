import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { parse } from "yaml";
import { cli, startCli } from "../support/cli.js";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const FIXTURES = fileURLToPath(new URL("fixtures/", import.meta.url));

/** The releases whose data are kept, oldest first. Each has a folder of fixtures, named by its version. */
export const releases = () =>
  readdirSync(FIXTURES)
    .filter((name) => /^\d/.test(name))
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));

/** The runs that every release's database begins with. Later runs are found by their serial: see history.ts. */
export const RUNS = { recalibration: 1, calibration: 2, forward: 3, reversed: 4, sweep: 5, procedure: 6 };

export const recorded = (name) => JSON.parse(readFileSync(join(FIXTURES, `${name}.json`), "utf8"));

/** The built library, loaded by Node itself, which is much faster than the test runner's loader. */
export const library = () => createRequire(import.meta.url)(join(ROOT, "dist/index.js"));

/**
 * Fills an empty folder with a user's files, and with the data that `release` wrote unless that is null. It works there
 * as that user would. Call `close` at the end.
 */
export function openLab(cwd, release = releases().at(-1)) {
  cpSync(join(FIXTURES, "user"), cwd, { recursive: true });
  if (release) {
    writeFileSync(join(cwd, "tunebench.db"), gunzipSync(readFileSync(join(FIXTURES, release, "database.db.gz"))));
  }
  const started = [];

  const run = (line, input = "") => cli([...line.split(" "), "--json"], { cwd, input });

  function start(line) {
    const command = startCli([...line.split(" "), "--json"], { cwd });
    started.push(command);
    return command;
  }

  /** Starts a command that runs until it is stopped, and waits for its JSON document. */
  async function serve(line) {
    const command = start(line);
    await command.printed(/^(\{.*)?\}$/m);
    return command;
  }

  return {
    cwd,
    start,
    serve,
    /** Runs a command to its end, however that turns out. */
    run,
    /** Starts the dashboard, and gives a function that asks one of its routes. */
    async dashboard(flags = "") {
      const server = await serve(`serve --port 0 ${flags}`.trim());
      const [url] = await server.printed(/http:\/\/[\d.:]+/);
      return async (method, route, body = undefined, { status = undefined } = {}) => {
        const json = body && !(body instanceof FormData);
        const response = await fetch(new URL(`/api${route}`, url), {
          method,
          ...(json ? { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } } : { body }),
        });
        if (status ? response.status !== status : !response.ok) {
          throw new Error(`${method} ${route} gave ${response.status}: ${await response.text()}`);
        }
        return response.headers.get("Content-Type").includes("json") ? response.json() : response.text();
      };
    },
    /** Gives a command's JSON document. Whether a limit is met depends on the simulator, so exit code 3 passes too. */
    async json(line, input = "", codes = [0, 3]) {
      const result = await run(line, input);
      if (!codes.includes(result.code)) {
        throw new Error(`"${line}" exited with ${result.code}:\n${result.stderr}${result.stdout}`);
      }
      return result.json();
    },
    /** Starts a simulator, and puts its addresses into one of the user's bench files. */
    async simulate(bench, flags) {
      const sim = await serve(`sim --write-bench sim.yaml --seed 1 ${flags}`);
      const { vna, supplies, modbus, text: boards } = parse(readFileSync(join(cwd, "sim.yaml"), "utf8"));
      const address = (_, name) => `"${{ vna, ...supplies, ...modbus, ...boards }[name].resource}"`;
      const text = readFileSync(join(FIXTURES, "user", bench), "utf8");
      writeFileSync(join(cwd, bench), text.replace(/(?<=resource: )\$(\w+)/g, address));
      /** Types a line to the simulator, such as "connect thru", and waits until it has acted. */
      async function type(line) {
        const answered = new Promise((resolve) => sim.child.stderr.once("data", resolve));
        sim.child.stdin.write(`${line}\n`);
        await answered;
      }
      return { ...sim, type };
    },
    /** What the user's scripts print. */
    scripts() {
      mkdirSync(join(cwd, "node_modules"));
      symlinkSync(ROOT, join(cwd, "node_modules/tunebench"), "junction");
      const printed = (file) => JSON.parse(execFileSync(process.execPath, [file], { cwd, encoding: "utf8" }));
      return { ...printed("script.mjs"), ...printed("boards.mjs") };
    },
    async close() {
      for (const { child, done } of started.splice(0).reverse()) {
        child.kill();
        await done;
      }
    },
  };
}

/** Asks again and again until the answer is truthy. */
export async function until(ask) {
  for (const end = Date.now() + 60_000; Date.now() < end; ) {
    const answer = await ask();
    if (answer) return answer;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
  throw new Error(`Waited in vain for ${ask}`);
}
