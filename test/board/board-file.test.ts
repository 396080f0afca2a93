import { expect, test } from "vitest";
import { builtInBoards, loadBoard } from "../../boards/load.js";
import { varactorsOf } from "../../src/board/board.js";
import { parseBoard } from "../../src/board/board-file.js";
import { acrossTunables } from "../../src/board/tunables.js";
import { coded } from "../drivers/coded.js";

const TEXT = `name: small
ports: [a, b]
parts:
  L1: { type: inductor, nodes: [a, gnd], value: 7.5nH, q: 50 }
  C1: { type: varactor, nodes: [a, b], part: SMV1233, cathode: U1, maxVolts: 12 }
`;
const parse = (text) => parseBoard(Buffer.from(text), "small.yaml");

test("every built-in board loads under its own name, with its bands inside its sweep", () => {
  expect(builtInBoards()).toEqual(["bank-tuner", "dmn-high", "dmn-low", "dmn-low-700", "pi-tuner", "series-varactor"]);
  for (const name of builtInBoards()) {
    const board = loadBoard(name);
    expect(board.name).toBe(name);
    const edges = board.bands.flatMap(({ ranges }) => ranges.flatMap(({ startHz, stopHz }) => [startHz, stopHz]));
    expect(edges.filter((hz) => hz < board.startHz || hz > board.stopHz)).toEqual([]);
  }
});

test("the pi-tuner's C2 lies between two control voltages", () => {
  const board = loadBoard("pi-tuner");
  expect(board.controls).toEqual(["U_DC1", "U_DC2", "U_DC3"]);
  expect(acrossTunables(board, { U_DC1: 5, U_DC2: -2, U_DC3: 3 })).toEqual([5, 7, 3]);
  expect(varactorsOf(board).map(({ maxVolts }) => maxVolts)).toEqual([12, 15, 12]);
});

test("values are read into SI units, and the catalogue fills in a varactor", () => {
  expect(parse(TEXT)).toMatchObject({
    radioPorts: 1,
    controls: ["U1"],
    parts: [
      { name: "L1", henries: 7.5e-9, q: 50 },
      { name: "C1", seriesOhms: 1.2, seriesHenries: 0.7e-9, cathode: "U1", anode: null, maxVolts: 12 },
    ],
  });
});

test.each([
  ["with a byte-order mark and CRLF", Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`)],
  ["as UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  [
    "with SPICE's ground and an ordering code",
    Buffer.from(TEXT.replace("gnd", "0").replace("SMV1233", "smv1233-079LF")),
  ],
])("a file saved %s is the same board", (_, bytes) => {
  expect(parseBoard(bytes, "small.yaml")).toEqual(parse(TEXT));
});

test.each([
  ["7.5nH", "7.5", /line 4: parts.L1.value: .*add a unit/],
  ["7.5nH", "7.5pF", /line 4: parts.L1.value: .*2.7nH/],
  ["7.5nH", "-1nH", /line 4: parts.L1.value/],
  ["q: 50", "Q: 50", /line 4: parts.L1.Q/],
  ["[a, gnd]", "[a, gdn]", /line 4: .*nothing else is connected to node "gdn"/],
  ["[a, gnd]", "[a, a]", /line 4: .*both ends/],
  ["ports: [a, b]", "ports: [a, b, c]", /line 2: .*no part is connected to node "c"/],
  ["SMV1233", "SMV1239", /line 5: .*unknown part/],
  ["maxVolts: 12", "maxVolts: 16", /line 5: .*rated for 15 V/],
  ["cathode: U1, ", "", /line 5: .*name the control voltage/],
  ["cathode: U1", "cathode: U1, anode: U2", /line 5: .*ties U1 to ground/],
  ["part: SMV1233", "table: [[0, 5pF], [10, 1pF]]", /line 5: .*at least 12 V/],
  ["  C1:", "  L1:", /line 5: .*unique/],
  ["name: small", "name: small\nbands: [B99]", /line 2: .*no band "B99"/],
  ["name: small", "name: small\nstart: 3GHz", /stop: must lie above start/],
])("%s changed to %s is refused with its place and cause", (from, to, message) => {
  const read = () => parse(TEXT.replace(from, to));
  expect(read).toThrow(coded("bad-board-file"));
  expect(read).toThrow(message);
});

test("a seventh varactor is past the limit", () => {
  const more = [2, 3, 4, 5, 6, 7].map((n) => `${TEXT.split("\n")[4].replace("C1", `C${n}`)}\n`);
  expect(varactorsOf(parse(TEXT + more.slice(1).join("")))).toHaveLength(6);
  expect(() => parse(TEXT + more.join(""))).toThrow(/limit of 6/);
});
