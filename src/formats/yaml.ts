import { isMap, isNode, isScalar, LineCounter, parseDocument } from "yaml";
import type { z } from "zod";
import { InputError, messageOf } from "../errors.js";
import { LIMITS } from "../limits.js";
import { decodeText } from "./text.js";

/** Parses a YAML file against a schema. An error names the file, the line, the key and the cause. */
export function parseYaml<T>(bytes: Uint8Array, file: string, schema: z.ZodType<T>): T {
  if (bytes.length > LIMITS.yamlBytes) throw new InputError(`${file}: larger than the limit of 1 MB for a YAML file.`);
  const lineCounter = new LineCounter();
  const document = parseDocument(decodeText(bytes), { lineCounter, prettyErrors: false });
  const where = (offset = 0): string => `${file}, line ${lineCounter.linePos(offset).line}`;
  const [syntax] = document.errors;
  if (syntax) throw new InputError(`${where(syntax.pos[0])}: ${syntax.message}`);
  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: 100 });
  } catch (error) {
    throw new InputError(`${file}: ${messageOf(error)}`);
  }
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const issue = result.error.issues.find(({ code }) => code === "unrecognized_keys") ?? result.error.issues[0];
  const path = issue.code === "unrecognized_keys" ? [...issue.path, issue.keys[0]] : issue.path;
  let offset = 0;
  for (let depth = 0; depth < path.length; depth++) {
    const parent = document.getIn(path.slice(0, depth), true);
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === String(path[depth]))?.key
      : document.getIn(path.slice(0, depth + 1), true);
    if (isNode(node) && node.range) offset = node.range[0];
  }
  throw new InputError(`${where(offset)}: ${path.length > 0 ? `${path.join(".")}: ` : ""}${issue.message}`);
}
