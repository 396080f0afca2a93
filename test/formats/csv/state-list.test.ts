import { describe, expect, test } from "vitest";
import { readStateList } from "../../../src/formats/csv/state-list.js";
import { bytes, refusal, refusedAs } from "../files.js";

describe("a state list", () => {
  const parse = (content, controls = ["U_DC1", "U_DC2"]) =>
    readStateList(bytes(content), "s.csv", controls).map(({ bias }) => bias);
  test("other columns become the label", () => {
    const states = readStateList(bytes("name,U,band\nleft hand,1,B8\n,2,B3\n,3,\n"), "s.csv", ["U"]);
    expect(states.map(({ label }) => label)).toEqual(["left hand, band=B8", "band=B3", ""]);
  });
  test.each([
    "U_DC1,U_DC2\n1.5,-3\n2,0\n",
    Buffer.from(
      "\ufeffStates for board 7;;\r\n;;\r\nnote;u_dc2 (V);Udc1 [mV]\r\na;−3;1500\r\n\r\n# later\r\nb;0,0;2 V\r\n",
      "utf16le",
    ),
    'U_DC1,U_DC2,\n"1,5","-3",\n2,0,\n',
    "U_DC1  U_DC2\n1,5  -3\n2 0",
  ])("form %# gives the same states", (content) => {
    expect(parse(content)).toEqual([
      { U_DC1: 1.5, U_DC2: -3 },
      { U_DC1: 2, U_DC2: 0 },
    ]);
  });
  test("one column may have decimal commas", () => expect(parse("U\n1,5\n", ["U"])).toEqual([{ U: 1.5 }]));
  test.each([
    ["U_DC1,U_DC3\n1,2\n", refusedAs("damaged-file", 1, /no column is named U_DC2/)],
    ["1,2\n", refusedAs("damaged-file", null, /no row names the control voltages/)],
    ["U_DC1,U_DC2\n1,5,3\n", refusedAs("damaged-file", 2, /3 cells under 2 headings/)],
    ["U_DC1;U_DC2\n1,500;3\n", refusedAs("damaged-file", 2, /decimals or thousands/)],
    ["U_DC1,U_DC2\n#DIV/0!,2\n", refusedAs("damaged-file", 2, /U_DC1 is "#DIV/)],
    [`U_DC1,U_DC2\n${"1,0\n".repeat(1_000_001)}`, refusedAs("too-large", null, /limit of 1,000,000 states/)],
    ["U_DC1,U_DC2\n1\n", refusedAs("damaged-file", 2, /U_DC2 is empty/)],
    ["name,U_DC1,U_DC2\na,1,2\nTotal,1,2\n", refusedAs("damaged-file", 3, /row of totals/)],
    ["U_DC1,U_DC2\n", refusedAs("damaged-file", null, /no state follows/)],
  ])("bad list %# is refused", (content, expected) => expect(refusal(() => parse(content))).toMatchObject(expected));
});
