import { type Command, InvalidArgumentError, Option } from "commander";
import { withStore } from "../../db/open.js";
import { doubtsAbout } from "../../src/analysis/fit-run.js";
import { describeConditions } from "../../src/base/conditions.js";
import { errorInWords } from "../../src/base/error-size.js";
import { formatQuantity, parseQuantity } from "../../src/base/units.js";
import { formatBias } from "../../src/board/board.js";
import type { BiasScales } from "../../src/board/scale.js";
import { InputError } from "../../src/findings/errors.js";
import type { FittedModel } from "../../src/model/fitted.js";
import type { Complex } from "../../src/rf/complex.js";
import { type Closest, closestState, type Wanted } from "../../src/tuning/closest.js";
import { type CommonOptions, dbOption, examples, jsonOption, quantityIn, wholeNumber } from "../options.js";
import { print, warn } from "../output.js";

interface Flags extends CommonOptions {
  readonly at: number;
  readonly impedance?: Complex;
  readonly port?: number;
  readonly phase?: number;
  readonly bench?: string;
}

export default function define(command: Command): void {
  command
    .description("Find the legal state that comes closest to an impedance, or to a phase of S21")
    .argument("<model>", "the model", wholeNumber)
    .requiredOption("--at <hz>", "the frequency", quantityIn("Hz"))
    .option("--impedance <ohms>", "wanted at a port, with the others in their reference impedance: 25+10j", impedance)
    .option("--port <number>", "the port of --impedance; 1 by default", wholeNumber)
    .addOption(new Option("--phase <degrees>", "wanted of S21").argParser(degrees).conflicts(["impedance", "port"]))
    .option("--bench <file>", "keep to the reach and the steps of this bench's sources")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("closest 1 --at 900MHz --impedance 25+10j", "closest 1 --at 5.5GHz --phase -90"))
    .action(async (id: number, flags: Flags) => {
      const { model, findings } = withStore(flags.db, (store) => {
        const stored = store.model(id);
        return { model: stored.model, findings: doubtsAbout(store, stored) };
      });
      const closest = closestState(model, wantedBy(flags), await scalesFor(model, flags.bench));
      for (const found of findings) warn(found);
      const { crossValidatedDb } = model.report;
      print(
        flags,
        { model: id, hz: flags.at, conditions: model.conditions, ...closest, crossValidatedDb, findings },
        () => summary(model, flags.at, closest),
      );
    });
}

function wantedBy({ at: hz, impedance, port, phase }: Flags): Wanted {
  if (impedance) return { hz, impedance, port };
  if (phase === undefined) throw new InputError("Say what is wanted: --impedance 25+10j, or --phase -90.");
  return { hz, phaseDegrees: phase };
}

async function scalesFor({ board }: FittedModel, path: string | undefined): Promise<BiasScales | undefined> {
  if (path === undefined) return undefined;
  const bench = (await import("../../drivers/bench-file.js")).readBenchFile(path);
  if (bench.board.name === board.name) return bench.scales;
  throw new InputError(`${path} is a bench for board ${bench.board.name}, and the model is of board ${board.name}.`);
}

/** Reads "50", "25+10j", "25 - j10 Ω" or "-j30". */
function impedance(text: string): Complex {
  const number = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;
  const form = new RegExp(`^([+-]?${number}(?![\\d.]*[ij]))?(?:([+-]|^)(?:[ij](${number})|(${number})[ij]))?$`);
  const match = form.exec(text.replace(/\s|Ω|ohms?/gi, "").replaceAll("−", "-"));
  if (!match?.[0]) throw new InvalidArgumentError("Expected ohms, such as 50, 25+10j or 25-j10.");
  const [, re = "0", sign = "", before, after] = match;
  return [Number(re), Number(sign + (before ?? after ?? "0"))];
}

function degrees(text: string): number {
  const value = parseQuantity(text.replace(/\s*(°|deg)$/i, ""), "");
  if (value === undefined) throw new InvalidArgumentError("Expected degrees, such as -90.");
  return value;
}

function summary({ board, conditions, units }: FittedModel, hz: number, closest: Closest): string {
  const { parameter, magnitudeDb, phaseDegrees, impedance: reached, distance = 0, errorDegrees = 0 } = closest;
  const value = `${parameter} = ${magnitudeDb.toFixed(2)} dB at ${phaseDegrees.toFixed(1)}°`;
  const ohms = ([re, im]: Complex): string => `${re.toFixed(1)} ${im < 0 ? "-" : "+"} j${Math.abs(im).toFixed(1)} Ω`;
  return [
    `Closest state at ${[formatQuantity(hz, "Hz"), describeConditions(conditions, units)].filter(Boolean).join(" and ")}: ${formatBias(closest.bias, board)}`,
    reached
      ? `It gives ${ohms(reached)} (${value}). That misses the wanted reflection by ${errorInWords(20 * Math.log10(Math.max(distance, 1e-6)))}.`
      : `It gives ${value}, which is ${Math.abs(errorDegrees).toFixed(1)}° from the wanted phase.`,
    `In that state the model's own error is at most ${errorInWords(closest.errorDb)}, 9 times in 10.`,
  ].join("\n");
}
