import { mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Command, Option } from "commander";
import { withStore } from "../../db/open.js";
import { withDoubtsOfRuns } from "../../src/analysis/doubts.js";
import { alignedStandards, type Sourced } from "../../src/analysis/fixture-standards.js";
import { storedNetwork } from "../../src/analysis/stored-network.js";
import { findingInWords } from "../../src/exchange/carried.js";
import { howToAccept, parseAccepted, withAcceptance } from "../../src/findings/acceptance.js";
import { InputError } from "../../src/findings/errors.js";
import { about, type Finding, objects } from "../../src/findings/finding.js";
import { TERMINAL } from "../../src/findings/kind.js";
import { readNetwork } from "../../src/formats/read.js";
import { unsoundComments } from "../../src/formats/text/planes.js";
import { writeTouchstone } from "../../src/formats/touchstone/write.js";
import { doubtsOfFixtures, hasFixture } from "../../src/rf/correction/fixture.js";
import { lineLabels } from "../../src/rf/correction/methods/trl.js";
import { solveBy } from "../../src/rf/correction/methods.js";
import { qualityInWords } from "../../src/rf/correction/quality.js";
import { transitOf } from "../../src/rf/interpolate-delayed.js";
import { cannotWrite, readUserFile, writeUserFile } from "../files.js";
import { acceptOption, type CommonOptions, collect, dbOption, examples, jsonOption, quantityIn } from "../options.js";
import { print, warn } from "../output.js";

interface Flags extends CommonOptions {
  readonly thru: string;
  readonly reflect?: string[];
  readonly reflectIs?: "short" | "open";
  readonly line?: string[];
  readonly lineOhms?: number;
  readonly out: string;
  readonly accept?: string[];
}

export default function define(command: Command): void {
  command
    .description("Split a fixture into its two halves, from a 2x-thru or from TRL standards")
    .requiredOption(
      "--thru <file>",
      "both halves back to back. In place of any file, run:3 is a stored run, and run:3:1 its state 1",
    )
    .option("--reflect <file...>", "for TRL: the reflect as a two-port, or as a one-port for each port", collect)
    .addOption(new Option("--reflect-is <kind>", "what the reflect is").choices(["short", "open"]))
    .option("--line <file...>", "for TRL: a line that is longer than the thru; may be repeated", collect)
    .option("--line-ohms <ohms>", "the lines' impedance, if it is not 50 Ω", quantityIn("Ω"))
    .requiredOption(
      "--out <folder>",
      "where to write port1.s2p and port2.s2p, each with its port 1 facing the analyser",
    )
    .addOption(acceptOption())
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples(
        "fixture --thru 2x-thru.s2p --out fixture",
        "fixture --thru thru.s2p --reflect open.s2p --reflect-is open --line short.s2p long.s2p --out fixture",
        "fixture --thru run:3 --out fixture",
      ),
    )
    .action(split);
}

function split(flags: Flags): void {
  const { thru, reflect = [], reflectIs, line = [], lineOhms, out } = flags;
  const method = methodOf(flags);
  const accepted = parseAccepted(flags.accept ?? []);
  const files = [1, 2].map((port) => join(out, `port${port}.s2p`));
  const overwritten = [thru, ...reflect, ...line].find((given) =>
    files.some((file) => resolve(file) === resolve(given)),
  );
  if (overwritten) throw new InputError(`${overwritten} would be overwritten. Give --out another folder.`);

  const noticed: Finding[] = [];
  const read = (source: string): Sourced => sweepIn(source, flags.db, method === "trl", noticed);
  const choices = { reflect: reflectIs, lines: line.length, lineOhms };
  const given = {
    thru: [read(thru)],
    ...(method === "trl" && { reflect: reflect.map(read) }),
    ...Object.fromEntries(lineLabels(choices).map((label, at) => [label, [read(line[at])]])),
  };
  const { calibration, quality, ...solution } = solveBy(
    method,
    alignedStandards(given, (found) => noticed.push(found)),
    choices,
  );
  const { halves = [], frequencies } = calibration;
  const isSound = (hz: number): boolean => !quality?.unsoundHz.some(([from, to]) => hz >= from && hz <= to);
  const active = doubtsOfFixtures(
    halves.map((network) => ({ network })),
    frequencies.filter(isSound),
  );
  // Filler can only have stood for the reflect's transmissions, which are not used.
  const findings = [...noticed.filter(({ code }) => code !== "filler"), ...solution.findings, ...active].map((found) =>
    withAcceptance(found, accepted),
  );
  const open = findings.filter(objects);
  if (open.length > 0) {
    const lines = [...open.map(({ message }) => message), `Nothing was written. ${howToAccept(open, TERMINAL)}`];
    throw new InputError({ ...open[0], message: lines.join("\n") });
  }

  const summary = quality ? qualityInWords(quality) : [];
  try {
    mkdirSync(out, { recursive: true });
  } catch (error) {
    throw cannotWrite(out, error);
  }
  for (const [port, half] of halves.entries()) {
    const title = `The fixture's half at port ${port + 1}, by tunebench. Its own port 1 faces the analyser.`;
    const comments = [
      title,
      `Thru: ${thru}`,
      ...summary,
      ...findings.map(findingInWords),
      ...unsoundComments(quality?.unsoundHz ?? []),
    ]
      // A Touchstone file is ASCII.
      .map((comment) => comment.replaceAll("Ω", "ohms").replaceAll("°", " degrees").replaceAll("±", "+/-"));
    writeUserFile(files[port], writeTouchstone(half, { comments }), flags.db);
  }
  for (const found of findings) warn(found);
  print(flags, { method, files, delaySeconds: halves.map(transitOf), ...quality, findings }, () =>
    [
      ...summary,
      `Wrote ${files.join(" and ")}. To remove them, add this to the bench file, with paths that start from its folder:`,
      "fixtures:",
      ...files.map((file, port) => `  port${port + 1}: { file: ${JSON.stringify(file)} }`),
    ].join("\n"),
  );
}

function methodOf({ reflect, reflectIs, line, lineOhms }: Flags): "2x-thru" | "trl" {
  if ((reflect ?? reflectIs ?? line ?? lineOhms) === undefined) return "2x-thru";
  const missing = Object.entries({ "--reflect": reflect, "--reflect-is": reflectIs, "--line": line }).filter(
    ([, given]) => !given,
  );
  if (missing.length > 0) {
    throw new InputError(
      `TRL also needs ${missing.map(([flag]) => flag).join(" and ")}. For a 2x-thru, give --thru alone.`,
    );
  }
  if (lineOhms !== undefined && !(lineOhms >= 10 && lineOhms <= 200))
    throw new InputError("--line-ohms takes 10 to 200 Ω.");
  return "trl";
}

/** Reads a file or a stored run, and adds to `noticed` what is odd about it. TRL `takesRaw` sweeps. */
function sweepIn(source: string, db: string, takesRaw: boolean, noticed: Finding[]): Sourced {
  const [, run, state] = /^run:(\d{1,9})(?::(\d{1,9}))?$/.exec(source) ?? [];
  if (!run)
    return { source, network: readNetwork(readUserFile(source), source, { warn: (found) => noticed.push(found) }) };
  return withStore(db, (store) => {
    if (hasFixture(store.provenance(Number(run)).fixtures ?? [])) {
      throw new InputError(
        `A fixture was already removed from run ${run}. Measure the standard without "fixtures" in the bench file.`,
      );
    }
    const doubts = withDoubtsOfRuns(store, [Number(run)], []).filter(({ code }) => !takesRaw || code !== "uncorrected");
    noticed.push(...doubts.map((found) => about(`Run ${run}`, found)));
    return { source, network: storedNetwork(store, Number(run), state === undefined ? undefined : Number(state)) };
  });
}
