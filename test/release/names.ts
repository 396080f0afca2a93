import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { cli } from "../support/cli.js";
import { library, ROOT } from "./lab.js";

/** The names that the build offers, as a list for each place where a user meets them. All flags are from `--help`. */
export async function collectNames(lab) {
  const names = {
    "exported values": Object.keys(library()),
    "declared exports": declaredIn(join(ROOT, "dist/index.d.ts")),
    ...(await commandNames([])),
  };
  await lab.json("init fresh");
  for (const file of ["bench", "board"]) {
    const schema = JSON.parse(readFileSync(join(lab.cwd, `fresh/${file}.schema.json`), "utf8"));
    names[`${file} file`] = [...new Set(schemaKeys(schema, "", schema))];
  }
  return names;
}

/** The recorded names that are no longer there. New names are welcome. */
export function lost(before: Record<string, string[]>, now) {
  return Object.entries(before).flatMap(([place, names]) =>
    now[place] ? names.filter((name) => !now[place].includes(name)).map((name) => `${place}: ${name}`) : [place],
  );
}

/** The values and types that a declaration file exports. */
function declaredIn(file) {
  const text = readFileSync(file, "utf8");
  const found = (pattern) => [...text.matchAll(pattern)].map(([, match]) => match);
  return [
    ...found(/^export (?:type )?\{([^}]*)\}/gm).flatMap((list) => list.match(/\w+(?=\s*(,|$))/g) ?? []),
    ...found(/^export (?:declare )?(?:abstract )?(?:interface|type|class|function|const|enum) (\w+)/gm),
    ...found(/^export (?:type )?\* from "(.*)\.js"/gm).flatMap((path) =>
      declaredIn(join(dirname(file), `${path}.d.ts`)),
    ),
  ];
}

/** The flags of a command with their choices, its subcommands, and the same of each of those. */
async function commandNames(words) {
  const { stdout } = await cli([...words, "--help"]);
  const lines = stdout.replace(/\r?\n {3,}/g, " ");
  const flags = [...lines.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)(.*)/gm)].flatMap(([, short, flag, rest]) => {
    const choices = /choices: ((?:"[^"]*"(?:, )?)+)/.exec(rest)?.[1].split(", ").filter(Boolean) ?? [];
    return [...(short ? [short] : []), flag, ...choices.map((choice) => `${flag} ${JSON.parse(choice)}`)];
  });
  const listed = /^Commands:$(.*?)(\n\n|$(?!\n))/ms.exec(lines)?.[1].match(/(?<=^ {2})[\w-]+/gm) ?? [];
  const commands = listed.filter((name) => name !== "help");
  const names = { [["tunebench", ...words].join(" ")]: [...flags, ...commands] };
  for (const command of commands) Object.assign(names, await commandNames([...words, command]));
  return names;
}

/** The key paths of a JSON Schema, and the fixed words that each key takes. */
function schemaKeys(schema, path, root) {
  if (typeof schema !== "object") return [];
  const within = (inner, at = path) => schemaKeys(inner, at, root);
  if (schema.$ref)
    return within(
      schema.$ref
        .split("/")
        .slice(1)
        .reduce((node, key) => node[key], root),
    );
  return [
    ...(schema.enum ?? ("const" in schema ? [schema.const] : [])).map((word) => `${path}=${word}`),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => [
      `${path}.${key}`,
      ...within(inner, `${path}.${key}`),
    ]),
    ...within(schema.additionalProperties, `${path}.*`),
    ...[schema.items].flat().flatMap((inner) => within(inner, `${path}[]`)),
    ...[schema.anyOf, schema.oneOf, schema.allOf].flat().flatMap((inner) => within(inner)),
  ];
}
