import { describe, expect, test } from "vitest";
import { writeSweepDocument } from "../../../src/formats/json/write.js";
import { read, refusal, refusedAs } from "../files.js";

describe("a sweep document", () => {
  const { network } = read("# Hz S RI\n5 .1 .2 .3 .4 0 0 0 0\n");
  const text = [...writeSweepDocument([{ bias: { U: 1 }, network }])].join("");
  test("has a matrix per point, with null for what was not measured", () => {
    const s = [
      [
        [[0.1, 0.2], null],
        [[0.3, 0.4], null],
      ],
    ];
    expect(JSON.parse(text)).toEqual({ frequencies: [5], z0: [50, 50], states: [{ bias: { U: 1 }, s }] });
    expect(JSON.parse([...writeSweepDocument([])].join("")).states).toEqual([]);
  });
  test("is read in any layout and order of keys", () => {
    const { states, z0, frequencies } = JSON.parse(text);
    expect(read(JSON.stringify({ states, note: '"]}', z0, frequencies }, null, 2), "a.json").network).toEqual(network);
  });
  test.each([
    [text.slice(0, -9), refusedAs("damaged-file", null, /cut short/)],
    [text.replace("0.1", '"x"'), refusedAs("damaged-file", null, /state 0: a value is not a finite number/)],
    [text.replace("[5]", "[5,6]"), refusedAs("damaged-file", null, /must hold 2 matrices/)],
    ['{"name":"x"}', refusedAs("unknown-format")],
  ])("bad file %# is refused", (file, expected) => expect(refusal(() => read(file, "a.json"))).toMatchObject(expected));
});
