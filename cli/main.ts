#!/usr/bin/env node
import { readdirSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { findingOf } from "../src/findings/errors.js";
import { version } from "../station/version.js";
import { EXIT, fail, hasPrinted, print } from "./output.js";

// Each file in commands/ defines the command of its name. Only the one asked for is loaded, because loading them all
// would make a short command such as `runs` several times slower.
const folder = new URL("./commands/", import.meta.url);
const names = readdirSync(folder)
  .filter((file) => file.endsWith(".js"))
  .map((file) => file.slice(0, -".js".length));
const asked = process.argv[2];

const BY_TASK = `
Where to start:
  With no hardware      demo, or sim
  Set up a bench        init, then check; fixture splits a test board's launches and track
  Measure               run sweep, run recalibrate, lot, hold
  Stop or go on         pause, continue, abort, resume, off
  Look back             runs, show, report, serve; edit corrects a run
  Model and tune        fit, models, compare, predict, closest, lut
  Files in and out      import, export, backup`;

const program = new Command("tunebench")
  .description("Bias sweeps, lookup-table recalibration and measurement history for varactor-tuned matching boards.")
  .version(version())
  .enablePositionalOptions()
  .showHelpAfterError("Add --help for usage and an example.")
  .addHelpText("after", BY_TASK)
  .exitOverride();

let wantsJson = false;
program.hook("preAction", (_, command) => {
  wantsJson = command.opts().json === true;
});

try {
  for (const name of names.includes(asked) ? [asked] : names) {
    const { default: define }: { default: (command: Command) => void } = await import(`${folder.href}${name}.js`);
    define(program.command(name));
  }
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  else {
    process.exitCode = fail(error);
    const found = findingOf(error);
    if (wantsJson && !hasPrinted()) print({ json: true }, { error: found.message, findings: [found] }, String);
  }
}
