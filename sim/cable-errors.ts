import type { Random } from "../src/base/random.js";
import type { Network } from "../src/rf/network.js";
import type { Flaws } from "./flaws.js";

/** The room warms and cools with this period, so the drift stays bounded however long the simulator runs. */
const DRIFT_PERIOD_MINUTES = 20;
/** The second cable drifts the same way, but less. */
const DRIFT_SHARES = [1, 0.6];

/** What the analyser's cables add to a two-port: the residue of their calibration, and a delay that drifts. */
export class CableErrors {
  private readonly start = performance.now();
  /** Of the directivity and the source match of each port: a phase, and a delay that turns it into a ripple. */
  private readonly terms: readonly { readonly phase: number; readonly seconds: number }[];
  private readonly residues = new WeakMap<Float64Array, Float64Array>();

  constructor(
    private readonly flaws: Pick<Flaws, "drift" | "residue" | "echo">,
    private readonly random: Random,
  ) {
    this.terms = Array.from({ length: 4 }, () => ({ phase: 2 * Math.PI * random(), seconds: 1e-9 * random() }));
  }

  /**
   * Changes the network in place to S + D + S·M·S, with the directivities in D and the source matches in M. `axis`
   * holds its frequencies, and must never change, as the terms are kept for it.
   */
  addResidue({ s }: Network, axis: Float64Array): void {
    if (this.flaws.residue === -Infinity) return;
    const terms = this.residueOn(axis);
    const old = new Float64Array(8);
    for (let at = 0; at < s.length; at += 8) {
      for (let index = 0; index < 8; index++) old[index] = s[at + index];
      for (let port = 0; port < 2; port++) {
        s[at + 6 * port] += terms[at + 4 * port];
        s[at + 6 * port + 1] += terms[at + 4 * port + 1];
        const matchRe = terms[at + 4 * port + 2];
        const matchIm = terms[at + 4 * port + 3];
        for (let cell = 0; cell < 4; cell++) {
          const out = 2 * ((cell & 2) + port);
          const back = 2 * (2 * port + (cell & 1));
          const re = old[out] * old[back] - old[out + 1] * old[back + 1];
          const im = old[out] * old[back + 1] + old[out + 1] * old[back];
          s[at + 2 * cell] += re * matchRe - im * matchIm;
          s[at + 2 * cell + 1] += re * matchIm + im * matchRe;
        }
      }
    }
  }

  /** Adds, in place, a reflection off somebody who stands 0.5 to 1.5 m from the antenna, and is somewhere else next time. */
  addEcho({ frequencies, s }: Network, ports: number): void {
    const size = 10 ** (this.flaws.echo / 20);
    for (let port = 0; size > 0 && port < Math.min(2, ports); port++) {
      const [turns, seconds] = [this.random(), 3e-9 + 7e-9 * this.random()];
      for (const [point, hz] of frequencies.entries()) {
        s[8 * point + 6 * port] += size * Math.cos(2 * Math.PI * (turns - hz * seconds));
        s[8 * point + 6 * port + 1] += size * Math.sin(2 * Math.PI * (turns - hz * seconds));
      }
    }
  }

  /** The network behind the delays that the cables have gained by now. */
  drifted(network: Network): Network {
    if (this.flaws.drift === 0) return network;
    const perMinute = (2 * Math.PI) / DRIFT_PERIOD_MINUTES;
    const seconds = (this.flaws.drift / perMinute) * Math.sin((perMinute * (performance.now() - this.start)) / 60_000);
    const s = new Float64Array(network.s.length);
    for (let at = 0; at < s.length; at += 2) {
      const shares = DRIFT_SHARES[(at >> 2) & 1] + DRIFT_SHARES[(at >> 1) & 1];
      const angle = -2 * Math.PI * network.frequencies[at >> 3] * seconds * shares;
      s[at] = network.s[at] * Math.cos(angle) - network.s[at + 1] * Math.sin(angle);
      s[at + 1] = network.s[at] * Math.sin(angle) + network.s[at + 1] * Math.cos(angle);
    }
    return { ...network, s };
  }

  private residueOn(axis: Float64Array): Float64Array {
    const size = 10 ** (this.flaws.residue / 20);
    const terms =
      this.residues.get(axis) ??
      Float64Array.from({ length: 8 * axis.length }, (_, at) => {
        const { phase, seconds } = this.terms[(at >> 1) & 3];
        return size * (at & 1 ? Math.sin : Math.cos)(phase - 2 * Math.PI * axis[at >> 3] * seconds);
      });
    this.residues.set(axis, terms);
    return terms;
  }
}
