import { GROUND, type Part } from "../src/board/parts.js";
import { fixedNetwork } from "../src/model/solver.js";
import { terminateMatrix } from "../src/rf/cascade.js";
import { entry, type Matrix, matrixOf } from "../src/rf/matrix.js";
import { matrixAt, type Network, networkOf, sameFrequencies, Z0 } from "../src/rf/network.js";
import { STANDARDS } from "./standards.js";

/** Each launch has an inductive pin and a capacitive pad. The two are soldered a little differently. */
const LAUNCHES = [
  { henries: 0.35e-9, farads: 0.22e-12 },
  { henries: 0.38e-9, farads: 0.2e-12 },
];
const TRACK_OHMS = 49.5;
/** Microstrip on FR-4, at 1 GHz. */
const LOSS_DB_PER_SECOND = 4e8;

/** What the same fixture can hold in place of the board. The lines are a quarter wave at 1.7 GHz and at 800 MHz. */
export const FIXTURE_STANDARDS = {
  "fixture-thru": STANDARDS.thru,
  "fixture-open": STANDARDS.open,
  "fixture-short": STANDARDS.short,
  "fixture-line": (frequencies: Float64Array) => networkOfParts([track("plug", "pad", 147e-12)], frequencies),
  "fixture-line-2": (frequencies: Float64Array) => networkOfParts([track("plug", "pad", 312e-12)], frequencies),
};

/** A test board's launches and tracks, between each of the analyser's cables and the board. */
export class Fixture {
  private halves: Network[] = [];

  /** `seconds` is the delay of the track on each side. With none, there is no fixture. */
  constructor(private readonly seconds = 0) {}

  /** The two-port as the cables see it. */
  around(network: Network): Network {
    if (this.seconds === 0) return network;
    const { frequencies } = network;
    if (!this.halves[0] || !sameFrequencies(this.halves[0].frequencies, frequencies)) {
      this.halves = LAUNCHES.map(({ henries, farads }) =>
        networkOfParts(
          [
            { kind: "inductor", name: "pin", nodes: ["plug", "launch"], henries },
            { kind: "capacitor", name: "launch", nodes: ["launch", GROUND], farads },
            track("launch", "pad", this.seconds),
          ],
          frequencies.slice(),
        ),
      );
    }
    return networkOf(frequencies, network.z0, (point) => {
      const halves = this.halves.map((half) => matrixAt(half, point));
      // Both halves as one four-port: the two plugs, and then the two pads.
      const both: Matrix = matrixOf(4, 4, (row, column) =>
        row % 2 === column % 2 ? entry(halves[row % 2], row >> 1, column >> 1) : [0, 0],
      );
      return terminateMatrix(both, matrixAt(network, point));
    });
  }
}

function track(from: string, to: string, delaySeconds: number): Part {
  const lossDb = LOSS_DB_PER_SECOND * delaySeconds;
  return { kind: "line", name: "track", nodes: [from, to], ohms: TRACK_OHMS, delaySeconds, lossDb };
}

function networkOfParts(parts: readonly Part[], frequencies: Float64Array): Network {
  const at = fixedNetwork({ ports: ["plug", "pad"], parts });
  return networkOf(frequencies, [Z0, Z0], (_, hz) => at(hz));
}
