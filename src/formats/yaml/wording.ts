import type { z } from "zod";
import { suggest } from "../../base/suggest.js";
import { quoted } from "../text/text.js";

type Issue = z.core.$ZodIssue;

const KINDS: Readonly<Record<string, string>> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "keys with values",
  record: "keys with values",
};

/** Plain words for a complaint that the schema does not word itself. */
export function wording(issue: z.core.$ZodRawIssue): string | undefined {
  const { input } = issue;
  switch (issue.code) {
    case "unrecognized_keys": {
      const known = Object.keys((issue.inst as z.ZodObject | undefined)?.shape ?? {});
      const [key] = issue.keys;
      return `unknown key ${quoted(key)}. ${/^\w+:\S/.test(key) ? "Put a space after the colon." : suggest(key, known)}`;
    }
    case "invalid_type":
      if (input === undefined) return `missing; expected ${KINDS[issue.expected] ?? issue.expected}`;
      return `expected ${KINDS[issue.expected] ?? issue.expected}, found ${described(input)}`;
    case "invalid_value":
      return choiceWording(input, issue.values);
    case "invalid_union": {
      const { discriminator, options } = issue as { discriminator?: string; options?: unknown[] };
      if (discriminator && options) return choiceWording(Object(input)[discriminator], options);
      if (input === undefined) return "missing";
      const forms = topForms(issue.errors.flat());
      return forms.length > 0 ? `expected ${[...new Set(forms)].join(" or ")}, found ${described(input)}` : undefined;
    }
    case "too_small":
      return boundWording(issue.origin, issue.inclusive ? "at least" : "above", issue.minimum, input);
    case "too_big":
      return boundWording(issue.origin, issue.inclusive ? "at most" : "below", issue.maximum, input);
    case "invalid_key":
      return issue.issues[0]?.message;
    default:
      return undefined;
  }
}

/** The complaints, with each about a choice of forms replaced by those of the form that the user evidently meant. */
export function resolved(issues: readonly Issue[]): Issue[] {
  return issues.flatMap((issue) => {
    if (issue.code !== "invalid_union") return issue;
    const meant = issue.errors.filter((form) => topForms(form).length === 0);
    const faults = (form: readonly Issue[]): number =>
      form.reduce((sum, each) => sum + ("keys" in each ? each.keys.length : 1), 0);
    const [closest] = meant.toSorted((a, b) => faults(a) - faults(b));
    return closest ? resolved(closest).map((each) => ({ ...each, path: [...issue.path, ...each.path] })) : issue;
  });
}

/** What the value would have had to be, for a complaint about its very kind. */
export function formsOf(issue: Issue): string[] {
  if (issue.code === "invalid_type") return [KINDS[issue.expected] ?? issue.expected];
  if (issue.code === "invalid_union") return topForms(issue.errors.flat());
  return issue.code === "invalid_value" ? issue.values.map((value) => JSON.stringify(value)) : [];
}

/** From the complaints about the value itself, leaving out those about its parts. */
function topForms(issues: readonly Issue[]): string[] {
  return issues.filter(({ path }) => path.length === 0).flatMap(formsOf);
}

function choiceWording(input: unknown, values: readonly unknown[]): string {
  const choices = values.filter((value) => value !== undefined).map(String);
  if (input === undefined || input === null) return `missing. Choose from: ${choices.join(", ")}.`;
  return `${described(input)} is not a choice here. ${suggest(typeof input === "string" ? input : "", choices)}`;
}

function boundWording(origin: string, relation: string, bound: number | bigint, input: unknown): string {
  if (origin === "number" || origin === "int") return `must be ${relation} ${bound}, found ${input}`;
  if (bound === 1 && relation === "at least") return "must not be empty";
  return `must have ${relation} ${bound} ${origin === "string" ? "characters" : "items"}`;
}

function described(input: unknown): string {
  if (input === null) return "nothing";
  if (typeof input === "object") return Array.isArray(input) ? KINDS.array : KINDS.object;
  return typeof input === "string" ? quoted(input) : String(input);
}
