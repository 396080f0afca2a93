import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { importFiles } from "../../src/exchange/import.js";
import { PAGE, TERMINAL } from "../../src/findings/kind.js";
import { MDIF } from "../formats/files.js";
import { imported, named, touchstone } from "./files.js";

const board = loadBoard("series-varactor");
const volts = ({ biases }) => biases.map((run) => run.map((bias) => Object.values(bias).join()));
const zipOf = (contents, level = 6) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(contents).map(([name, text]) => [name, Buffer.from(text)])), { level }),
  );

describe("grouping", () => {
  test.each([
    ["one sweep, by rising voltage", ["d_10V", "d_2V", "d_0.5V"], [["0.5", "2", "10"]]],
    ["numbered files", ["001_d_2V", "002_d_1V"], [["1", "2"]]],
    [
      "two stems",
      ["hand_1V", "free_1V", "hand_2V", "free_3V"],
      [
        ["1", "2"],
        ["1", "3"],
      ],
    ],
    [
      "two devices",
      ["dev1_1V", "dev1_2V", "dev2_1V", "dev2_2V"],
      [
        ["1", "2"],
        ["1", "2"],
      ],
    ],
    ["a repeated state", ["001_d_0V", "002_d_5V", "003_d_0V"], [["0", "0", "5"]]],
    ["clock times", ["12-00-01_d_0V", "12-00-31_d_5V", "12-01-01_d_0V"], [["0", "0", "5"]]],
    ["two folders", ["a/d_1V", "b/d_2V"], [["1"], ["2"]]],
    ["a folder per state", ["U_DC1=2/s", "U_DC1=1/s"], [["1", "2"]]],
    ["one supply voltage", ["amp1_5.0V", "amp2_5.0V"], [["5"], ["5"]]],
    ["no bias", ["open", "short"], [[""], [""]]],
  ])("%s", (_, names, runs) => expect(volts(imported(named(...names.map((name) => `${name}.s2p`))))).toEqual(runs));

  test("files whose comments give the bias are one run whatever their names, and carry their dates", () => {
    const at = (U, day, hz) => touchstone(U / 10, `! U_DC1 = ${U} V\n! Date: 2019-03-0${day}T10:00:00Z`, hz);
    const found = imported(
      { "x/low.s2p": at(1, 5), "x/high.s2p": at(9, 4), "x/wide.s2p": at(5, 6, 10) },
      { board, serial: "7" },
    );
    expect(volts(found)).toEqual([["1", "9"], ["5"]]);
    expect(found.store.run(1)).toMatchObject({
      ...{ procedure: "import", status: "done", title: "x/*", serial: "7", board },
      ...{ startedAt: "2019-03-04T10:00:00.000Z", endedAt: "2019-03-05T10:00:00.000Z" },
      provenance: { files: ["x/low.s2p", "x/high.s2p"], findings: [] },
    });
  });

  test("each MDIF file is a run of its own", () => {
    expect(volts(imported({ "a.mdf": MDIF, "b.mdf": MDIF.replace("Vg = 2", "Vg = -2") }))).toEqual([
      ["-1.5", "2"],
      ["-1.5", "-2"],
    ]);
  });
});

test("importing again adds nothing, though the files were moved, zipped or saved anew", () => {
  const files = named("d_1V.s2p", "d_2V.s2p");
  const { store } = imported(files);
  const moved = Object.fromEntries(
    Object.entries(files).map(([name, text]) => [`old/${name}`, text.replaceAll("\n", "\r\n")]),
  );
  for (const again of [files, moved, { "all.zip": zipOf(moved) }]) {
    expect(imported(again, { store })).toMatchObject({ runs: [1], groups: [{ existing: true }] });
  }
  expect(store.runs().map(({ states }) => states)).toEqual([2]);
  expect(imported({ ...files, "d_2V.s2p": touchstone(0.9) }, { store }).runs).toEqual([2]);
});

test("an import that failed part-way is completed by the next", () => {
  const rows = Array.from({ length: 20_000 }, (_, hz) => `${hz} 1 0 1 0 1 0 1 0`).join("\n");
  const files = Object.fromEntries([1, 2, 3].map((U) => [`d_${U}V.s2p`, `# Hz RI\n${rows}\n`]));
  const store = openStore(":memory:");
  const failing = {
    ...store,
    addState: (run, state) => (state.index < 2 ? store.addState(run, state) : expect.fail("disk full")),
  };
  expect(() => imported(files, { store: failing })).toThrow("disk full");
  expect(store.run(1).states).toBe(2);
  expect(imported(files, { store }).runs).toEqual([1]);
  expect(store.run(1)).toMatchObject({ states: 3, status: "done" });
});

test("a dry run shows the groups and stores nothing", () => {
  const { groups, runs, store } = imported(named("d_1V.s2p", "d_2V.s2p"), { dryRun: true });
  expect(groups).toMatchObject([{ run: null, states: 2, bias: { V: [1, 2] }, files: ["d_1V.s2p", "d_2V.s2p"] }]);
  expect([runs, store.runs()]).toEqual([[], []]);
});

test("a bad file does not stop the rest, and what else a folder holds is skipped", () => {
  const others = {
    "notes.txt": "Measured at 5 MHz steps",
    "photo.png": "x",
    "settings.json": '{"a":1}',
    "._d_1V.s2p": "\0\0",
  };
  const found = imported(
    { ...named("d_1V.s2p", "d_3V.s2p"), "d_2V.s2p": "# Hz\n1 2 x", ...others },
    { incidental: true },
  );
  expect(volts(found)).toEqual([["1", "3"]]);
  expect(found.refused).toEqual([
    { file: "d_2V.s2p", code: "damaged-file", reason: expect.stringMatching(/^d_2V\.s2p, line 2/) },
  ]);
  expect(found.skipped).toEqual(["notes.txt", "photo.png", "settings.json"]);
});

describe("a zip archive", () => {
  const sound = () => zipOf(named("d_1V.s2p"));
  const withField = (zip, offset, value) => {
    zip.writeUInt32LE(value, zip.indexOf("PK\x01\x02", 0, "latin1") + offset);
    return zip;
  };
  const zeros = () => zipOf({ "a.s2p": Buffer.alloc(2 ** 21) }, 1);

  test("holds folders and a manifest, and its paths are only labels", () => {
    const found = imported({
      "a.zip": zipOf({ ...named("../../x.s2p", "__MACOSX/y.s2p"), "m.csv": "file,U_DC1\nx.s2p,3\n" }, 0),
    });
    expect([volts(found), found.groups[0].files, found.refused]).toEqual([[["3"]], ["a.zip/x.s2p"], []]);
  });
  test.each([
    ["past the limit", () => withField(zeros(), 24, 2 ** 30), "too-large"],
    ["a bomb within the limit", () => withField(zeros(), 24, 2 ** 27), "too-large"],
    ["a bomb that understates its size", () => withField(zeros(), 24, 100), "damaged-file"],
    ["a wrong checksum", () => withField(sound(), 16, 1), "damaged-file"],
    ["encrypted", () => withField(sound(), 8, 0x80001), "unknown-format"],
    ["cut short", () => sound().subarray(0, 90), "damaged-file"],
    ["inside another", () => zipOf({ "b.zip": sound() }), "unknown-format"],
  ])("%s is refused", (_, make, code) => {
    expect(imported({ "a.zip": make() })).toMatchObject({ runs: [], refused: [{ code }] });
  });
});

test("a table of bare numbers in a folder is skipped, unless an option line explains it", () => {
  const store = openStore(":memory:");
  const files = Object.entries({ "d/a.csv": "1e6,0.1,0.2\n2e6,0.3,0.4\n", "d/notes.txt": "3 boards\n" }).map(
    ([name, text]) => ({ name, incidental: true, read: () => Buffer.from(text) }),
  );
  expect(importFiles(store, files).skipped).toEqual(["d/a.csv", "d/notes.txt"]);
  const { runs, skipped } = importFiles(store, files, { optionLine: "Hz S RI R 50" });
  expect([skipped, [...store.state(runs[0], 0).network.s]]).toEqual([["d/notes.txt"], [0.1, 0.2, 0.3, 0.4]]);
});

test("on a page, advice names a field or the terminal, and never a flag", () => {
  const files = {
    ...named("a/Vr-2V.s2p", "b/x.s2p", "c/U_DC1=-1.s2p", "d/amp_5V_bias1.s2p", "d/amp_5V_bias2.5.s2p"),
    "e/d_1V.s2p": touchstone(0.1).slice(0, -8),
    "f/d_1V.s2p": "1 2 3\n",
    "g/d_1V.s2p": "# Hz S RI\n1 .1 .2 .3 .4 0 0 0 0\n",
    "h/d_1V.csv": "Freq (Hz),S11 re,S11 im,S21 re,S21 im\n1e9,0.1,0.2,0.3,0.4\n",
  };
  const [terminal, page] = [TERMINAL, PAGE].map((place) => imported(files, { board, place }));
  expect(page.codes).toEqual(terminal.codes);
  const advising = terminal.findings.flatMap(({ message }, at) => (/ --[a-z]/.test(message) ? page.findings[at] : []));
  expect(new Set(advising.map(({ code }) => code))).toEqual(
    new Set([
      "filler",
      "reference-assumed",
      "no-bias",
      "bias-ambiguous",
      "not-of-board",
      "bias-missing",
      "needs-salvage",
      "ambiguous-file",
    ]),
  );
  expect(JSON.stringify([page.findings, page.warnings, page.refused])).not.toMatch(/--[a-z]/);
  expect(page.refused[0].reason).toMatch(/the field "Bias in the file names":\n {2}For 2 V: Vr-\{U_DC1\}V$/m);
});
