import fc from "fast-check";
import { unzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { exportRun } from "../../src/exchange/export.js";
import { expectValues, read, refusal } from "../formats/files.js";
import { exported, imported } from "./files.js";

const value = fc.oneof(
  fc.double({ min: -1, max: 1, noNaN: true }),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.constant(0),
);
const volts = fc
  .oneof(fc.integer({ min: -1, max: 1 }), fc.double({ min: -30, max: 30, noNaN: true }))
  .map((each) => each + 0);

const sweeps = fc
  .record({
    z0: fc.oneof(
      fc.constantFrom(1, 2, 2, 3, 5, 10).map((ports) => Array(ports).fill(50)),
      fc.array(fc.double({ min: 0.01, max: 1000, noNaN: true }), { minLength: 1, maxLength: 3 }),
    ),
    hertz: fc.uniqueArray(fc.double({ min: 0, max: 1e12, noNaN: true }), { minLength: 1, maxLength: 3 }),
    controls: fc.subarray(["U_DC1", "U_DC2", "Cm", "state", "label", "re", "findings"]),
    blank: fc.array(fc.boolean(), { minLength: 1, maxLength: 4 }),
  })
  .chain(({ z0, hertz, controls, blank }) => {
    const size = z0.length ** 2;
    const length = 2 * size * hertz.length;
    const isBlank = (index) => blank[index % blank.length] && index !== size - 1 - (hertz.length % size);
    const state = fc.record({
      bias: fc.record(Object.fromEntries(controls.map((name) => [name, volts])), { noNullPrototype: true }),
      label: fc.constantFrom("", "check", '=1+1, "ü"; -x', "U_DC1 = 9 V", "📡"),
      network: fc.array(value, { minLength: length, maxLength: length }).map((values) => ({
        frequencies: Float64Array.from(hertz).sort(),
        z0,
        s: Float64Array.from(values, (each, at) => (isBlank((at >> 1) % size) ? NaN : each)),
      })),
    });
    return fc.array(state, { minLength: 1, maxLength: 4 });
  });

function stored(states, run = {}) {
  const store = openStore(":memory:");
  store.createRun({ procedure: "sweep", status: "done", ...run });
  for (const [index, state] of states.entries()) store.addState(1, { index, ...state });
  return store;
}

test.each([
  ["json", {}],
  ["csv", {}],
  ["mdif", {}],
  ["archive", {}],
  ["touchstone", { version: 1 }],
  ["touchstone", { version: 2 }],
  ["touchstone", { unzipped: true }],
])("export then import is the identity, bit for bit: %s %j", (format, options) => {
  const property = fc.property(sweeps, (states) => {
    const from = stored(states, { notes: "U_DC2 = 4 V\n# GHz Z" });
    const file = exported(from, 1, { format, ...options });
    const { store, runs, refused } = imported(options.unzipped ? unzipSync(file) : { file });
    expect([runs, refused]).toEqual([[1], []]);
    expect([...store.states(1)].map(({ bias, label, network }) => ({ bias, label, network }))).toEqual(states);
    for (const each of [from, store]) each.close();
  });
  fc.assert(property, { numRuns: 25 });
});

describe("a choice", () => {
  const network = { frequencies: Float64Array.of(1e9, 2e9, 3e9), z0: [75], s: Float64Array.of(0.1, 0, 0, 0, 0.3, 0) };
  const store = stored([0, 1.5, 1.5].map((U_DC1) => ({ bias: { U_DC1 }, label: "=cmd", network })));
  const document = (options) => JSON.parse(exported(store, 1, { format: "json", ...options }));

  test("of states, frequencies and reference", () => {
    const { frequencies, z0, states } = document({ states: [2, 0], fromHz: 1.5e9, toHz: 2e9, z0: 50 });
    expect([frequencies, z0, states.map(({ bias }) => bias.U_DC1)]).toEqual([[2e9], [50], [1.5, 0]]);
    expectValues(states[0].s[0][0][0], [0.2, 0]);
    expect(document({ where: { U_DC1: 1.5 } }).states).toHaveLength(2);
  });
  test.each([
    [{ states: [3] }, /states 0 to 2, and no 3/],
    [{ where: { U_DC1: 7 } }, /no state with U_DC1 = 7/],
    [{ where: { U_DC: 0 } }, /Did you mean "U_DC1"/],
    [{ fromHz: 4e9 }, /runs from 1 GHz to 3 GHz/],
    [{ z0: 0 }, /above 0/],
    [{ format: "archive", z0: 50 }, /whole run/],
    [{ format: "touchstone", single: true }, /holds one state/],
  ])("that cannot be met is refused before anything is written: %j", (options, message) => {
    expect(refusal(() => exportRun(store, 1, { format: "json", ...options })).message).toMatch(message);
  });
  test("CSV has a row per value, and guards its text", () => {
    expect(String(exported(store, 1, { format: "csv", states: [1], toHz: 1e9 }))).toBe(
      "state,U_DC1,label,frequency_hz,parameter,re,im,db,deg,z0_1\n1,1.5,'=cmd,1000000000,S11,0.1,0,-20.0000,0.000,75\n",
    );
  });
  test("Touchstone carries the bias as comments, and MDIF numbers states that share one", () => {
    expect(String(exported(store, 1, { format: "touchstone", single: true, states: [1] }))).toMatch(
      /^! U_DC1 = 1\.5 V$/m,
    );
    expect(read(exported(store, 1, { format: "mdif" })).readings[2].variables).toEqual({ state: 2, U_DC1: 1.5 });
  });
});

describe("a run of codes at one frequency", () => {
  const board = loadBoard("bank-tuner");
  const network = {
    frequencies: Float64Array.of(9e8),
    z0: [50, 50],
    s: Float64Array.of(0.1, 0, 0.2, 0, 0.2, 0, 0.3, 0),
  };
  const states = [12, 31].map((N1) => ({ bias: { N1, N2: 0, N3: 7 }, network }));
  const corrections = { by: "analyser", parameters: { S11: "stretched", S21: "off" }, calibratedHz: [5e4, 8e8] };
  const setup = {
    parameters: ["S11", "S21"],
    correction: "off",
    corrections,
    ifbwHz: null,
    powerDbm: null,
    averages: 1,
    sweepSeconds: 0,
  };
  const from = stored(states, { board, serial: "SN 7/ü", provenance: { setup } });

  test.each(["touchstone", "mdif", "csv", "json", "archive"])(
    "comes back from %s, which says how it was corrected",
    (format) => {
      const file = exported(from, 1, { format });
      const { store, refused } = imported({ file }, { board });
      expect([refused, [...store.states(1)]]).toMatchObject([[], states]);
      if (format === "csv") expect(String(file)).toMatch(/,correction\n.*,"S11 stretched .*; S21 off"\n/);
      expect(store.run(1).provenance.setup?.corrections).toEqual(corrections);
    },
  );
  test.each(["touchstone", "mdif"])("keeps its serial through %s, unless another is given", (format) => {
    const files = { file: exported(from, 1, { format }) };
    expect([{}, { serial: "8" }].map((options) => imported(files, options).store.run(1).serial)).toEqual([
      "SN 7/ü",
      "8",
    ]);
  });
  test("writes a code without a unit, and refuses one that was edited to a fraction", () => {
    const { name, chunks } = exportRun(from, 1, { format: "touchstone", single: true, states: [0] });
    const [text] = chunks;
    expect([name, text]).toEqual(["run1_000_N1=12_N2=0_N3=7.s2p", expect.stringMatching(/^! N1 = 12$/m)]);
    expect(imported({ [name]: text.replace("N1 = 12", "N1 = 1.5") }, { board }).codes).toEqual(["not-of-board"]);
  });
});

test("an export that is too large to import again says so", () => {
  const network = { frequencies: Float64Array.of(1e9), z0: [50], s: Float64Array.of(0.1, 0) };
  const store = stored([{ bias: {}, network }]);
  const large = {
    ...store,
    run: () => ({ ...store.run(1), states: 257 }),
    state: () => ({ ...store.state(1, 0), label: "x".repeat(2 ** 20) }),
  };
  const codesOf = (from) => {
    const { chunks, findings } = exportRun(from, 1, { format: "json" });
    for (const _ of chunks);
    return findings.map(({ code }) => code);
  };
  expect([store, large].map(codesOf)).toEqual([[], ["too-large-to-import"]]);
});
