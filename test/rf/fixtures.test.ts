import { describe, expect, test } from "vitest";
import { mul, turn } from "../../benchmarks/independent/arithmetic.js";
import { alignedStandards } from "../../src/analysis/fixture-standards.js";
import { residual } from "../../src/model/residual.js";
import { fixtureRemover } from "../../src/rf/correction/fixture.js";
import { solveBy } from "../../src/rf/correction/methods.js";
import { interpolateDelayed } from "../../src/rf/interpolate-delayed.js";
import { codesOf, thrownBy, valuesOf } from "../support/findings.js";
import { cascade, flush, half, lowPass, mounted, networkOf, reflect, span, track } from "../support/fixtures.js";

const SWEEP = span(0.69e9, 2.7e9, 68);
const worstDb = (a, b) => residual([[a, b]]).maxDb;

describe("interpolation", () => {
  test.each([
    ["1 ns in steps of 100 MHz", track(1e-9), span(0.5e9, 3e9, 26), -200],
    ["1.5 ns in steps of 200 MHz", track(1.5e-9), span(0.4e9, 3e9, 14), -200],
    ["a launch with 0.5 ns of lossy track", half({ seconds: 0.5e-9, ohms: 46 }), span(0.5e9, 3e9, 26), -60],
  ])("follows %s", (_, device, frequencies, withinDb) => {
    expect(worstDb(interpolateDelayed(networkOf(device, frequencies), SWEEP), networkOf(device, SWEEP))).toBeLessThan(
      withinDb,
    );
  });

  test.each([
    ["half a turn in each step", track(1e-9), span(0.5e9, 3e9, 6)],
    ["most of a turn in each step", track(1.6e-9), span(0.5e9, 3e9, 6)],
    ["more than a turn in each step", track(2.3e-9), span(0.3e9, 2.8e9, 6)],
    ["a ripple that the steps miss", track(1.5e-9, 35), span(0.4e9, 3e9, 14)],
  ])("refuses %s, but not at its own frequencies", (_, device, frequencies) => {
    const network = networkOf(device, frequencies);
    expect(thrownBy(() => interpolateDelayed(network, SWEEP)).code).toBe("too-coarse");
    expect([...interpolateDelayed(network, frequencies.slice(1, 3)).s]).toEqual([...network.s.slice(8, 24)]);
  });

  test("a fixture that amplifies is named by its port", () => {
    const amplifying = (hz) => track(1e-10)(hz).map((value) => mul(value, [1.1, 0]));
    const warnings = [];
    const fixtures = [track(1e-10), amplifying].map((device) => ({ network: networkOf(device, SWEEP) }));
    fixtureRemover(fixtures, (found) => warnings.push(found))(networkOf(lowPass, SWEEP));
    expect(warnings).toMatchObject([
      { code: "fixture-not-passive", values: { port: 2, gainDb: expect.closeTo(0.828, 2) } },
    ]);
  });
});

/** Solves from noisy standards between `halves`, and gives the worst error on a known device from 0.69 to 2.7 GHz. */
function split(method, halves, standards, frequencies = SWEEP, choices = { reflect: "open" }) {
  const sweeps = Object.entries(standards).map(([label, inside], seed) => [
    label,
    networkOf(mounted(halves, inside), frequencies, -65, seed),
  ]);
  const solution = solveBy(method, Object.fromEntries(sweeps), choices);
  const errorDb = () => {
    const at = frequencies.filter((hz) => hz >= 0.69e9 && hz <= 2.7e9);
    const remove = fixtureRemover(solution.calibration.halves.map((network) => ({ network })));
    return worstDb(remove(networkOf(mounted(halves, lowPass), at)), networkOf(lowPass, at));
  };
  return { ...solution, errorDb };
}

describe("a 2x-thru", () => {
  const unlike = [
    half({ seconds: 300e-12, ohms: 46 }),
    half({ seconds: 300e-12, ohms: 46, henries: 0.4e-9, farads: 0.16e-12 }),
  ];

  test.each([
    ["from its step", span(20e6, 8e9, 400), []],
    ["from 300 kHz", span(300e3, 8e9, 401), []],
    ["from 0 Hz", span(0, 8e9, 201), []],
    ["from 0.69 to 2.7 GHz", SWEEP, ["too-narrow-to-gate"]],
    ["in two segments", Float64Array.of(...span(690e6, 960e6, 19), ...span(1.71e9, 2.7e9, 34)), ["too-narrow-to-gate"]],
  ])("with unlike launches and a line of 46 Ω is split in a sweep %s", (_, frequencies, codes) => {
    const result = split("2x-thru", unlike, { thru: flush }, frequencies);
    expect(codesOf(result)).toEqual(codes);
    expect(result.errorDb()).toBeLessThan(-35);
    expect(result.quality.thru.gainDb).toBeLessThan(0.1);
  });

  test("a device, a raw sweep or a reflect is not taken for one", () => {
    expect(codesOf(split("2x-thru", unlike, { thru: lowPass }))).toContain("wrong-standard");
    const raw = (hz) => flush().with(1, turn(0.8, hz * 1e-9));
    expect(valuesOf(split("2x-thru", unlike, { thru: raw }), "wrong-standard").text).toMatch(/not corrected/);
    expect(thrownBy(() => split("2x-thru", unlike, { thru: reflect(1) })).code).toBe("unusable-standard");
  });
});

describe("TRL", () => {
  const halves = [half({ seconds: 100e-12 }), half({ seconds: 420e-12, ohms: 55, farads: 0.5e-12 })];
  const sound = { thru: flush, reflect: reflect(1), line: track(147e-12, 50, 0.4) };

  test("says where its line lies within 20° of 0° or 180°, and a second line closes that gap", () => {
    // 250 ps turns by 160° at 1.78 GHz, and by 200° at 2.22 GHz.
    const one = split("trl", halves, { ...sound, line: track(250e-12) });
    expect(valuesOf(one, "line-out-of-range").spansHz).toEqual([[1.8e9, 2.22e9]]);
    const lines = { "line 1": track(250e-12), "line 2": track(100e-12) };
    const two = split("trl", halves, { thru: flush, reflect: reflect(1), ...lines }, SWEEP, {
      reflect: "open",
      lines: 2,
    });
    expect(two.findings).toEqual([]);
    expect(two.errorDb()).toBeLessThan(-50);
  });

  test("lines of another impedance give a result at 50 Ω once that is known", () => {
    const standards = { ...sound, line: track(147e-12, 42) };
    expect(split("trl", halves, standards).errorDb()).toBeGreaterThan(-20);
    expect(split("trl", halves, standards, SWEEP, { reflect: "open", lineOhms: 42 }).errorDb()).toBeLessThan(-50);
  });

  const mismatched = (hz) => [
    turn(0.5, -hz * 1e-9),
    turn(0.35, -hz * 2e-9),
    turn(0.35, -hz * 2e-9),
    turn(0.45, -hz * 3e-9),
  ];
  test.each([
    ["one half", [mismatched, halves[0]]],
    ["both halves", [mismatched, mismatched]],
  ])("finds the right root where %s reflect more than they pass", (_, lossy) => {
    const result = split("trl", lossy, sound);
    expect(result.findings).toEqual([]);
    expect(result.errorDb()).toBeLessThan(-25);
  });

  test("lossless lines without noise leave no hole at 0 Hz or at 180°, and an offset short keeps its sign", () => {
    const frequencies = span(0, 4e9, 41);
    const standards = {
      thru: flush,
      reflect: mounted([track(1e-10), track(1e-10)], reflect(-1)),
      line: track(250e-12),
    };
    const sweeps = Object.entries(standards).map(([label, inside]) => [
      label,
      networkOf(mounted(halves, inside), frequencies),
    ]);
    const { calibration, findings } = solveBy("trl", Object.fromEntries(sweeps), { reflect: "short" });
    expect(codesOf(findings)).toEqual(["line-out-of-range"]);
    const at = Float64Array.of(0.3e9, 1.7e9, 2.3e9, 3.7e9);
    for (const [port, found] of calibration.halves.entries()) {
      expect(found.s.every(Number.isFinite)).toBe(true);
      expect(worstDb(interpolateDelayed(found, at), networkOf(halves[port], at))).toBeLessThan(-100);
    }
  });

  test("in a narrow sweep, the slope of the reflect's phase does not decide its sign", () => {
    // Within 7° of an open, but its phase would be 180° if that slope went on to 0 Hz.
    const rippled = (hz) => reflect(1)(hz).map((value) => mul(value, turn(1, (Math.PI * (hz - 2.45e9)) / 2.45e9)));
    const result = split("trl", halves, { ...sound, reflect: rippled }, span(2.4e9, 2.5e9, 21));
    expect(result.findings).toEqual([]);
    expect(result.errorDb()).toBeLessThan(-50);
  });

  test.each([
    ["the thru and the line swapped", { thru: sound.line, line: flush }, "line"],
    ["a short named as an open", { reflect: reflect(-1) }, "reflect"],
    ["a load as the reflect", { reflect: reflect(0.05) }, "reflect"],
    ["a device as the thru", { thru: lowPass }, "line"],
    ["a device as the line", { line: (hz) => cascade(lowPass(hz), lowPass(hz)) }, "line"],
  ])("names %s", (_, mistake, standard) => {
    expect(valuesOf(split("trl", halves, { ...sound, ...mistake }), "wrong-standard")).toMatchObject({ standard });
  });

  test("names a line of another impedance among several", () => {
    const standards = { ...sound, "line 1": sound.line, "line 2": track(100e-12, 35) };
    const result = split("trl", halves, standards, SWEEP, { reflect: "open", lines: 2 });
    expect(valuesOf(result, "wrong-standard").text).toMatch(/differ in their impedance/);
  });

  test("takes a long line with dispersion, and a reflect with 0 dB of filler", () => {
    const line = (hz) => track(3e-9 * (1 + 0.04 * (hz / 2.7e9) ** 2))(hz);
    const filled = (hz) => mounted(halves, sound.reflect)(hz).with(1, [1, 0]).with(2, [1, 0]);
    const sweeps = Object.entries({ thru: mounted(halves, flush), line: mounted(halves, line), reflect: filled }).map(
      ([label, device]) => [label, networkOf(device, SWEEP)],
    );
    expect(codesOf(solveBy("trl", Object.fromEntries(sweeps), { reflect: "open" }))).toEqual(["line-out-of-range"]);
  });

  test.each([
    ["the thru twice", { line: flush }, "line"],
    ["a line as the reflect", { reflect: sound.line }, "reflect"],
    ["the reflect as the thru", { thru: sound.reflect, reflect: flush }, "thru"],
  ])("refuses %s", (_, mistake, standard) => {
    const { finding } = thrownBy(() => split("trl", halves, { ...sound, ...mistake }));
    expect(finding).toMatchObject({ code: "unusable-standard", values: { standard } });
  });

  test("standards on other frequencies, and a reflect as two one-ports, give the same halves", () => {
    const sourced = (inside, frequencies) => ({
      source: "file",
      network: networkOf(mounted(halves, inside), frequencies),
    });
    const { frequencies, s } = sourced(sound.reflect, span(0.5e9, 3e9, 101)).network;
    const ports = [0, 6].map((first) => ({
      source: "file",
      network: { frequencies, z0: [50], s: s.filter((_, at) => at % 8 === first || at % 8 === first + 1) },
    }));
    const warnings = [];
    const given = {
      thru: [sourced(flush, SWEEP)],
      reflect: ports,
      line: [sourced(sound.line, span(0.6e9, 2.4e9, 91))],
    };
    const { calibration } = solveBy(
      "trl",
      alignedStandards(given, (found) => warnings.push(found)),
      { reflect: "open" },
    );
    expect(warnings).toMatchObject([{ code: "standards-resampled", values: { spansHz: [[0.69e9, 2.4e9]] } }]);
    for (const port of [0, 1]) {
      expect(worstDb(calibration.halves[port], networkOf(halves[port], calibration.frequencies))).toBeLessThan(-55);
    }
  });
});
