import { expect, test } from "vitest";
import { z } from "zod";
import { quantity } from "../../../src/base/quantity.js";
import { parseYaml } from "../../../src/formats/yaml/read.js";
import { bytes, refusal } from "../files.js";

const schema = z.strictObject({
  name: z.string(),
  on: z.boolean().default(true),
  limits: z.strictObject({ low: z.number(), high: z.number().max(30) }),
  coil: z.union([z.string(), z.strictObject({ value: quantity("H"), q: z.number().optional() })]),
  pair: z.tuple([z.number(), z.number()]).optional(),
  list: z.array(z.number()).optional(),
  part: z
    .discriminatedUnion("type", [z.object({ type: z.literal("inductor") }), z.object({ type: z.literal("line") })])
    .optional(),
});
const CLEAN = 'name: "Jörg’s – 1"\nlimits:\n  low: -1.5\n  high: 12\ncoil: { value: 2.7nH, q: 50.5 }\npair: [0, 4.7]\n';
const parse = (content) => parseYaml(bytes(content), "b.yaml", schema);

test.each([
  ["UTF-16 and CRLF", Buffer.from(`\ufeff${CLEAN.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["Windows-1252", Buffer.from(CLEAN.replace("’", "\x92").replace("–", "\x96"), "latin1")],
  ["tabs", CLEAN.replaceAll("  ", "\t")],
  ["a tab beside spaces", CLEAN.replace("  low", "\tlow")],
  ["decimal commas", CLEAN.replaceAll(".", ",")],
  ["typographic quotes and minus", CLEAN.replace(/"(.*)"/, "“$1”").replace("-1", "−1")],
  ["no-break spaces", CLEAN.replaceAll(" ", "\u00a0")],
  ["quoted numbers and yes", `${CLEAN.replace("12", '"12"')}on: yes\n`],
  ["anchors", CLEAN.replace("low: -1.5", "<<: &a { low: -1.5 }")],
])("%s reads as the clean file does", (_, content) => {
  expect(parse(content)).toEqual({
    name: "Jörg’s – 1",
    on: true,
    limits: { low: -1.5, high: 12 },
    coil: { value: 2.7e-9, q: 50.5 },
    pair: [0, 4.7],
  });
});

test("digits are text where text is wanted", () => expect(parse(CLEAN.replace(/".*"/, "0042")).name).toBe("0042"));

const bomb = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`).join(", ")}]`).join(
  "\n",
);

test.each([
  [CLEAN.replace("high", "hihg"), /b\.yaml, line 4: limits\.hihg: unknown key "hihg"\. Did you mean "high"\?/],
  [CLEAN.replace("value", "valeu"), /line 5: coil\.valeu: .*Did you mean "value"/],
  [CLEAN.replace("  high: 12\n", ""), /line 2: limits\.high: missing; expected a number/],
  [CLEAN.replace("12", "twelve"), /line 4: .*expected a number, found "twelve"/],
  [CLEAN.replace("12", "31"), /must be at most 30, found 31/],
  [CLEAN.replace("12", "1,000"), /expected a number, found "1,000"/],
  [CLEAN.replace(/\{.*\}/, "[1]"), /line 5: coil: expected text or keys with values, found a list/],
  [`${CLEAN}part: { type: inductr }`, /part\.type: .*Did you mean "inductor"/],
  [`${CLEAN}list: [0, 1,5, 3]`, /line 7: "1,5" could be one number or two/],
  [`${CLEAN}name: b`, /line 7: "name" is given twice/],
  [CLEAN.replace(/".*"/, '"C:\\work"'), /line 1: .*single quotes/],
  ["# nothing\n", /empty/],
  [`a0: &a0 x\n${bomb}`, /aliases expand past the limit/],
  ["a: &a [*a]", /names no anchor/],
  ["[".repeat(900_000), /nested deeper than the limit/],
  ["- ".repeat(400_000), /nested deeper than the limit/],
  [Array.from({ length: 1000 }, (_, depth) => `${" ".repeat(depth)}a:`).join("\n"), /nested deeper than the limit/],
  [`[${"1,".repeat(400_000)}]`, /limit of 50,000/],
  ["#".repeat(2 ** 20 + 1), /limit of 1 MB/],
])("bad file %# is refused", (content, message) => expect(refusal(() => parse(content))).toMatch(message));
