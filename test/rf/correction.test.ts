import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { STANDARDS } from "../../sim/standards.js";
import { seededRandom } from "../../src/base/random.js";
import { objects } from "../../src/findings/finding.js";
import { readKit } from "../../src/formats/kit/read.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { residual } from "../../src/model/residual.js";
import { terminate, terminateMatrix } from "../../src/rf/cascade.js";
import { polar } from "../../src/rf/complex.js";
import { correct, correctOnePath } from "../../src/rf/correction/correct.js";
import { corrects, METHODS, solveBy } from "../../src/rf/correction/methods.js";
import { solveCalibration } from "../../src/rf/correction/public.js";
import { throughFixtures } from "../../src/rf/correction/through-fixtures.js";
import { entry, matrixOf, submatrix } from "../../src/rf/matrix.js";
import { blankNetwork, matrixAt, networkOf, setTrace, traceOf } from "../../src/rf/network.js";
import { coded } from "../drivers/coded.js";
import { axis } from "../model/built-board.js";
import { flush, half, lowPass, networkOf as networkFrom, reflect, span, track } from "../support/fixtures.js";

const frequencies = axis(5);
const each = (network, change, ports = 2) =>
  networkOf(network.frequencies, Array(ports).fill(50), (point) => change(matrixAt(network, point), point));
const turned = (network) => each(network, (s) => submatrix(s, [1, 0], [1, 0]));
const onePort = (network) => each(network, (s) => submatrix(s, [0], [0]), 1);
const worstDb = (a, b) => residual([[a, b]]).maxDb;

function randomTwoPort(random, reflection, transmission) {
  const value = (row, column) =>
    polar((row === column ? reflection : transmission) * (0.5 + random() / 2), 7 * random());
  return networkOf(frequencies, [50, 50], () => matrixOf(2, 2, value));
}

/** Two boxes side by side are a four-port, which the device terminates. Port 1 of each faces the analyser. */
function between(boxes, device) {
  return each(device, (s, point) => {
    const box = (i, j) => (i % 2 === j % 2 ? entry(matrixAt(boxes[i % 2], point), i >> 1, j >> 1) : [0, 0]);
    return terminateMatrix(matrixOf(4, 4, box), s);
  });
}

/** An analyser with other error boxes in each direction, as its switch gives it, and leakage. */
function analyser(seed) {
  const random = seededRandom(seed);
  const paths = [0, 1].map(() => [0, 1].map(() => randomTwoPort(random, 0.3, 0.9)));
  const full = (device) => {
    const seen = paths.map((boxes) => between(boxes, device));
    const value = (point) => (row, column) => {
      const [re, im] = entry(matrixAt(seen[column], point), row, column);
      return [re + 0.01 * (row - column), im];
    };
    return { raw: each(device, (_, point) => matrixOf(2, 2, value(point))) };
  };
  const forward = (device) => {
    const raw = blankNetwork(frequencies, [50, 50]);
    for (const name of ["S11", "S21"]) setTrace(raw, name, traceOf(full(device).raw, name));
    return { raw };
  };
  return { full, forward, random };
}

function standardsOf(sweep, thru = STANDARDS.thru(frequencies), at = frequencies) {
  const reflects = ["short", "open", "load"].map((name) => STANDARDS[name](at));
  return {
    port1: reflects.map((device) => ({ measured: sweep(device), actual: onePort(device) })),
    thru: { measured: sweep(thru), actual: thru },
    isolation: sweep(reflects[2]),
  };
}

const soltOf = (standards) => solveCalibration({ ...standards, port2: standards.port1 });

/** What stands in front of the device for each kind of method, the true standards, and how closely it can be found. */
function setUp(method, seed) {
  const { full, forward, random } = analyser(seed);
  const [device, thru] = [randomTwoPort(random, 0.7, 0.7), randomTwoPort(random, 0.1, 1)];
  if (METHODS[method].finds === "errors") {
    const reflects = Object.fromEntries(
      ["short", "open", "load"].map((name) => [name, onePort(STANDARDS[name](frequencies))]),
    );
    const standard = (label) =>
      label === "thru" ? thru : STANDARDS[label === "isolation" ? "load" : label.split(" ")[0]](frequencies);
    const choices = { isolation: true, kit: { ports: [reflects, reflects], thru } };
    return { device, standard, choices, sweep: corrects(method, ["S22"]) ? full : forward, withinDb: -220 };
  }
  const at = span(0.69e9, 2.7e9, 41);
  const launch = { seconds: (100 + 300 * random()) * 1e-12, farads: 0.3e-12 * random() };
  const halves = [0, 1].map(() => networkFrom(half(launch), at));
  const known = { thru: flush, reflect: reflect(-1), "line 1": track(90e-12), "line 2": track(230e-12) };
  return {
    device: networkFrom(lowPass, at),
    standard: (label) => networkFrom(known[label], at),
    choices: { reflect: "short", lines: 2 },
    sweep: (inside) => ({ raw: between(halves, inside) }),
    // One standard cannot determine a fixture, so a 2x-thru's split rests on what a launch is like.
    withinDb: method === "trl" ? -220 : -45,
  };
}

test.each(Object.keys(METHODS))("%s recovers a device from the standards that it asks for", (method) => {
  fc.assert(
    fc.property(fc.integer(), (seed) => {
      const { device, standard, choices, sweep, withinDb } = setUp(method, seed);
      const labels = Object.keys(METHODS[method].standards(choices));
      const sweeps = Object.fromEntries(labels.map((label) => [label, sweep(standard(label)).raw]));
      const { calibration, findings } = solveBy(method, sweeps, choices);
      expect(findings.filter(objects)).toEqual([]);
      // A device that returns nothing from port 2 does not feel the load there, so one direction is exact.
      const isolator = each(device, (s) => matrixOf(2, 2, (row, column) => (column ? [0, 0] : entry(s, row, 0))));
      const inside = corrects(method, ["S22"]) ? device : isolator;
      const seen = corrects(method, ["S21"]) ? (network) => network : onePort;
      expect(worstDb(correct(calibration, { raw: seen(sweep(inside).raw) }), seen(inside))).toBeLessThan(withinDb);
    }),
    { numRuns: 4 },
  );
});

test("a one-path analyser's sweeps both ways give the whole device, and one port's terms correct no more", () => {
  const { full, forward, random } = analyser(4);
  const [device, thru] = [randomTwoPort(random, 0.7, 0.7), randomTwoPort(random, 0.1, 1)];
  const onePath = solveCalibration(standardsOf(forward, thru));
  expect(worstDb(correctOnePath(onePath, forward(device), forward(turned(device))), device)).toBeLessThan(-220);
  const reflection = solveCalibration({ port1: standardsOf(forward).port1 });
  expect(() => correct(reflection, full(device))).toThrow(coded("incompatible-data"));
});

const line = (delaySeconds, at = frequencies, ohms = 50) =>
  solveCircuit({ ports: ["a", "b"], parts: [{ kind: "line", name: "T", nodes: ["a", "b"], ohms, delaySeconds }] }, at);

test("port extensions and fixtures come out with the errors, in one path too", () => {
  const { full, forward, random } = analyser(1);
  const boxes = [0, 1].map(() => randomTwoPort(random, 0.3, 0.8));
  const device = randomTwoPort(random, 0.6, 0.6);
  const fixtures = [120e-12, 45e-12].map((delaySeconds, port) => ({ delaySeconds, network: boxes[port] }));
  const mounted = (board) => between([line(120e-12), line(45e-12)], between(boxes, board));
  const solt = throughFixtures(soltOf(standardsOf(full)), fixtures);
  expect(worstDb(correct(solt, full(mounted(device))), device)).toBeLessThan(-130);
  const onePath = throughFixtures(solveCalibration(standardsOf(forward)), fixtures);
  const joined = correctOnePath(onePath, forward(mounted(device)), forward(mounted(turned(device))));
  expect(worstDb(joined, device)).toBeLessThan(-130);
  expect(() => throughFixtures(solt, [{}, { network: line(1e-10, axis(3, 1e9, 2e9)) }])).toThrow(/port 2.*outside/);
});

test("a calibration is interpolated along its cables' phase, and never stretched", () => {
  const cabled = (device) => ({
    raw: between(
      [0, 1].map(() => line(2e-9, device.frequencies)),
      device,
    ),
  });
  const calibration = soltOf(standardsOf(cabled, STANDARDS.thru(axis(41)), axis(41)));
  const device = line(1e-10, axis(17), 30);
  expect(worstDb(correct(calibration, cabled(device)), device)).toBeLessThan(-130);
  expect(() => correct(calibration, cabled(line(1e-10, axis(3, 600e6))))).toThrow(/600 MHz is outside/);
});

test("a standard in the wrong place is refused", () => {
  const { forward } = analyser(2);
  const { port1, thru } = standardsOf(forward);
  const measuredAs = (order) => port1.map(({ actual }, at) => ({ actual, measured: port1[order[at]].measured }));
  for (const order of [
    [0, 0, 2],
    [0, 2, 1],
    [0, 1, 1],
    [2, 2, 2],
  ]) {
    expect(() => solveCalibration({ port1: measuredAs(order) })).toThrow(coded("bad-standards", { port: 1 }));
  }
  const isolation = port1[2].measured;
  expect(() => solveCalibration({ port1, isolation, thru: { ...thru, measured: isolation } })).toThrow(
    coded("bad-standards", { port: null }),
  );
});

describe("kits", () => {
  const kitOf = (files) =>
    readKit("kit.yaml", frequencies, async (path) => new TextEncoder().encode(files[path.replaceAll("\\", "/")]));
  const lumped = (part) =>
    solveCircuit({ ports: ["a"], parts: [{ name: "X", nodes: ["a", "gnd"], ...part }] }, frequencies);

  test("definitions agree with the circuits that they describe", async () => {
    const { ports, thru } = await kitOf({
      "kit.yaml": `open: { c0: 50fF, delay: 30ps }
short: { l0: 20pH, delay: 32ps, z0: 49 }
load: { file: data/load.s1p }
thru: { delay: 80ps }
port2: { load: { ohms: 51 } }`,
      "data/load.s1p": "# GHz S RI R 75\n0.1 0 0\n3 0 0\n",
    });
    const expected = [
      [ports[0].open, terminate(line(30e-12), lumped({ kind: "capacitor", farads: 50e-15 }))],
      [ports[1].short, terminate(line(32e-12, frequencies, 49), lumped({ kind: "inductor", henries: 20e-12 }))],
      [ports[0].load, lumped({ kind: "resistor", ohms: 75 })],
      [ports[1].load, lumped({ kind: "resistor", ohms: 51 })],
      [thru, line(80e-12)],
    ];
    expect(residual(expected).maxDb).toBeLessThan(-130);
  });

  test("a polynomial takes hertz, and an offset's loss is its resistance over 2·Z0", async () => {
    const { ports, thru } = await kitOf({
      "kit.yaml": "open: { c1: 1e-22, c3: 1e-41 }\nthru: { delay: 1ns, loss: 2e9 }",
    });
    const farads = 1e-22 * 2.7e9 + 1e-41 * 2.7e9 ** 3;
    const [re, im] = ports[0].open.s.slice(-2);
    expect(Math.atan2(im, re)).toBeCloseTo(-2 * Math.atan(2 * Math.PI * 2.7e9 * farads * 50), 9);
    expect(-Math.log(Math.hypot(...thru.s.slice(-4, -2)))).toBeCloseTo((2 * Math.sqrt(2.7)) / 100, 5);
  });

  test.each([
    ["open: { c0: 49.43 }", /line 1: open.c0: implausibly large/],
    ["short:\n  loss: 2.36", /line 2: short.loss.*Ω\/s/],
    ["open: { file: a.s1p, c0: 1fF }", /not both/],
    ["opne: {}", /opne/],
    ["load: { file: a.s1p }", /a.s1p cannot define the load.*outside/],
    ["thru: { file: a.s1p }", /whole 2-port/],
  ])("%j is refused", async (text, message) => {
    await expect(kitOf({ "kit.yaml": text, "a.s1p": "# GHz S RI R 50\n1 0 0\n2 0 0\n" })).rejects.toThrow(message);
  });
});
