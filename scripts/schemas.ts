import { mkdirSync, writeFileSync } from "node:fs";
import { z } from "zod";
import { benchSchema } from "../drivers/bench-schema.js";
import { packagePath } from "../src/base/package.js";
import { boardSchema } from "../src/board/board-file.js";

// A step of the build: JSON Schemas for editors, from the same definitions that check the files.

mkdirSync(packagePath("dist", "schemas"), { recursive: true });
for (const [name, schema] of Object.entries({ bench: benchSchema, board: boardSchema })) {
  const document = { title: `tunebench ${name} file`, ...z.toJSONSchema(schema, { io: "input", target: "draft-7" }) };
  writeFileSync(packagePath("dist", "schemas", `${name}.schema.json`), `${JSON.stringify(document, null, 2)}\n`);
}
