import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import { cli } from "../support/cli.js";
import { storeSweep } from "../support/history.js";
import { scratchFolder } from "../support/scratch.js";

/** A folder with the database that the first release wrote. Its run 2 is a recalibration of SIM-1. */
function released() {
  const cwd = scratchFolder();
  copyFileSync(join(import.meta.dirname, "..", "db", "fixtures", "version-1.db"), join(cwd, "tunebench.db"));
  return { cwd, tunebench: (...args) => cli(args, { cwd }) };
}

test("an old recalibration is shown, corrected, and reported on", async () => {
  const { cwd, tunebench } = released();
  const edited = await tunebench("edit", "2", "--serial", "SN-21", "--tag", "lot-7");
  expect(edited.stdout).toContain('Table 1 is now active for serial "SN-21".');
  const [shown, models, report] = await Promise.all([
    tunebench("show", "2"),
    tunebench("models", "--serial", "SN-21", "--json"),
    tunebench("report", "--tag", "lot-7", "--out", "lot.html", "--json"),
  ]);
  expect(shown.stdout).toMatch(/^Run 2: recalibrate of pi-tuner SN-21\n/);
  expect(shown.stdout).toMatch(/PASS {2}model error: -\d+\.?\d* dB .*entries: \d+.*Changed the serial from "SIM-1"/s);
  expect(shown.stdout).not.toMatch(/undefined/);
  expect(models.json()).toMatchObject([{ model: 1, run: 2, board: "pi-tuner", tables: [1] }]);
  expect(report.json()).toMatchObject({ boards: [{ serial: "SN-21", passed: true }], yield: 1 });
  expect(readFileSync(join(cwd, "lot.html"), "utf8")).toContain("a yield of 100 %");
});

test("a line break in a tag, serial or label does not break a table", async () => {
  const { cwd, tunebench } = released();
  const store = openStore(join(cwd, "tunebench.db"));
  const run = storeSweep(store, [{ U_DC1: 3.25, label: "e\nf" }], { serial: "a\r\nb", tags: ["c\td"] });
  store.close();
  const [listed, shown] = await Promise.all([
    tunebench("runs", "--where", "C2=3.25"),
    tunebench("show", String(run), "--states"),
  ]);
  const [heading, row, ...rest] = listed.stdout.trimEnd().split("\n");
  expect([row.indexOf("a b"), row.indexOf("#c d"), rest]).toEqual([
    heading.indexOf("Serial"),
    heading.indexOf("About"),
    [],
  ]);
  expect(shown.stdout).toMatch(/\n0 +3\.25 +0 +0 +e f\n$/);
});

test("show tabulates a parameter against a control", async () => {
  const { cwd, tunebench } = released();
  const store = openStore(join(cwd, "tunebench.db"));
  const run = storeSweep(store, [
    { U_DC3: 2, s21: [0.1, 1, 1] },
    { U_DC3: 1, s21: [0.01, 1, 1] },
  ]);
  store.close();
  const { stdout } = await tunebench("show", String(run), "--against", "U_DC3", "--at", "900MHz", "--parameter", "S21");
  expect(stdout).toMatch(/\n1 +1 +-40\.00 .*\n0 +2 +-20\.00 /);
});

test.each([
  [["edit", "1"], /Say what to change/],
  [["edit", "1", "--untag", "colt", "--notes", "x"], /Did you mean "cold"\? Nothing was changed/],
  [["report", "2", "--out", "a.pdf"], /print it from a browser/],
])("%j is refused", async (args, message) => {
  expect(await released().tunebench(...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
