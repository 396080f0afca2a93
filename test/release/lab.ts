import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { cli, startCli } from "../support/cli.js";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const FIXTURES = fileURLToPath(new URL("fixtures/", import.meta.url));

/** The runs of the recorded database. */
export const RUNS = { recalibration: 1, calibration: 2, forward: 3, reversed: 4, sweep: 5, procedure: 6 };

export const recorded = (name) => JSON.parse(readFileSync(join(FIXTURES, `${name}.json`), "utf8"));

/** The built library, loaded by Node itself, which is much faster than the test runner's loader. */
export const library = () => createRequire(import.meta.url)(join(ROOT, "dist/index.js"));

/** Fills an empty folder with a user's files, and works in it as that user would. Call `close` at the end. */
export function openLab(cwd, { database = true } = {}) {
  cpSync(join(FIXTURES, "user"), cwd, { recursive: true });
  if (database) writeFileSync(join(cwd, "tunebench.db"), gunzipSync(readFileSync(join(FIXTURES, "database.db.gz"))));
  const started = [];

  function start(line) {
    const command = startCli([...line.split(" "), "--json"], { cwd });
    started.push(command);
    return command;
  }

  /** Starts a command that runs until it is stopped, and waits for its JSON document. */
  async function serve(line) {
    const command = start(line);
    let text = "";
    command.child.stdout.on("data", (more) => {
      text += more;
    });
    await command.printed(/^(\{.*)?\}$/m);
    return { ...command, document: JSON.parse(text) };
  }

  return {
    cwd,
    start,
    serve,
    /** Gives a command's JSON document. Whether a limit is met depends on the simulator, so exit code 3 passes too. */
    async json(line, input = "") {
      const result = await cli([...line.split(" "), "--json"], { cwd, input });
      if (result.code !== 0 && result.code !== 3) {
        throw new Error(`"${line}" exited with ${result.code}:\n${result.stderr}${result.stdout}`);
      }
      return result.json();
    },
    /** Starts a simulator, and puts its addresses into one of the user's bench files. */
    async simulate(bench, flags) {
      const sim = await serve(`sim --write-bench sim.yaml --seed 1 ${flags}`);
      const address = (_, wanted) => `"${sim.document.instruments.find(({ name }) => name === wanted).resource}"`;
      const text = readFileSync(join(FIXTURES, "user", bench), "utf8");
      writeFileSync(join(cwd, bench), text.replace(/(?<=resource: )\$(\w+)/g, address));
      return sim;
    },
    script() {
      mkdirSync(join(cwd, "node_modules"));
      symlinkSync(ROOT, join(cwd, "node_modules/tunebench"), "junction");
      return JSON.parse(execFileSync(process.execPath, ["script.mjs"], { cwd, encoding: "utf8" }));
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
