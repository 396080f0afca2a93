import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { howToAccept, parseAccepted, withAcceptance } from "../../src/findings/acceptance.js";
import { findingOf, InputError, InstrumentError } from "../../src/findings/errors.js";
import { finding, objects, worded } from "../../src/findings/finding.js";
import { PAGE, TERMINAL } from "../../src/findings/kind.js";
import { KINDS } from "../../src/findings/table.js";
import { thrownBy } from "../support/findings.js";

const ROOT = join(import.meta.dirname, "../..");
const CODES = join(ROOT, "src/findings/codes");
const stretched = finding("stretched", { calibratedHz: [50e6, 900e6] });

test("the manual lists every code once, with its effect and whom it blames", () => {
  const rows = readFileSync(join(ROOT, "docs/messages.md"), "utf8").matchAll(
    /^\| `([\w-]+)` +\| (\w+) +\| (\w+) +\| \S/gm,
  );
  const listed = [...rows].map(([, ...cells]) => cells.join(" "));
  const defined = Object.entries(KINDS).map(([code, { effect, blames }]) => `${code} ${effect} ${blames}`);
  expect(listed.sort()).toEqual(defined.sort());
});

test("no code is defined twice, and every area is in the table", async () => {
  const areas = await Promise.all(readdirSync(CODES).map((file) => import(join(CODES, file))));
  const rows = areas.flatMap(Object.values).flatMap((area) => Object.entries(area).filter(([, row]) => row?.effect));
  expect(rows.map(([code]) => code).sort()).toEqual(Object.keys(KINDS).sort());
});

test("every code is raised somewhere", () => {
  const source = ["src", "station", "drivers", "db", "cli", "procedures", "boards", "web/server"]
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(ROOT, folder, file)))
    .filter((path) => path.endsWith(".ts") && !path.startsWith(CODES))
    .map((path) => readFileSync(path, "utf8"))
    .join("\n");
  expect(Object.keys(KINDS).filter((code) => !source.includes(`"${code}"`))).toEqual([]);
});

test("a remedy names a flag on the terminal, and a field on a page", () => {
  expect(stretched.message).toContain("--set setup=as-found");
  expect(worded(stretched, PAGE).message).toContain('as-found in the field "setup"');
  expect(howToAccept([stretched], TERMINAL)).toContain("--accept stretched");
  expect(howToAccept([stretched], PAGE)).toMatch(/^(?!.*--).*"Accept"/);
});

test("a finding that stops is accepted only by its own code, and an error never", () => {
  expect([["stretched"], ["uncorrected"], []].map((codes) => objects(withAcceptance(stretched, codes)))).toEqual([
    false,
    true,
    true,
  ]);
  expect(objects(withAcceptance(finding("guardian-died", {}), ["guardian-died"]))).toBe(true);
  expect(parseAccepted(["uncorrected, stretched", "stretched"])).toEqual(["uncorrected", "stretched"]);
  expect(thrownBy(() => parseAccepted(["streched"])).message).toContain('Did you mean "stretched"?');
  expect(thrownBy(() => parseAccepted(["read-back-wrong"]))).toBeInstanceOf(InputError);
});

test.each([
  [new InputError("No."), "bad-input", "operator"],
  [new InstrumentError("psu", "is on fire."), "instrument-fault", "bench"],
  [Object.assign(new Error("ENOSPC"), { code: "ENOSPC", syscall: "write" }), "disk-full", "bench"],
  [Object.assign(new Error("EMFILE"), { code: "EMFILE", syscall: "open" }), "system-error", "bench"],
  [new TypeError("x is undefined"), "unexpected", "bench"],
  [null, "unexpected", "bench"],
])("whatever is thrown has a code: %s", (thrown, code, blames) => {
  expect(findingOf(thrown)).toMatchObject({ code, blames });
});
