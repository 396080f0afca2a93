import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { type Command, Option } from "commander";
import { readFixtures } from "../../src/exchange/fixtures.js";
import { InputError } from "../../src/findings/errors.js";
import type { PortFixture } from "../../src/records/network.js";
import { readUserFile } from "../files.js";
import { collect } from "../options.js";
import { warn } from "../output.js";

export interface FixtureFlags {
  readonly fixtures?: string;
  readonly port1?: readonly string[];
  readonly port2?: readonly string[];
}

export function addFixtureOptions(command: Command): Command {
  const port = (number: number, help: string): Option =>
    new Option(`--port${number} <fixture>`, help).argParser(collect);
  return command
    .option("--fixtures <folder>", 'remove the fixtures port1.s2p and port2.s2p that "tunebench fixture" wrote there')
    .addOption(
      port(1, "remove this from port 1: a two-port file with its port 1 facing the analyser, or a delay (35ps)"),
    )
    .addOption(port(2, "the same for port 2; with auto, tables are for the board's end of the fitted track"));
}

/** The fixtures that the flags give, and a test of whether a path is one of their files. */
export function fixturesFrom(flags: FixtureFlags): { fixtures: PortFixture[]; isFixture(path: string): boolean } {
  const paths: string[] = [];
  const given = [flags.port1 ?? [], flags.port2 ?? []].map((texts, port) => {
    const delays = texts.filter((text) => /^(?:auto|[-+\d.,e]+ ?\S?s?)$/i.test(text) && !existsSync(text));
    const inFolder = flags.fixtures === undefined ? [] : [join(flags.fixtures, `port${port + 1}.s2p`)];
    const files = [...inFolder, ...texts.filter((text) => !delays.includes(text))];
    if (files.length > 1 || delays.length > 1) {
      throw new InputError(
        `Port ${port + 1} takes one file and one delay, but is given ${[...files, ...delays].join(", ")}.`,
      );
    }
    paths.push(...files);
    return { file: files.map((name) => ({ name, bytes: readUserFile(name) })).at(0), delay: delays.at(0) };
  });
  const real = paths.map((path) => realpathSync(path));
  return {
    fixtures: readFixtures(given, warn),
    isFixture: (path) => real.length > 0 && existsSync(path) && real.includes(realpathSync(path)),
  };
}
