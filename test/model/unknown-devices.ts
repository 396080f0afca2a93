import { seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { parseBoard } from "../../src/board/board-file.js";
import { planStates } from "../../src/model/plan.js";
import { capacitor, coil, inParallel, inSeries, ladderNetwork } from "./ladder-device.js";

// Devices as people bring them: with no netlist, and measured at states of their own choosing. Each seed gives another one.

export const boardOf = (controls) => parseBoard(Buffer.from(`controls: { ${controls} }`), "device.yaml");
const band = (count, from, to) => Float64Array.from(linear(from, to, count));

/** A network whose value is `value(parameter, hz)`, as a magnitude and an angle in radians. */
function polarNetwork(frequencies, ports, value) {
  const s = Array.from(frequencies).flatMap((hz) =>
    Array.from({ length: ports ** 2 }, (_, at) => value(at, hz)).flatMap(([size, angle]) => [
      size * Math.cos(angle),
      size * Math.sin(angle),
    ]),
  );
  return { frequencies, z0: Array(ports).fill(50), s: Float64Array.from(s) };
}

/** S11 alone, seen through a line of this delay. */
function reflection({ frequencies, s }, seconds = 0) {
  return polarNetwork(frequencies, 1, (_, hz) => {
    const [re, im] = s.subarray(8 * frequencies.indexOf(hz));
    return [Math.hypot(re, im), Math.atan2(im, re) - 4 * Math.PI * hz * seconds];
  });
}

function diodeOf(between) {
  const [pf, knee, grading, ohms] = [between(4, 7), between(1, 4), between(0.5, 1.1), between(0.6, 1.5)];
  return (volts) => capacitor(0.3 + pf / (1 + volts / knee) ** grading, ohms);
}

function filterOf(between) {
  const [first, second, frequencies] = [diodeOf(between), diodeOf(between), band(6, 1e9, 1.5e9)];
  const [a, b, c] = [between(4, 6), between(7, 10), between(5, 7)].map(coil);
  return (u, v) => ladderNetwork([coil(2), inParallel(a, first(u)), b, inParallel(c, second(v))], frequencies);
}

const volts = (most) => ({ most, range: `{ max: ${most} }` });
const code = (bits) => ({ most: 2 ** bits - 1, range: `{ bits: ${bits} }`, isCode: true });

/** Each has its controls, and `build`, which gives its network as a function of their values. */
const DEVICES = {
  "two diodes": { controls: [volts(20), volts(20)], build: filterOf },
  "two diodes on one control": {
    controls: [volts(20)],
    build(between) {
      const filter = filterOf(between);
      return (u) => filter(u, u);
    },
  },
  "two DACs": {
    controls: [code(12), code(12)],
    build(between) {
      const [first, second, frequencies] = [diodeOf(between), diodeOf(between), band(3, 0.85e9, 0.95e9)];
      // The amplifiers behind the DACs have an offset, and compress.
      const drive = (count) => 0.2 + 18 * Math.tanh(count / 5000);
      const stages = (m, n) => [inSeries(coil(12), first(drive(m))), inParallel(coil(9), second(drive(n)))];
      return (m, n) => reflection(ladderNetwork(stages(m, n), frequencies), 0.3e-9);
    },
  },
  "a bank": {
    controls: [code(6)],
    build(between) {
      const bits = [0, 1, 2, 3, 4, 5].map((bit) => 0.1 * 2 ** bit * between(0.85, 1.15));
      const pf = (n) => bits.reduce((sum, size, bit) => sum + ((n >> bit) & 1) * size, 0.7);
      return (n) => ladderNetwork([coil(4), capacitor(pf(n), 1), coil(3)], band(6, 1e9, 2e9));
    },
  },
  "a resonance": {
    controls: [volts(12)],
    build(between) {
      const [diode, trap] = [diodeOf(between), coil(between(8, 14))];
      return (u) => ladderNetwork([coil(1), inSeries(trap, diode(u))], band(15, 0.6e9, 1.4e9));
    },
  },
  "a long line": {
    controls: [volts(10)],
    build(between) {
      const [seconds, bend] = [between(0.15e-9, 0.3e-9), between(-0.2, 0.2)];
      return (u) =>
        polarNetwork(band(6, 2e9, 3e9), 2, (at, hz) => {
          const angle = -2 * Math.PI * hz * (1e-9 + seconds * (u / 10 + bend * (u / 10) ** 2));
          return at % 3 ? [0.95 - 0.005 * u, angle] : [0.06 * Math.cos(angle), angle];
        });
    },
  },
  "a flat, noisy surface": {
    controls: [volts(20)],
    bench: { noiseDb: -50, scatterDb: -45 },
    build(between) {
      const middle = between(5, 15);
      return (u) =>
        polarNetwork(band(11, 3e9, 4e9), 1, (_, hz) => [0.3, 0.1 * Math.tanh((u - middle) / 5) - hz * 2e-8]);
    },
  },
  "coupled controls": {
    controls: [volts(10), volts(10)],
    // Each diode feels some of the other control, so no embedding of one element per control is right.
    build(between) {
      const filter = filterOf(between);
      return (u, v) => reflection(filter(1.6 * u + 0.04 * u * v, 1.5 * v + 0.3 * u));
    },
  },
};

const product = (axes) => axes.reduce((rows, axis) => rows.flatMap((row) => axis.map((x) => [...row, x])), [[]]);

/** Ways to choose states, as shares of each control's range. */
const DESIGNS = {
  grid: (count, { length }) => product(Array(length).fill(linear(0, 1, count))),
  "uneven grid": (count, { length }) => product(Array(length).fill(linear(0, 1, count).map((x) => x ** 2.5))),
  path: (count, controls, between) => {
    const bends = controls.map(() => 2 ** between(-1, 1));
    return linear(0, 1, count).map((x) => bends.map((bend) => x ** bend));
  },
  diagonal: (count, controls) => linear(0, 1, count).map((x) => controls.map(() => x)),
  "one at a time": (count, controls, between) => {
    const rest = controls.map(() => Math.round(between(0, 2)) / 2);
    return controls.flatMap((_, v) => linear(0, 1, count).map((x) => rest.with(v, x)));
  },
  "held control": (count) => linear(0, 1, count).map((x) => [x, 0.4]),
};

/**
 * A device with the `states` of a design, and 40 `unseen` ones anywhere within the ranges that those span. `truth` gives
 * its network at a bias, and `bench` says how noisily it is measured.
 */
export function unknownDevice(name, design, count, seed = 1) {
  const { controls, build, bench = { noiseDb: -60 } } = DEVICES[name];
  const random = seededRandom(seed);
  const between = (from, to) => from + (to - from) * random();
  const names = controls.map(({ isCode }, v) => `${isCode ? "N" : "U"}${v + 1}`);
  const board = boardOf(controls.map(({ range }, v) => `${names[v]}: ${range}`).join(", "));
  const biasAt = (shares) =>
    Object.fromEntries(
      controls.map(({ most, isCode }, v) => [names[v], Number((most * shares[v]).toFixed(isCode ? 0 : 3))]),
    );
  const network = build(between);
  const anywhere = () => controls.map((_, v) => (design === "held control" && v > 0 ? 0.4 : random()));
  return {
    board,
    bench,
    truth: (bias) => network(...names.map((control) => bias[control])),
    states: design === "plan" ? planStates(board, count) : DESIGNS[design](count, controls, between).map(biasAt),
    unseen: Array.from({ length: 40 }, () => biasAt(anywhere())),
  };
}
