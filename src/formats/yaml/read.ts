import { isDeepStrictEqual } from "node:util";
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type YAMLError } from "yaml";
import type { z } from "zod";
import { LIMITS } from "../../base/size-limits.js";
import { parseQuantity } from "../../base/units.js";
import { InputError, messageOf } from "../../findings/errors.js";
import { refuse } from "../text/source.js";
import { decodeText } from "../text/text.js";
import { checkComplexity, retyped, tabReadings } from "./text.js";
import { checkListCommas, checkTree, type Fail, joinDecimals } from "./tree.js";
import { formsOf, resolved, wording } from "./wording.js";

const SYNTAX_ADVICE: Partial<Record<YAMLError["code"], string>> = {
  BAD_DQ_ESCAPE: "Put a Windows path in single quotes, or in none.",
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and quote a value that holds ": ".',
  MULTILINE_IMPLICIT_KEY: "Each key needs a colon and a space after it.",
  BAD_INDENT: "Keys that belong together start in the same column.",
};

/** Parses a YAML file against a schema. An error names the file, the line, the key and the cause. */
export function parseYaml<T>(bytes: Uint8Array, file: string, schema: z.ZodType<T>): T {
  if (bytes.length > LIMITS.yamlBytes)
    refuse({ file }, null, "larger than the limit of 1 MB for a YAML file.", "too-large");
  const text = retyped(decodeText(bytes));
  const values: T[] = [];
  const errors: InputError[] = [];
  checkComplexity(text.replaceAll("\t", " "), file);
  for (const reading of tabReadings(text)) {
    try {
      values.push(parseReading(reading, file, schema));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push(error);
    }
  }
  if (values.length === 0) throw errors[0];
  if (!values.every((value) => isDeepStrictEqual(value, values[0]))) {
    const line = text.split("\n").findIndex((each) => /^ *\t/.test(each)) + 1;
    const problem = "tabs and spaces are mixed, so its meaning depends on the width of a tab. Indent with spaces.";
    refuse({ file }, line, problem, "bad-input");
  }
  return values[0];
}

function parseReading<T>(text: string, file: string, schema: z.ZodType<T>): T {
  const lineCounter = new LineCounter();
  const fail: Fail = (offset, problem) =>
    refuse({ file, text }, lineCounter.linePos(offset ?? 0).line, problem, "bad-input");
  // The library's own check for repeated keys takes quadratic time.
  const document = parseDocument(text, { lineCounter, prettyErrors: false, uniqueKeys: false, merge: true });
  const [syntax] = document.errors;
  if (syntax?.code === "MULTIPLE_DOCS") fail(syntax.pos[0], 'a second document starts here. Remove the "---".');
  if (syntax) fail(syntax.pos[0], `${syntax.message.slice(0, 200)}. ${SYNTAX_ADVICE[syntax.code] ?? ""}`.trim());
  if (document.contents === null) refuse({ file }, null, "the file is empty.", "bad-input");
  checkTree(document.contents, text, fail);
  for (let round = 0; ; round++) {
    const result = schema.safeParse(contentsOf(document, fail), { error: wording });
    if (result.success) {
      checkListCommas(document, text, fail);
      return result.data;
    }
    const issues = resolved(result.error.issues);
    if (round < 5 && issues.slice(0, 1000).filter((issue) => respell(document, text, issue)).length > 0) continue;
    // A mistyped key also makes the right one missing; the typo is the cause.
    const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
    const path = issue.code === "unrecognized_keys" ? [...issue.path, issue.keys[0]] : issue.path;
    fail(offsetOf(document, path), `${path.length > 0 ? `${path.join(".").slice(0, 200)}: ` : ""}${issue.message}`);
  }
}

function contentsOf(document: Document, fail: Fail): unknown {
  try {
    return document.toJS({ maxAliasCount: -1 });
  } catch (error) {
    return fail(0, messageOf(error));
  }
}

/** Reads `1,5` as a number, `0042` as text and `yes` as true, where the schema wants that kind. */
function respell(document: Document, text: string, issue: z.core.$ZodIssue): boolean {
  const node = document.getIn(issue.path, true);
  if (isSeq(node) && issue.code === "too_big") return joinDecimals(node, text);
  if (!isScalar(node) || node.value === null) return false;
  const forms = formsOf(issue);
  const typed = node.source ?? "";
  const before = node.value;
  if (typeof before !== "string") node.value = forms.includes("text") ? typed : before;
  else if (forms.some((form) => form.endsWith("number"))) node.value = parseQuantity(typed, "") ?? before;
  else if (forms.includes("true or false") && /^(?:yes|on|true|no|off|false)$/i.test(typed)) {
    node.value = /^(?:yes|on|true)$/i.test(typed);
  }
  return !Object.is(node.value, before);
}

/** Where the deepest key of a path that the file has stands. */
function offsetOf(document: Document, path: readonly PropertyKey[]): number {
  let offset = 0;
  for (let depth = 0; depth < path.length; depth++) {
    const parent = document.getIn(path.slice(0, depth), true);
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === String(path[depth]))?.key
      : document.getIn(path.slice(0, depth + 1), true);
    if (isNode(node) && node.range) offset = node.range[0];
  }
  return offset;
}
