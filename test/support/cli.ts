import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";

export const BIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

/** Starts the built command; `done` gives its exit code and output, `printed` waits for some text. */
export function startCli(args, { cwd = undefined, input = undefined, env = {} } = {}) {
  // With extra certificates Node takes three times as long to start, and no test needs them.
  const child = spawn(process.execPath, [BIN, ...args], {
    cwd,
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  if (input !== undefined) child.stdin.end(input);
  const done = new Promise((resolve) => {
    child.on("close", (code, signal) => resolve({ code, signal, ...output, json: () => JSON.parse(output.stdout) }));
  });
  const printed = async (pattern) => {
    for (let ended = false; ; ) {
      const match = pattern.exec(output.stdout + output.stderr);
      if (match) return match;
      if (ended) throw new Error(`Ended without printing ${pattern}:\n${output.stdout}${output.stderr}`);
      ended = await Promise.race([done.then(() => true), new Promise((resolve) => setTimeout(resolve, 10, false))]);
    }
  };
  return { child, done, printed };
}

/** Runs the built command to its end: `{ code, stdout, stderr, json() }`. */
export function cli(args, options = {}) {
  return startCli(args, { input: "", ...options }).done;
}
