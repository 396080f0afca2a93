import { expect, test } from "vitest";
import { z } from "zod";
import { quantity } from "../../../src/base/quantity.js";
import { parseYaml } from "../../../src/formats/yaml/read.js";
import { bytes, refusal, refusedAs } from "../files.js";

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
  [
    CLEAN.replace("high", "hihg"),
    refusedAs("bad-input", 4, /limits\.hihg: unknown key "hihg"\. Did you mean "high"\?/),
  ],
  [CLEAN.replace("value", "valeu"), refusedAs("bad-input", 5, /coil\.valeu: .*Did you mean "value"/)],
  [CLEAN.replace("  high: 12\n", ""), refusedAs("bad-input", 2, /limits\.high: missing; expected a number/)],
  [CLEAN.replace("12", "twelve"), refusedAs("bad-input", 4, /expected a number, found "twelve"/)],
  [CLEAN.replace("12", "31"), refusedAs("bad-input", null, /must be at most 30, found 31/)],
  [CLEAN.replace("12", "1,000"), refusedAs("bad-input", null, /expected a number, found "1,000"/)],
  [CLEAN.replace(/\{.*\}/, "[1]"), refusedAs("bad-input", 5, /coil: expected text or keys with values, found a list/)],
  [`${CLEAN}part: { type: inductr }`, refusedAs("bad-input", null, /part\.type: .*Did you mean "inductor"/)],
  [`${CLEAN}list: [0, 1,5, 3]`, refusedAs("bad-input", 7, /"1,5" could be one number or two/)],
  [`${CLEAN}name: b`, refusedAs("bad-input", 7, /"name" is given twice/)],
  [CLEAN.replace(/".*"/, '"C:\\work"'), refusedAs("bad-input", 1, /single quotes/)],
  ["# nothing\n", refusedAs("bad-input", null, /empty/)],
  [`a0: &a0 x\n${bomb}`, refusedAs("bad-input", null, /aliases expand past the limit/)],
  ["a: &a [*a]", refusedAs("bad-input", null, /names no anchor/)],
  ["[".repeat(900_000), refusedAs("too-large", null, /nested deeper than the limit/)],
  ["- ".repeat(400_000), refusedAs("too-large", null, /nested deeper than the limit/)],
  [
    Array.from({ length: 1000 }, (_, depth) => `${" ".repeat(depth)}a:`).join("\n"),
    refusedAs("too-large", null, /nested deeper than the limit/),
  ],
  [`[${"1,".repeat(400_000)}]`, refusedAs("too-large", null, /limit of 50,000/)],
  ["#".repeat(2 ** 20 + 1), refusedAs("too-large", null, /limit of 1 MB/)],
])("bad file %# is refused", (content, expected) => expect(refusal(() => parse(content))).toMatchObject(expected));
