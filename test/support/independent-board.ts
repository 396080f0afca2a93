// A built pi-tuner on an imperfect bench. This file imports nothing: the board is solved as a chain of ABCD matrices,
// where the product uses nodal analysis, and it has parasitics that the product's circuit fit does not know.

const add = (a, b) => [a[0] + b[0], a[1] + b[1]];
const sub = (a, b) => [a[0] - b[0], a[1] - b[1]];
const mul = (a, b) => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const size = (a) => a[0] * a[0] + a[1] * a[1];
const inv = (a) => [a[0] / size(a), -a[1] / size(a)];
const div = (a, b) => mul(a, inv(b));
const turn = (radius, radians) => [radius * Math.cos(radians), radius * Math.sin(radians)];
const [ONE, NONE] = [turn(1, 0), turn(0, 0)];

const series = (z) => [ONE, z, NONE, ONE];
const shunt = (y) => [ONE, NONE, y, ONE];
const chain = (...links) =>
  links.reduce(([a, b, c, d], [e, f, g, h]) => [
    add(mul(a, e), mul(b, g)),
    add(mul(a, f), mul(b, h)),
    add(mul(c, e), mul(d, g)),
    add(mul(c, f), mul(d, h)),
  ]);

function line(ohms, radians, nepers) {
  const [out, back] = [turn(Math.exp(nepers) / 2, radians), turn(Math.exp(-nepers) / 2, -radians)];
  return [add(out, back), mul(sub(out, back), [ohms, 0]), mul(sub(out, back), [1 / ohms, 0]), add(out, back)];
}

/** An admittance from one end of a reciprocal two-port to the other. */
function bridged([a, b, , d], y) {
  const [y11, y21, y22] = [add(div(d, b), y), add(inv(b), y), add(div(a, b), y)];
  return [div(y22, y21), inv(y21), div(sub(mul(y11, y22), mul(y21, y21)), y21), div(y11, y21)];
}

/** [S11, S12, S21, S22] at 50 Ω. */
function scattering([a, bOhms, cSiemens, d]) {
  const [b, c] = [mul(bOhms, [1 / 50, 0]), mul(cSiemens, [50, 0])];
  const over = inv(add(add(a, b), add(c, d)));
  const through = mul([2, 0], over);
  return [mul(sub(add(a, b), add(c, d)), over), through, through, mul(sub(add(d, b), add(c, a)), over)];
}

function generator(seed) {
  let state = Math.imul(seed + 17, 2654435761);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let z = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    z = Math.imul(z ^ (z >>> 15), 0x735a2d97);
    return (((z ^ (z >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  };
}

/** Skyworks' SPICE parameters: CJO and CP in pF, VJ, M, and the series resistance. */
const SMV1233 = { cjo: 4.21, vj: 11.87, m: 6.43, cp: 0.7, ohms: 1.2 };
const SMV1234 = { cjo: 8.75, vj: 2.3, m: 1.1, cp: 1.2, ohms: 0.8 };

/**
 * Gives S at a frequency and bias. `layout` scales the parasitics, `coils` scales single coils by name, `ageing` 1 adds
 * 3 to 9 % of capacitance and moves the coils by up to 1 %, and `wiring` changes the bias on its way to the board.
 */
export function independentBoard({ seed = 1, layout = 1, ageing = 0, coils = {}, wiring = (bias) => bias } = {}) {
  const random = generator(seed);
  const draw = (from, to) => from + (to - from) * random();
  const coil = (name, nanohenries) => {
    const henries = 1e-9 * nanohenries * draw(0.95, 1.05) * (1 + ageing * draw(-0.01, 0.01)) * (coils[name] ?? 1);
    const [q, farads] = [draw(38, 60) / (1 + 0.15 * ageing), draw(30e-15, 90e-15)];
    return (w) => inv(add(inv([(Math.sqrt(w * 2e9 * Math.PI) * henries) / q + 0.03, w * henries]), [0, w * farads]));
  };
  const varactor = ({ cjo, vj, m, cp, ohms }) => {
    const area = draw(0.92, 1.08) * (1 + ageing * draw(0.03, 0.09));
    const [knee, ripple, phase] = [draw(0.85, 1.15), draw(0.01, 0.04), draw(0, 6)];
    const [loss, lead] = [ohms * draw(0.8, 1.3) * (1 + 0.3 * ageing), draw(1.3e-9, 1.7e-9)];
    return (w, reverse, warmth) => {
      const volts = Math.max(reverse, -0.4);
      const law = cjo / (1 + (volts * knee) / vj) ** m + cp;
      const farads = 1e-12 * area * warmth * law * (1 + ripple * Math.sin(phase + 2.5 * Math.log(1.5 + volts)));
      return [loss * (0.75 + 0.5 * Math.exp(-volts / 4)), w * lead - 1 / (w * farads)];
    };
  };
  const reactive = (from, to) => {
    const value = layout * draw(from, to);
    return (w) => [0, w * value];
  };
  const track = (ohms, from, to) => {
    const seconds = layout * draw(from, to);
    return (w) => line(ohms, w * seconds, 5e7 * seconds * Math.sqrt(w / 6e9));
  };
  const launch = () => {
    const [pin, pad, feed] = [reactive(0.05e-9, 0.2e-9), reactive(20e-15, 80e-15), track(draw(46, 54), 20e-12, 90e-12)];
    return (w) => [series(pin(w)), shunt(pad(w)), feed(w)];
  };
  const [det, p1, s2, esd] = [coil("L_DET", 2.7), coil("L_p1", 7.5), coil("L_s2", 2.7), coil("L_ESD", 15)];
  const [c1, c2, c3] = [SMV1233, SMV1234, SMV1233].map(varactor);
  const pads = [0, 1, 2, 3].map(() => reactive(60e-15, 220e-15));
  const vias = [0, 1, 2, 3].map(() => reactive(0.08e-9, 0.3e-9));
  const [inner, outer] = [track(75, 1e-12, 5e-12), track(75, 1e-12, 5e-12)];
  const [input, output, leak] = [launch(), launch(), reactive(5e-15, 30e-15)];
  const block = (w) => [0.1, w * 0.2e-9 * layout - layout / (w * 100e-12)];
  const choke = (w) => add(inv([w * 4e-9, w * 150e-9]), [0, w * 30e-15]);

  return (hz, bias, warmth = 1) => {
    const { U_DC1, U_DC2, U_DC3 } = wiring(bias);
    const w = 2 * Math.PI * hz;
    const toGround = (z, via) => shunt(inv(add(z, vias[via](w))));
    const core = chain(
      ...[shunt(pads[0](w)), series(det(w)), toGround(p1(w), 0), inner(w), series(block(w)), shunt(pads[1](w))],
      ...[toGround(c1(w, U_DC1, warmth), 1), series(s2(w)), shunt(pads[2](w)), series(c2(w, U_DC1 - U_DC2, warmth))],
      ...[shunt(choke(w)), toGround(c3(w, U_DC3, warmth), 2), outer(w), toGround(esd(w), 3), shunt(pads[3](w))],
    );
    return scattering(chain(...input(w), bridged(core, leak(w)), ...output(w).reverse()));
  };
}

/** The reflection of a small antenna with two resonances, which reflects up to 85 % in the low bands. */
export function independentAntenna(hz) {
  const mode = (centre, ohms, henries) => inv([ohms, 2 * Math.PI * henries * (hz - centre ** 2 / hz)]);
  const z = add(inv(add(mode(0.98e9, 11, 11e-9), mode(2.15e9, 17, 4.5e-9))), [0, 2 * Math.PI * hz * 0.8e-9]);
  return div(sub(z, [50, 0]), add(z, [50, 0]));
}

/** The worst transducer gain into that antenna over a band, in dB. */
export function trueGainDb(board, { ranges }, bias) {
  const gains = ranges.flatMap(({ startHz, stopHz }) =>
    [0, 0.5, 1].map((share) => {
      const hz = startHz + share * (stopHz - startHz);
      const [[, , s21, s22], load] = [board(hz, bias), independentAntenna(hz)];
      return (size(s21) * (1 - size(load))) / size(sub(ONE, mul(s22, load)));
    }),
  );
  return 10 * Math.log10(Math.min(...gains));
}

/** The best that any legal state does: a grid, then random steps from its best points and from `hint`. */
export function bestGainDb(board, band, hint) {
  const random = generator(5);
  const MOST = [12, 15, 12];
  const rate = (at) => {
    const [a, b, c] = at.map((share, v) => (1 + MOST[v]) ** share - 1);
    return { at, db: trueGainDb(board, band, { U_DC1: a, U_DC2: a - b, U_DC3: c }) };
  };
  const grid = Array.from({ length: 216 }, (_, n) => rate([1, 6, 36].map((every) => (Math.floor(n / every) % 6) / 5)));
  const across = [hint.U_DC1, hint.U_DC1 - hint.U_DC2, hint.U_DC3];
  const starts = grid.sort((a, b) => b.db - a.db).slice(0, 2);
  starts.push(rate(across.map((volts, v) => Math.log1p(volts) / Math.log1p(MOST[v]))));
  const ends = starts.map((start) => {
    let best = start;
    for (let reach = 0.2; reach > 0.002; reach *= 0.98) {
      const next = rate(best.at.map((share) => Math.min(1, Math.max(0, share + reach * (2 * random() - 1)))));
      if (next.db > best.db) best = next;
    }
    return best.db;
  });
  return Math.max(...ends);
}

/**
 * What an analyser reads, as `sweep(frequencies, bias)`. The cables drift by `driftDegrees` and the varactors warm by
 * `warming` within 25 sweeps, one cable steps by `stepDegrees` at the tenth, and `residueDb` is left by the calibration.
 */
export function independentAnalyser(board, options = {}) {
  const { seed = 1, noiseDb = -60, driftDegrees = 0, stepDegrees = 0, warming = 0, residueDb = -300 } = options;
  const { connection = "board", movedDegrees = 0 } = options;
  const random = generator(1000 + seed);
  const residues = Array.from({ length: 6 }, () => {
    const [phase, seconds] = [7 * random(), 1.5e-9 * random()];
    return (hz) => turn(10 ** (residueDb / 20), phase - 2 * Math.PI * hz * seconds);
  });
  const noise = () => turn(10 ** (noiseDb / 20) * Math.sqrt(-Math.log(random())), 2 * Math.PI * random());
  const connected = {
    board: (s) => s,
    reversed: (s) => s.toReversed(),
    thru: (_, hz) => [NONE, turn(0.99, -hz * 4e-10), turn(0.99, -hz * 4e-10), NONE],
    open: (_, hz) => [turn(0.99, -hz * 1e-10), NONE, NONE, turn(0.99, -hz * 1e-10)],
    antenna: ([s11, s12, s21, s22], hz) => {
      const load = (options.antenna ?? independentAntenna)(hz);
      return [add(s11, div(mul(mul(s12, s21), load), sub(ONE, mul(s22, load)))), NONE, NONE, NONE];
    },
    "reversed antenna": (s, hz) => connected.antenna(s.toReversed(), hz),
  };
  const analyser = {
    sweeps: 0,
    sweep(frequencies, bias, ports) {
      const elapsed = Math.min(1, analyser.sweeps++ / 25);
      const degrees = [
        0.6 * driftDegrees * elapsed,
        driftDegrees * elapsed + movedDegrees + (analyser.sweeps > 10 ? stepDegrees : 0),
      ];
      const values = Array.from(frequencies).flatMap((hz) => {
        const s = connected[connection](board(hz, bias, 1 + warming * elapsed), hz);
        const [directivity, match, tracking] = [0, 2, 4].map((at) => [residues[at](hz), residues[at + 1](hz)]);
        const cable = degrees.map((own, p) =>
          mul(add(ONE, mul(tracking[p], [0.25, 0])), turn(1, (-own * Math.PI * hz) / (180 * 2.7e9))),
        );
        return s.slice(0, ports ** 2).flatMap((value, at) => {
          const [i, j] = [at >> 1, at & 1];
          const echoes = [0, 1].map((p) => mul(mul(s[2 * i + p], match[p]), s[2 * p + j])).reduce(add);
          const seen = mul(mul(cable[i], cable[j]), add(value, echoes));
          return add(add(seen, i === j ? directivity[i] : NONE), noise());
        });
      });
      return { frequencies, z0: Array(ports).fill(50), s: Float64Array.from(values) };
    },
  };
  return analyser;
}
