import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Command, Option } from "commander";
import { packagePath } from "../../src/base/package.js";
import { InputError } from "../../src/findings/errors.js";
import { cannotWrite, writeUserFile } from "../files.js";
import { examples, jsonOption } from "../options.js";
import { print } from "../output.js";

const EXAMPLES = ["professional", "supplies-only", "low-cost", "home-made"];
const SCHEMA_HINT = "# yaml-language-server: $schema=bench.schema.json\n";

export default function define(command: Command): void {
  command
    .description("Write a commented bench file, a first procedure, and schemas for your editor")
    .argument("[folder]", "where to write them", ".")
    .addOption(new Option("--example <name>", "the kind of bench to start from").choices(EXAMPLES).default(EXAMPLES[0]))
    .addOption(jsonOption())
    .addHelpText("after", examples("init my-bench", "init my-bench --example home-made"))
    .action((folder: string, options: { example: string; json?: boolean }) => {
      const example = `${options.example}.yaml`;
      const shipped = (...path: string[]): string => readFileSync(packagePath(...path), "utf8");
      const yours = {
        "bench.yaml": SCHEMA_HINT + shipped("examples", example).replace(example, "bench.yaml"),
        "c1-scan.ts": shipped("examples", "c1-scan.ts"),
      };
      const schemas = ["bench.schema.json", "board.schema.json"].map((name) => [
        name,
        shipped("dist", "schemas", name),
      ]);
      const taken = Object.keys(yours).find((name) => existsSync(join(folder, name)));
      if (taken)
        throw new InputError(`${join(folder, taken)} exists already. Nothing was written; name another folder.`);
      try {
        mkdirSync(folder, { recursive: true });
      } catch (error) {
        throw cannotWrite(folder, error);
      }
      const files = [...Object.entries(yours), ...schemas].map(([name, text]) => {
        writeUserFile(join(folder, name), text);
        return join(folder, name);
      });
      print(options, { files }, () => nextSteps(files));
    });
}

function nextSteps(files: readonly string[]): string {
  const [bench, procedure] = files;
  return [
    `Wrote ${files.join(", ")}.`,
    "",
    `Put your instruments' addresses in ${bench} ("tunebench check --scan" lists the ports), then:`,
    `  tunebench check --bench ${bench} --sweep`,
    `  tunebench run ${procedure} --bench ${bench}`,
    "",
    "Or, with no hardware, in two terminals:",
    "  tunebench sim --write-bench sim.yaml",
    `  tunebench run ${procedure} --bench sim.yaml`,
  ].join("\n");
}
