import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { parse, stringify } from "yaml";
import { readNetwork } from "../../src/formats/read.js";
import { cli, startCli } from "../support/cli.js";
import { blocksOf } from "../support/manual.js";
import { scratchFolder } from "../support/scratch.js";

/** What the commands that run until Ctrl-C print once they are ready. */
const READY = { sim: /Wrote \w+\.yaml/, serve: /http:\S+/, hold: /Ctrl-C/ };

let simulator;

/** Plays the operator of a lot, who changes the board and types its serial. */
async function testLot(args, cwd) {
  const lot = startCli(args, { cwd });
  let asked = 0;
  lot.child.stderr.on("data", (text) => {
    asked += String(text).split("scan or type its serial").length - 1;
  });
  for (const [done, serial] of ["L-002", "L-003"].entries()) {
    await vi.waitFor(() => expect(asked).toBeGreaterThan(done), { timeout: 100_000 });
    const answered = once(simulator.child.stderr, "data");
    simulator.child.stdin.write("swap\n");
    await answered;
    lot.child.stdin.write(`${serial}\n`);
  }
  lot.child.stdin.end();
  return lot.done;
}

/** Types one line of the manual, and gives what it printed. */
async function type(line, cwd) {
  expect(line).toMatch(/^npx tunebench /);
  const args = line.split(" ").slice(2);
  const [command] = args;
  if (!READY[command]) {
    const { code, stdout, stderr } = await (command === "lot" ? testLot(args, cwd) : cli(args, { cwd }));
    expect(code, `${line}\n${stderr}${stdout}`).toBe(0);
    expect(stderr, line).not.toMatch(command === "fit" ? /Error/ : /Warning/);
    return stdout;
  }
  const running = startCli(command === "serve" ? [...args, "--port", "0"] : args, { cwd });
  const stop = () => {
    running.child.kill("SIGINT");
    return running.done;
  };
  onTestFinished(stop);
  const [ready] = await running.printed(READY[command]);
  if (command === "serve") expect(await (await fetch(new URL("/api/runs", ready))).json()).toHaveLength(1);
  if (command === "sim") simulator ??= running;
  else expect([0, 130]).toContain((await stop()).code);
  return ready;
}

/** Saves a page's files, types its commands and runs its scripts. Output that it quotes must have been printed. */
async function follow(page, cwd) {
  const printed = [];
  for (const { language, file, remark, body } of blocksOf(page)) {
    if (file && !remark) writeFileSync(join(cwd, file), body);
    if (language === "sh") for (const line of body.trim().split("\n")) printed.push(await type(line, cwd));
    if (language === "js") printed.push(execFileSync(process.execPath, [file], { cwd, encoding: "utf8" }));
    if (language === "text") expect(printed.at(-1)).toContain(body);
  }
  return printed.join("\n");
}

test("the tutorial, the recipes and the library's examples work word for word", async () => {
  const cwd = scratchFolder();
  const read = (file) => readFileSync(join(cwd, file), "utf8");
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(join(import.meta.dirname, "../.."), join(cwd, "node_modules", "tunebench"), "junction");

  expect(await follow("tutorial.md", cwd)).toMatch(/l-tuner .*\(active\)/);
  expect(read("tuner.h")).toMatch(/B20-DL/);
  expect(read("l-tuner.html")).toMatch(/<svg/);

  await follow("recipes.md", cwd);
  expect(read("tuner_table.h")).toMatch(/tuner_adapt\(/);
  expect(read("lot-7.html")).toMatch(/L-002[\s\S]*L-003/);

  const output = await follow("library.md", cwd);
  expect(output).toMatch(/^\{ U1: [\d.]+, U2: [\d.]+ \}\s+B20-DL \{.*\} -\d\.\d\d\nB8-DL /);
  // The library predicts from the run itself, and the recipe from its exported files.
  const [direct, imported] = ["predicted.s2p", "between.s2p"].map((file) =>
    readNetwork(readFileSync(join(cwd, file)), file),
  );
  expect(Math.max(...direct.s.map((value, at) => Math.abs(value - imported.s[at])))).toBeLessThan(0.05);

  // The bench files for hardware cannot be opened here, but a dry run checks them against the board.
  for (const name of ["free-space", "hand"]) copyFileSync(join(cwd, `bench-${name}.s1p`), join(cwd, `${name}.s1p`));
  const [whole, ...parts] = [...blocksOf("tutorial.md"), ...blocksOf("recipes.md")].filter(({ remark }) => remark);
  expect(parts).toHaveLength(2);
  for (const part of [whole, ...parts]) {
    const bench = { ...parse(whole.body), ...parse(part.body) };
    writeFileSync(join(cwd, "hardware.yaml"), stringify(bench.text ? { ...bench, supplies: undefined } : bench));
    expect(await type("npx tunebench run sweep --bench hardware.yaml --set U1=0,12 --dry-run", cwd)).toMatch(
      /2 states/,
    );
  }
}, 300_000);
