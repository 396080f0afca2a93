#!/usr/bin/env node
import { readdirSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { InputError, messageOf } from "../src/errors.js";
import { EXIT } from "./output.js";
import { version } from "./version.js";

// Each file in commands/ is the command of its name. Only the one asked for is loaded, which keeps start-up short.
const folder = new URL("./commands/", import.meta.url);
const names = readdirSync(folder)
  .filter((file) => file.endsWith(".js"))
  .map((file) => file.slice(0, -".js".length));
const asked = process.argv[2];

const program = new Command("tunebench")
  .description("Bias sweeps, lookup-table recalibration and measurement history for varactor-tuned matching boards.")
  .version(version())
  .enablePositionalOptions()
  .showHelpAfterError("Add --help for usage and an example.")
  .exitOverride();

try {
  for (const name of names.includes(asked) ? [asked] : names) {
    const { default: define }: { default: (command: Command) => void } = await import(`${folder.href}${name}.js`);
    define(program.command(name));
  }
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  else {
    console.error(process.env.TUNEBENCH_DEBUG ? error : messageOf(error));
    process.exitCode = error instanceof InputError ? EXIT.badInput : EXIT.failed;
  }
}
