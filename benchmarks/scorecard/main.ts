import { availableParallelism } from "node:os";
import { Command, Option } from "commander";
import { InputError } from "../../src/findings/errors.js";
import { lineOf, tableOf, tally } from "./card.js";
import { casesOf, MOST_SEED, runCase, USUAL_BENCHES, wholeNumber } from "./cases.js";
import { SECTIONS, type Section } from "./figures.js";
import { runCases } from "./threads.js";

interface Options {
  readonly benches: string;
  readonly threads: string;
  readonly only?: Section;
  readonly case?: string[];
  readonly wrong?: true;
  readonly json?: true;
}

async function printCard(seedText: string, options: Options): Promise<void> {
  const seed = wholeNumber("The seed", seedText, 0, MOST_SEED);
  const benches = wholeNumber("--benches", options.benches, 1, 1e5);
  const names = casesOf(seed, benches, options.only);
  const scored = await runCases(names, wholeNumber("--threads", options.threads, 1, 256), (count) => {
    if (process.stderr.isTTY) process.stderr.write(count < names.length ? `${count} of ${names.length}\r` : "\x1b[K");
  });
  const figures = tally(scored, options.only);
  const wrongNames = new Set(figures.flatMap((line) => line.wrong));
  const wrong = scored.filter(({ name }) => wrongNames.has(name));
  if (options.json) return console.log(JSON.stringify({ seed, benches, cases: names.length, figures, wrong }, null, 2));
  console.log(`Seed ${seed}, ${names.length} cases\n\n${tableOf(figures)}\n`);
  if (options.wrong) for (const line of wrong.map(lineOf).sort()) console.log(line);
  else console.log(`Cases with a wrong mark: ${wrong.length}. --wrong lists them, and --case NAME runs one again.`);
}

async function printCases(names: readonly string[], { json }: Options): Promise<void> {
  const scored = [];
  for (const name of names) scored.push(await runCase(name));
  console.log(json ? JSON.stringify(scored, null, 2) : scored.map(lineOf).join("\n"));
}

const program = new Command("npm run scorecard --")
  .description(
    "Draws simulated boards and benches, sound and faulty, and counts how often tunebench is right about them.",
  )
  .argument("[seed]", "a whole number; the same seed gives the same card")
  .option("--benches <count>", "how many are recalibrated; the cheaper trials grow in step", `${USUAL_BENCHES}`)
  .addOption(new Option("--only <section>", "run just the benches of one section").choices(SECTIONS))
  .option("--wrong", "list the wrong cases")
  .option("--case <name...>", "in place of a card, run these cases again")
  .option("--json", "print the figures and the wrong cases as JSON")
  .option("--threads <count>", "how many benches run at once", `${availableParallelism()}`)
  .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
  .parse();

try {
  const [[seed], options] = [program.args, program.opts<Options>()];
  if (options.case) await printCases(options.case, options);
  else if (seed === undefined) throw new InputError("Give a seed, as in: npm run scorecard -- 1");
  else await printCard(seed, options);
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  program.error(error.message);
}
