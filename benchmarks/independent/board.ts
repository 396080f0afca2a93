// A built pi-tuner, with parasitics that the product's circuit fit does not know.

import {
  add,
  bridged,
  type Complex,
  chain,
  generator,
  inv,
  line,
  type Matrix,
  scattering,
  series,
  shunt,
} from "./arithmetic.js";

export type Volts = Readonly<Record<string, number>>;
/** [S11, S12, S21, S22] at a frequency and bias. `warmth` scales the varactors' capacitance. */
export type TwoPort = (hz: number, bias: Volts, warmth?: number) => Matrix;

export interface Build {
  readonly seed?: number;
  /** Scales the parasitics. */
  readonly layout?: number;
  /** 1 adds 3 to 9 % of capacitance and moves the coils by up to 1 %. */
  readonly ageing?: number;
  /** Scales single coils by name. */
  readonly coils?: Readonly<Record<string, number>>;
  /** Scales the capacitance of single varactors by name. */
  readonly varactors?: Readonly<Record<string, number>>;
  /**
   * One board of the lot whose layout and reels `seed` fixes. At a `spread` of 1 its varactors differ by up to 5 % and
   * their knees by 3 %, its coils by 3 %, its losses by 10 %, and its pads and vias by 5 %.
   */
  readonly ofLot?: { readonly board: number; readonly spread: number };
  /** Changes the bias on its way to the board. */
  readonly wiring?: (bias: Volts) => Volts;
}

/** Skyworks' SPICE parameters: CJO and CP in pF, VJ, M, and the series resistance. */
const SMV1233 = { cjo: 4.21, vj: 11.87, m: 6.43, cp: 0.7, ohms: 1.2 };
const SMV1234 = { cjo: 8.75, vj: 2.3, m: 1.1, cp: 1.2, ohms: 0.8 };

export function independentBoard({
  seed = 1,
  layout = 1,
  ageing = 0,
  coils = {},
  varactors = {},
  ofLot = { board: 0, spread: 0 },
  wiring = (bias) => bias,
}: Build = {}): TwoPort {
  const random = generator(seed);
  const draw = (from: number, to: number) => from + (to - from) * random();
  const ofBoard = generator(7919 * seed + 104729 * ofLot.board);
  const within = (tolerance: number) => 1 + ofLot.spread * tolerance * (2 * ofBoard() - 1);
  const coil = (name: string, nanohenries: number) => {
    const scale = (coils[name] ?? 1) * within(0.03);
    const henries = 1e-9 * nanohenries * draw(0.95, 1.05) * (1 + ageing * draw(-0.01, 0.01)) * scale;
    const [q, farads] = [(draw(38, 60) * within(0.1)) / (1 + 0.15 * ageing), draw(30e-15, 90e-15)];
    return (w: number) =>
      inv(add(inv([(Math.sqrt(w * 2e9 * Math.PI) * henries) / q + 0.03, w * henries]), [0, w * farads]));
  };
  const varactor = ({ cjo, vj, m, cp, ohms }: typeof SMV1233, at: number) => {
    const area = draw(0.92, 1.08) * (1 + ageing * draw(0.03, 0.09)) * (varactors[`C${at + 1}`] ?? 1) * within(0.05);
    const [knee, ripple, phase] = [draw(0.85, 1.15) * within(0.03), draw(0.01, 0.04), draw(0, 6)];
    const [loss, lead] = [ohms * draw(0.8, 1.3) * within(0.1) * (1 + 0.3 * ageing), draw(1.3e-9, 1.7e-9)];
    return (w: number, reverse: number, warmth: number): Complex => {
      const volts = Math.max(reverse, -0.4);
      const law = cjo / (1 + (volts * knee) / vj) ** m + cp;
      const farads = 1e-12 * area * warmth * law * (1 + ripple * Math.sin(phase + 2.5 * Math.log(1.5 + volts)));
      return [loss * (0.75 + 0.5 * Math.exp(-volts / 4)), w * lead - 1 / (w * farads)];
    };
  };
  const reactive = (from: number, to: number) => {
    const value = layout * draw(from, to) * within(0.05);
    return (w: number): Complex => [0, w * value];
  };
  const track = (ohms: number, from: number, to: number) => {
    const seconds = layout * draw(from, to);
    return (w: number) => line(ohms, w * seconds, 5e7 * seconds * Math.sqrt(w / 6e9));
  };
  const launch = () => {
    const [pin, pad, feed] = [reactive(0.05e-9, 0.2e-9), reactive(20e-15, 80e-15), track(draw(46, 54), 20e-12, 90e-12)];
    return (w: number) => [series(pin(w)), shunt(pad(w)), feed(w)];
  };
  const [det, p1, s2, esd] = [coil("L_DET", 2.7), coil("L_p1", 7.5), coil("L_s2", 2.7), coil("L_ESD", 15)];
  const [c1, c2, c3] = [SMV1233, SMV1234, SMV1233].map(varactor);
  const pads = [0, 1, 2, 3].map(() => reactive(60e-15, 220e-15));
  const vias = [0, 1, 2, 3].map(() => reactive(0.08e-9, 0.3e-9));
  const [inner, outer] = [track(75, 1e-12, 5e-12), track(75, 1e-12, 5e-12)];
  const [input, output, leak] = [launch(), launch(), reactive(5e-15, 30e-15)];
  const block = (w: number): Complex => [0.1, w * 0.2e-9 * layout - layout / (w * 100e-12)];
  const choke = (w: number) => add(inv([w * 4e-9, w * 150e-9]), [0, w * 30e-15]);

  return (hz, bias, warmth = 1) => {
    const { U_DC1, U_DC2, U_DC3 } = wiring(bias);
    const w = 2 * Math.PI * hz;
    const toGround = (z: Complex, via: number) => shunt(inv(add(z, vias[via](w))));
    const core = chain(
      ...[shunt(pads[0](w)), series(det(w)), toGround(p1(w), 0), inner(w), series(block(w)), shunt(pads[1](w))],
      ...[toGround(c1(w, U_DC1, warmth), 1), series(s2(w)), shunt(pads[2](w)), series(c2(w, U_DC1 - U_DC2, warmth))],
      ...[shunt(choke(w)), toGround(c3(w, U_DC3, warmth), 2), outer(w), toGround(esd(w), 3), shunt(pads[3](w))],
    );
    return scattering(chain(...input(w), bridged(core, leak(w)), ...output(w).reverse()));
  };
}
