/** A reading further than this from what was expected replaces the old knowledge; a nearer one is averaged in. */
const SURPRISE_VOLTS = 0.02;
const WEIGHT = 0.25;
/** Below this voltage, and within this difference, an error says nothing about the gain. */
const [LEAST_LEVER_VOLTS, NOISE_VOLTS] = [0.4, 0.005];

interface Point {
  readonly volts: number;
  readonly error: number;
}

/** By how much a channel's settled readings have differed from its setpoints, across its range. */
export class ReadingErrors {
  /** Twice the mean scatter of repeated readings. */
  noiseVolts = 0;
  /** One point for 0 V, and one per volt or so. */
  private readonly points = new Map<number, Point>([[0, { volts: 0, error: 0 }]]);
  private readonly seen = new Set<number>();

  /** The expected reading less the setpoint: interpolated between known points, and beyond them as a gain error. */
  at(volts: number): number {
    let below: Point | undefined;
    let above: Point | undefined;
    let furthest: Point = { volts: 0, error: 0 };
    for (const point of this.points.values()) {
      if (point.volts === volts) return point.error;
      if (point.volts < volts && point.volts > (below?.volts ?? -Infinity)) below = point;
      if (point.volts > volts && point.volts < (above?.volts ?? Infinity)) above = point;
      if (Math.abs(point.volts) > Math.abs(furthest.volts)) furthest = point;
    }
    if (below && above) {
      return below.error + ((above.error - below.error) * (volts - below.volts)) / (above.volts - below.volts);
    }
    const nearest = below ?? above ?? furthest;
    const lever = Math.abs(nearest.volts) >= LEAST_LEVER_VOLTS ? nearest : furthest;
    if (Math.abs(lever.volts) < LEAST_LEVER_VOLTS) return nearest.error;
    return nearest.error + (beyond(lever.error - this.at(0), NOISE_VOLTS) * (volts - nearest.volts)) / lever.volts;
  }

  learn(volts: number, reading: number): void {
    const key = Math.sign(volts) * Math.ceil(Math.abs(volts)) + 0;
    const expected = this.at(volts);
    const surprise = reading - volts - expected;
    const familiar = this.seen.has(key) && Math.abs(surprise) <= SURPRISE_VOLTS;
    if (familiar) this.noiseVolts += WEIGHT * (2 * Math.abs(surprise) - this.noiseVolts);
    this.points.set(key, { volts, error: expected + (familiar ? WEIGHT : 1) * surprise });
    this.seen.add(key);
  }
}

/** The part of a value that lies outside ±`band`. */
export function beyond(value: number, band: number): number {
  return Math.sign(value) * Math.max(0, Math.abs(value) - band);
}
