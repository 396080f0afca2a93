// The kinds of bench on which sweeps and recalibrations are tried. A new kind is one more row.

import { add, type Complex, div, type Matrix, mul, ONE, sub, turn } from "../independent/arithmetic.js";
import type { Build, Volts } from "../independent/board.js";
import type { Cause } from "./diagnosis.js";
import { type Draw, drawFrom } from "./draw.js";
import type { Setup } from "./run.js";

export interface DrawnBench extends Setup {
  /** What a right diagnosis names. */
  readonly cause?: Cause;
  /** The board that was recalibrated under this serial before. */
  readonly earlier?: Build;
}

/** How a kind of bench differs from a quiet one. */
type Kinds = Readonly<Record<string, (draw: Draw, build: Build) => Partial<DrawnBench>>>;

export const CONTROLS = ["U_DC1", "U_DC2", "U_DC3"];
const ANTENNA_ON = { connection: "antenna", set: { ports: "1" } } as const;

export const SOUND = {
  quiet: () => ({}),
  noisy: (draw) => ({ noiseDb: draw.between(-50, -38) }),
  "antenna-on": () => ANTENNA_ON,
  "people-moving": (draw) => ({ ...ANTENNA_ON, distort: echo(draw) }),
  filtered: (draw) => lagging(draw, 10, 15),
} satisfies Kinds;

export const FAULTY = {
  thru: () => ({ cause: "thru", connection: "thru" }),
  open: () => ({ cause: "open", connection: "open" }),
  "no-bias": () => ({ cause: "no bias", leads: () => ({ U_DC1: 0, U_DC2: 0, U_DC3: 0 }) }),
  reversed: () => ({ cause: "reversed", connection: "reversed" }),
  "reversed-antenna-on": () => ({ ...ANTENNA_ON, cause: "reversed", connection: "reversed antenna" }),
  "loose-lead": (draw) => ({ cause: "loose lead", leads: scaled(draw.oneOf(CONTROLS), 0) }),
  "swapped-leads": (draw) => ({ cause: "swapped leads", leads: swapped(draw.whole(0, 2)) }),
  "wrong-coil": wrongCoil,
  "wrong-coil-antenna-on": (draw, build) => ({ ...ANTENNA_ON, ...wrongCoil(draw, build) }),
  "stuck-relay": (draw) => ({ relay: "U_DC2", leads: stuck("U_DC2", draw.oneOf([1, -1])) }),
  "wrong-gain": (draw) => ({ leads: scaled(draw.oneOf(CONTROLS), draw.between(0.5, 0.9)) }),
  "source-reset": (draw) => ({ leads: scaled(draw.oneOf(CONTROLS), 0, draw.whole(3, 14)) }),
  "short-settle": (draw) => lagging(draw, 0, 3),
  rectifying: (draw) => ({ set: { power: "5" }, leads: rectified(draw.between(2, 4)) }),
  "75-ohms": () => ({ distort: at75Ohms }),
  "port-extension": (draw) => ({ distort: extended(draw.decades(10e-12, 300e-12)) }),
  "short-for-open": () => ({ distort: ([s11, s12, s21, s22]) => [mul(s11, [-1, 0]), s12, s21, mul(s22, [-1, 0])] }),
  "old-calibration": (draw) => ({ residueDb: draw.between(-30, -15) }),
  uncorrected: (draw) => ({ correction: "off", residueDb: draw.between(-20, -10) }),
  stretched: (draw) => ({ correction: "stretched", residueDb: draw.between(-25, -10) }),
  "cable-drift": (draw) => ({ driftDegrees: draw.between(3, 15) }),
  "cable-knocked": (draw) => ({ stepDegrees: draw.between(3, 15) }),
  "warming-up": (draw) => ({ warming: draw.between(0.02, 0.08) }),
  "bad-trace": (draw) => ({ distort: dropout(draw.whole(2, 14), draw.between(0.3, 0.8)) }),
  "loose-connector": (draw) => ({ distort: looseFor(draw.whole(4, 12), draw.whole(1, 5), draw.decades(10, 200)) }),
  "very-noisy": (draw) => ({ noiseDb: draw.between(-30, -18) }),
} satisfies Kinds;

/** Kinds that mean something only to a recalibration. */
export const SOUND_FOR_TABLES = {
  aged: (draw, build) => ({ earlier: build, build: { ...build, ageing: draw.between(0.3, 1.5) } }),
} satisfies Kinds;

export const FAULTY_FOR_TABLES = {
  "other-board": (draw, build) => ({ cause: "other board", earlier: { ...build, seed: draw.seed() } }),
  "port-for-antenna": () => ({ set: { ports: "1" } }),
  "limit-missed": (draw) => ({ set: { minGain: draw.between(-0.3, -0.1).toFixed(2) } }),
} satisfies Kinds;

/** Kinds that can leave traces which a sound bench could give. `docs/checks.md` says why. */
export const UNSEEN: readonly string[] = ["port-extension", "wrong-gain", "old-calibration"];

const KINDS: Kinds = { ...SOUND, ...FAULTY, ...SOUND_FOR_TABLES, ...FAULTY_FOR_TABLES };

export function drawBuild(draw: Draw): Build {
  return { seed: draw.seed(), layout: draw.between(0.5, 1.7) };
}

/** A board on a quiet bench, whose calibration is as good as the manual assumes. */
export function drawQuietBench(draw: Draw): Setup {
  return {
    build: drawBuild(draw),
    seed: draw.seed(),
    noiseDb: draw.between(-75, -55),
    residueDb: draw.between(-60, -50),
    driftDegrees: draw.between(0, 0.3),
    warming: draw.between(0, 0.001),
    settleMs: 10,
    sweepMs: draw.decades(20, 500),
  };
}

/** A bench of some kind, on which the user types `set` besides what the kind asks for. */
export function drawBench(kind: string, draw: Draw, set: Setup["set"]): DrawnBench {
  const quiet = drawQuietBench(draw);
  const changes = KINDS[kind](draw, quiet.build);
  return { ...quiet, ...changes, set: { ...set, ...changes.set } };
}

/** Filters on one control or on all, behind a `settle` of so many time constants. */
export function lagging(draw: Draw, from: number, to: number, ms = draw.decades(5, 1000)): Partial<Setup> {
  const controls = draw.oneOf([CONTROLS, [draw.oneOf(CONTROLS)]]);
  const filterMs = Object.fromEntries(controls.map((name) => [name, ms]));
  return { filterMs, settleMs: Math.round(ms * draw.between(from, to)) };
}

/** People near the antenna: an echo of about −46 dB that is smooth over frequency and differs in every sweep. */
export function echo(draw: Draw): Setup["distort"] {
  const [size, seed] = [10 ** (draw.between(-50, -44) / 20), draw.seed()];
  return ([s11, ...rest], hz, sweep) => {
    const { between } = drawFrom(seed + sweep);
    return [add(s11, turn(size, 2 * Math.PI * (between(0, 1) - hz * between(3e-9, 10e-9)))), ...rest];
  };
}

function wrongCoil(draw: Draw, build: Build): Partial<DrawnBench> {
  const coils = { [draw.oneOf(["L_DET", "L_p1", "L_s2", "L_ESD"])]: draw.decades(2.2, 10) ** draw.oneOf([1, -1]) };
  return { cause: "wrong part", build: { ...build, coils } };
}

function scaled(control: string, factor: number, fromSweep = 0): Setup["leads"] {
  return (bias, { sweep }) => (sweep < fromSweep ? bias : { ...bias, [control]: factor * bias[control] });
}

function stuck(control: string, sign: number): Setup["leads"] {
  return (bias) => ({ ...bias, [control]: sign * Math.abs(bias[control]) });
}

function swapped(spared: number): Setup["leads"] {
  const [a, b] = CONTROLS.toSpliced(spared, 1);
  return (bias) => ({ ...bias, [a]: bias[b], [b]: bias[a] });
}

/** A diode biases itself to the signal's peak less its forward drop. `rise` is the network's voltage gain. */
function rectified(rise: number): Setup["leads"] {
  return ({ U_DC1, U_DC2, U_DC3 }, { powerDbm }): Volts => {
    const least = rise * Math.sqrt(2 * 50 * 1e-3 * 10 ** (powerDbm / 10)) - 0.5;
    const [c1, c2, c3] = [U_DC1, U_DC1 - U_DC2, U_DC3].map((volts) => Math.max(volts, least));
    return { U_DC1: c1, U_DC2: c1 - c2, U_DC3: c3 };
  };
}

/** S′ = (S − r)(1 − rS)⁻¹, with r = (75 − 50) / (75 + 50). */
export function at75Ohms([s11, s12, s21, s22]: Matrix): Matrix {
  const r = [0.2, 0] as const;
  const [a, d] = [sub(ONE, mul(r, s11)), sub(ONE, mul(r, s22))];
  const [loop, through] = [mul(r, mul(s12, s21)), sub(ONE, mul(r, r))];
  const above = [add(mul(sub(s11, r), d), loop), mul(s12, through), mul(s21, through), add(mul(sub(s22, r), a), loop)];
  return above.map((value) => div(value, sub(mul(a, d), mul(r, loop))));
}

/** Port 1's reference plane is moved by a delay. */
function extended(seconds: number): Setup["distort"] {
  return (s, hz) => s.map((value, at) => mul(value, turn(1, 2 * Math.PI * hz * seconds * [2, 1, 1, 0][at])));
}

function dropout(when: number, factor: number): Setup["distort"] {
  return (s, _, sweep) => (sweep === when ? s.map((value) => mul(value, [factor, 0])) : s);
}

/** For some sweeps, a poor contact puts `ohms` in series with port 1. The traces stay passive and reciprocal. */
export function looseFor(from: number, sweeps: number, ohms: number): Setup["distort"] {
  const [back, through] = [ohms / (ohms + 100), 100 / (ohms + 100)];
  return (s, _, sweep) => {
    if (sweep < from || sweep >= from + sweeps) return s;
    const [s11, s12, s21, s22] = s;
    const loop = sub(ONE, mul([back, 0], s11));
    const passed = (value: Complex, factor: number): Complex => div(mul(value, [factor, 0]), loop);
    return [
      add([back, 0], passed(s11, through ** 2)),
      passed(s12, through),
      passed(s21, through),
      add(s22, passed(mul(s12, s21), back)),
    ];
  };
}
