import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { withStore } from "../../db/open.js";
import { touchstone } from "../exchange/files.js";
import { cli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

function lab() {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "old", "diode"), { recursive: true });
  for (const volts of [0.5, 2, 10])
    writeFileSync(join(cwd, "old", "diode", `Vr-${volts}V.s2p`), touchstone(volts / 100));
  const run = (...args) => cli(args, { cwd });
  return {
    cwd,
    run,
    importAll: (...more) =>
      run("import", "old", "--board", "series-varactor", "--pattern", "Vr-{U_DC1}V", "--json", ...more),
  };
}

test("a folder with one bad file is imported with exit code 2, and comes back from Touchstone files as it was", async () => {
  const { cwd, run, importAll } = lab();
  writeFileSync(join(cwd, "old", "diode", "Vr-3V.s2p"), touchstone(0.1).slice(0, -8));
  expect((await importAll("--dry-run")).json().groups).toMatchObject([{ run: null, states: 3 }]);
  expect(existsSync(join(cwd, "tunebench.db"))).toBe(false);
  const first = await importAll();
  expect([first.code, first.json()]).toMatchObject([
    2,
    { runs: [1], refused: [{ file: "old/diode/Vr-3V.s2p", code: "needs-salvage" }] },
  ]);
  expect((await run("export", "1", "--format", "touchstone", "--out", "out")).code).toBe(0);
  expect(readdirSync(join(cwd, "out")).sort()).toEqual([
    "run1_000_U_DC1=0.5V.s2p",
    "run1_001_U_DC1=2V.s2p",
    "run1_002_U_DC1=10V.s2p",
  ]);
  expect((await run("import", "out/*.s2p", "--db", "other.db")).code).toBe(0);
  const [here, there] = await Promise.all(
    ["tunebench.db", "other.db"].map((db) => run("export", "1", "--format", "json", "--out", "-", "--db", db)),
  );
  expect(there.json()).toEqual(here.json());
  expect(here.json().states.map(({ bias, s }) => [bias.U_DC1, s[0][0][0][0]])).toEqual([
    [0.5, 0.005],
    [2, 0.02],
    [10, 0.1],
  ]);
});

test("a folder without measurements is refused", async () => {
  const { cwd, run } = lab();
  mkdirSync(join(cwd, "empty"));
  const result = await run("import", "empty", "--json");
  expect([result.code, result.json().refused]).toEqual([
    2,
    [{ file: "empty", code: "unknown-format", reason: "empty: it holds no measurement files." }],
  ]);
});

test("an export replaces only an earlier export, unless forced, and never the database", async () => {
  const { cwd, run, importAll } = lab();
  await importAll();
  const to = (out, ...more) => run("export", "1", "--format", "csv", "--out", out, ...more);
  writeFileSync(join(cwd, "thesis.csv"), "precious");
  expect(await to("thesis.csv")).toMatchObject({ code: 2, stderr: expect.stringMatching(/--force/) });
  expect(readFileSync(join(cwd, "thesis.csv"), "utf8")).toBe("precious");
  expect(await to("tunebench.db", "--force")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/it is the database/),
  });
  expect((await to("thesis.csv", "--force")).code).toBe(0);
  expect(await to("thesis.csv", "--states", "0-1")).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/Replaced/),
  });
  expect(readFileSync(join(cwd, "thesis.csv"), "utf8").trim().split("\n")).toHaveLength(1 + 2 * 2 * 4);
  expect(
    readdirSync(cwd)
      .filter((name) => !name.startsWith("tunebench.db"))
      .sort(),
  ).toEqual(["old", "thesis.csv"]);
});

test("a manifest brings in the files that it lists, and no zip entry is written to disk", async () => {
  const { cwd, run } = lab();
  writeFileSync(join(cwd, "old", "list.csv"), "file,U_DC1\ndiode/Vr-2V.s2p,7\n");
  writeFileSync(join(cwd, "old", "a.zip"), zipSync({ "../escaped.s2p": Buffer.from(touchstone(0.7)) }));
  const result = await run("import", "old/a.zip", "--manifest", "old/list.csv", "--json");
  expect([result.code, result.json().groups.map(({ bias }) => bias)]).toEqual([0, [{}, { U_DC1: [7, 7] }]]);
  expect(readdirSync(cwd, { recursive: true }).filter((name) => name.includes("escaped"))).toEqual([]);
});

test("an ambiguous name is refused with a command that works, and the summary lists the voltages", async () => {
  const { cwd, run } = lab();
  const { code, stderr } = await run("import", "old", "--write-board", "diode.yaml");
  expect([code, existsSync(join(cwd, "diode.yaml"))]).toEqual([2, false]);
  const words = /: tunebench (.*)/.exec(stderr)[1].split(" ");
  const again = await run(...words.map((word) => word.replaceAll("'", "")));
  expect([again.code, again.stdout]).toEqual([0, expect.stringMatching(/Run 1: Vr = 0.5, 2, 10\n/)]);
  expect(readFileSync(join(cwd, "diode.yaml"), "utf8")).toMatch(/Vr: \{ min: 0.5, max: 10 \}/);
  expect((await run("export", "1", "--out", "a.MDF", "--json")).json()).toMatchObject({ format: "mdif", findings: [] });
  expect((await run("export", "1", "--out", "a.csv", "--format", "mdif", "--json")).json().findings).toMatchObject([
    { code: "extension-format", blames: "operator" },
  ]);
  expect(await run("export", "1", "--out", "a.xlsx")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/--format/),
  });
});

test.each([
  ['{"by":"host","parameters":{"S11":"off"}}', ["uncorrected"]],
  ['{"by":"host","parameters":{"S11":"of"}}', []],
  ['{"by":"host","parameters":{}}', []],
  ['{"by":"host","parameters":{"S11":"off"', []],
])("a Touchstone file with the correction record %s gives its run the findings %j", async (record, codes) => {
  const { cwd, run } = lab();
  writeFileSync(join(cwd, "a.s2p"), touchstone(0.1, `! Correction record: ${record}`));
  expect((await run("import", "a.s2p")).code).toBe(0);
  const { provenance } = withStore(join(cwd, "tunebench.db"), (store) => store.run(1));
  expect([provenance.findings.map(({ code }) => code), "setup" in provenance]).toEqual([codes, codes.length > 0]);
});
