import { readFileSync } from "node:fs";
import fc from "fast-check";
import { unzipSync, zipSync } from "fflate";
import { expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import { parseBoard } from "../../src/board/board-file.js";
import { InputError } from "../../src/findings/errors.js";
import { parseStateList } from "../../src/formats/csv/state-list.js";
import { exported, imported } from "../exchange/files.js";
import { CITI, KEYSIGHT_CSV, MDIF, matrixLines, TWO_PORT, VERSION_2 } from "../formats/files.js";

const RUNS = Number(process.env.TUNEBENCH_MUTATIONS ?? 150);
const WORDS = [
  "\n",
  " ",
  ",",
  ";",
  '"',
  "!",
  "#",
  "-",
  "0",
  "e",
  "1e999",
  "nan",
  "99999999999",
  "[",
  "]",
  "{",
  "}",
  "%",
  "END\n",
  "null",
  "__proto__",
  "\0",
];

const edits = fc.array(
  fc.record({
    place: fc.nat({ max: 1000 }).map((each) => (each * 0.618_033_988_7) % 1),
    remove: fc.constantFrom(0, 0, 1, 1, 3, 12, 60, 1e6),
    insert: fc.oneof(fc.constantFrom("", ...WORDS), fc.uint8Array({ maxLength: 2 }), fc.nat({ max: 1000 })),
  }),
  { minLength: 1, maxLength: 3 },
);

/** A number for `insert` copies a piece of the file itself. */
function mutated(content, changes) {
  return changes.reduce((file, { place, remove, insert }) => {
    const at = Math.floor(place * file.length);
    const piece =
      typeof insert === "number" ? file.subarray(insert % (file.length + 1)).subarray(0, 40) : Buffer.from(insert);
    return Buffer.concat([file.subarray(0, at), piece, file.subarray(at + remove)]);
  }, Buffer.from(content));
}

const { store: sweep } = imported({ "a.mdf": MDIF });
const own = (format) => exported(sweep, 1, { format });
const inArchive = (name) => (changes) => {
  const files = unzipSync(own("archive"));
  return zipSync({ ...files, [name]: mutated(files[name], changes) }, { level: 0 });
};

test.each([
  ["a.s2p", `! U_DC1 = 1 V\n! Date: 2020-01-02 03:04\n${TWO_PORT}100 1 .5 20 .3\n`],
  ["a.ts", VERSION_2],
  ["a.s3p", `# GHz Z MA\n1 ${matrixLines(3)}\n2 ${matrixLines(3)}\n`],
  ["a.s1p", "# GHZ S MA\n1 .1 0\n! Port Impedance25 3\n2 .2 0\n! Port Impedance30 4\n"],
  ["a.mdf", MDIF],
  ["own.mdf", own("mdif")],
  ["a.cti", CITI],
  ["a.csv", KEYSIGHT_CSV],
  ["own.csv", own("csv")],
  ["a.json", own("json")],
  ["a.zip", own("touchstone")],
  ["manifest.csv", "file,U_DC1,label\nb.s2p,1.5,x\n"],
  ["index.tunebench", inArchive("tunebench-archive.json")],
  ["states.tunebench", inArchive("run-1/states-1.json")],
])("a mutated %s gives a sound run or a refusal that names it", (name, content) => {
  const store = openStore(":memory:");
  const property = fc.property(edits, fc.boolean(), (changes, salvage) => {
    const file = typeof content === "function" ? content(changes) : mutated(content, changes);
    const { runs, refused, skipped } = imported({ [name]: file }, { store, salvage });
    expect(runs.length + refused.length + skipped.length).toBeGreaterThan(0);
    for (const { reason } of refused) expect(reason).toContain(name);
    for (const { network, bias } of runs.flatMap((run) => [...store.states(run)])) {
      const { frequencies, z0, s } = network;
      const rising = frequencies.every((hz, point) => hz > (frequencies[point - 1] ?? -1));
      const finite = s.every((value, at) =>
        Number.isNaN(s[at % (2 * z0.length ** 2)]) ? Number.isNaN(value) : Number.isFinite(value),
      );
      expect([rising, finite, z0.every((ohms) => ohms > 0), Object.values(bias).every(Number.isFinite)]).not.toContain(
        false,
      );
    }
  });
  fc.assert(property, { numRuns: RUNS });
});

test.each([
  ["a board file", readFileSync("boards/series-varactor.yaml"), (file) => parseBoard(file, "f")],
  ["a state list", "U1;U2\n1,5;2\n3;4\n", (file) => parseStateList(file, "f", ["U1", "U2"])],
])("%s, mutated, gives a result or a refusal", (_, content, parse) => {
  const property = fc.property(edits, (changes) => {
    try {
      expect(parse(mutated(content, changes))).toBeDefined();
    } catch (error) {
      if (!(error instanceof InputError && error.message.startsWith("f"))) throw error;
    }
  });
  fc.assert(property, { numRuns: RUNS });
});
