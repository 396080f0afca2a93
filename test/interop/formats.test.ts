import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { renormalise } from "../../src/rf/conversions.js";
import { matrixAt } from "../../src/rf/network.js";
import { exported, imported } from "../exchange/files.js";
import { read } from "../formats/files.js";
import { cli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";
import { PYTHON, runTool, sample } from "./environment.js";

const expected = JSON.parse(readFileSync(sample("expected.json"), "utf8"));
const networkIn = (name, options = {}) => read(readFileSync(sample(name)), name, options).network;
const worst = (actual, wanted) =>
  Math.max(...wanted.map((value, at) => Math.abs(actual[at] - value) / Math.max(1, Math.abs(value))));

async function skrf(...args) {
  const output = await runTool(PYTHON, [fileURLToPath(new URL("formats-skrf.py", import.meta.url)), ...args]);
  return JSON.parse(output.trim().split("\n").at(-1));
}

test.each(Object.entries(expected))("%s has the expected values", (name, { ports, points, index, hz, s50 }) => {
  const network = renormalise(networkIn(name, { keepFiller: true }));
  expect([network.z0.length, network.frequencies.length]).toEqual([ports, points]);
  if (!s50) return;
  expect(network.frequencies[index] / hz).toBeCloseTo(1, 12);
  expect(worst(matrixAt(network, index).data, s50.flat(2))).toBeLessThan(1e-8);
});

test("of the samples, only the one-path analyser's have parameters that were not measured", () => {
  const partial = Object.keys(expected).filter((name) => networkIn(name).s.some(Number.isNaN));
  expect(partial).toEqual(Object.keys(expected).filter((name) => /_raw/.test(name)));
});

test("port impedances in comments give the network that NumPy computes from them", async () => {
  const names = ["formats/hfss_18.2.s3p", "formats/hfss_twoport.s2p", "formats/test_multiport.s4p"];
  const peers = await skrf("renormalise", ...names.map((name) => sample(name)));
  for (const [at, name] of names.entries()) expect(worst(networkIn(name).s, peers[at].s)).toBeLessThan(1e-9);
});

test("every other sample imports, but for the CSV of receiver readings", async () => {
  const result = await cli(["import", sample("formats"), "--json"], { cwd: scratchFolder() });
  const { groups, refused } = result.json();
  expect(refused).toEqual([
    {
      file: expect.stringMatching(/pna_csv_reim/),
      code: "unsupported-data",
      reason: expect.stringMatching(/receiver readings/),
    },
  ]);
  expect(groups).toHaveLength(readdirSync(sample("formats")).length - 1);
  expect(groups.filter(({ states }) => states > 1).map(({ states, bias }) => [states, bias])).toEqual([
    [4, { Cm: [7e-16, 1e-15] }],
    [4, { Cm: [7e-16, 1e-15] }],
    [8, { L1: [10, 38] }],
    [3, { Vg: [-1, 1] }],
  ]);
});

test("one simulation saved as CITI and as MDIF is the same networks", () => {
  const [citi, mdif] = ["test_2p_citi.cti", "test_2p_gmdif.mdf"].map(
    (name) => read(readFileSync(sample("formats", name)), name).readings,
  );
  for (const [at, { network }] of citi.entries()) expect(worst(network.s, [...mdif[at].network.s])).toBeLessThan(1e-8);
});

test("the SMV1408 folder becomes one run of 12 states", async () => {
  const cwd = scratchFolder();
  const result = await cli(
    ["import", sample("smv1408"), "--board", "series-varactor", "--pattern", "Vr-{U_DC1}V", "--json"],
    { cwd },
  );
  expect([result.code, result.json().runs]).toEqual([0, [1]]);
  const { states } = (await cli(["export", "1", "--format", "json", "--out", "-"], { cwd })).json();
  expect(states.map(({ bias }) => bias.U_DC1)).toEqual([0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 10, 20, 30]);
  for (const { bias, s } of states) {
    const { index, s50 } = expected[`smv1408/SMV1408-219-S-PAR-Vr-${bias.U_DC1}V.s2p`];
    expect(worst(s[index].flat(2), s50.flat(2))).toBeLessThan(1e-8);
  }
});

test("scikit-rf reads our Touchstone files to the same values", async () => {
  const folder = scratchFolder();
  const names = [
    "P1-MSL_Open_50.s1p",
    "BFU520_05V0_010mA_NF_SP.s2p",
    "hfss_18.2.s3p",
    "Agilent_E5071B.s4p",
    "helic_example_6ports_V2.ts",
    "ex_17.ts",
  ];
  const files = names.flatMap((name) => {
    const { store } = imported({ [name]: readFileSync(sample("formats", name)) });
    const { network } = store.state(1, 0);
    return [undefined, 2].map((version) => {
      const path = join(folder, `${version}-${name}.s${network.z0.length}p`);
      const text = String(exported(store, 1, { format: "touchstone", single: true, version }));
      // Version 2 requires this keyword of a two-port, and Debian's scikit-rf 0.15 stops at it in anyone's file.
      writeFileSync(path, text.replace("[Two-Port Data Order] 21_12\n", ""));
      return { path, network };
    });
  });
  const peers = await skrf("describe", ...files.map(({ path }) => path));
  for (const [at, { network }] of files.entries()) {
    expect([peers[at].frequencies, peers[at].z0]).toEqual([[...network.frequencies], network.z0]);
    expect(worst(network.s, peers[at].s)).toBe(0);
  }
});

test("the phase shifter's folder becomes one run of 44 states, with no option but its board", async () => {
  const result = await cli(["import", sample("phase-shifter"), "--board", "series-varactor", "--json"], {
    cwd: scratchFolder(),
  });
  const volts = readdirSync(sample("phase-shifter")).flatMap((name) =>
    name.endsWith(".s2p") ? Number(name.slice(1, -4)) : [],
  );
  expect([result.code, result.json().groups]).toMatchObject([
    0,
    [{ states: 44, values: { U_DC1: volts.sort((a, b) => a - b) } }],
  ]);
});

test.each(["mat", "npz"])("SciPy and NumPy read our .%s file to the same values", async (format) => {
  const rows = (k) =>
    [1, 2, 3]
      .map((hz) => `${hz} ${[1, 2, 3, 4, 5, 6, 7, 8].map((n) => (k + hz * 10 + n) / 1000).join(" ")}\n`)
      .join("");
  const { store } = imported({
    "a.s2p": `# GHz S RI R 75\n${rows(100)}`,
    "b.s2p": `# GHz S RI R 75\n${rows(200)}`,
    "m.csv": "file,U_DC1,N1,label\na.s2p,-1.5,12,Hand ü 手 ✋🏽\nb.s2p,2,3,\n",
  });
  const path = join(scratchFolder(), `run.${format}`);
  writeFileSync(path, exported(store, 1, { format }));
  const output = await runTool(PYTHON, [fileURLToPath(new URL("formats-arrays.py", import.meta.url)), path]);
  const states = [...store.states(1)];
  expect(JSON.parse(output)).toEqual({
    ...{ frequencies: [1e9, 2e9, 3e9], z0: [75, 75], controls: ["N1", "U_DC1"], label: ["", "Hand ü 手 ✋🏽"] },
    ...{
      N1: [3, 12],
      U_DC1: [2, -1.5],
      bias: [
        [3, 2],
        [12, -1.5],
      ],
    },
    s: states.flatMap(({ network }) => [...network.s]),
  });
});
