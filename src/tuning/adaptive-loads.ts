import { add, type Complex, conjugate, divide, magnitude, multiply, ONE, scale, subtract } from "../rf/complex.js";

/** A VSWR of 9. */
export const ANY_LOAD = 0.8;
/** Where any load is served, so are those within a VSWR of 2 of the table's antennas, which may lie beyond `ANY_LOAD`. */
const NEAR_ANTENNAS = 1 / 3;
const COUNTS = { region: 600, nearAntennas: 150 };
/** A measured antenna can reflect a little more than it gets. */
const MOST_REFLECTION = 0.98;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/**
 * Reflections that stand for the loads to be served: any in |Γ| ≤ 0.8, and those near the `antennas`. With `around`,
 * only those that reflect at most so much against an antenna, or against one on its way from a scenario to another.
 */
export function loadsToServe(antennas: readonly Complex[], around?: number): Complex[] {
  if (around !== undefined) return near(antennas, around, COUNTS.region);
  return [...disc(ANY_LOAD, COUNTS.region), ...near(antennas, NEAR_ANTENNAS, COUNTS.nearAntennas)];
}

/** Points that each stand for an equal area: the sunflower's spiral. */
function disc(radius: number, count: number): Complex[] {
  return Array.from({ length: count }, (_, at) =>
    scale([Math.cos(at * GOLDEN_ANGLE), Math.sin(at * GOLDEN_ANGLE)], radius * Math.sqrt((at + 0.5) / count)),
  );
}

function near(antennas: readonly Complex[], radius: number, count: number): Complex[] {
  if (antennas.length === 0) return [];
  return disc(radius, count).map((offset, at) => {
    const [from, to] = [at, Math.floor(at / antennas.length)].map((index) => antennas[index % antennas.length]);
    const between = add(from, scale(subtract(to, from), (at * Math.SQRT2) % 1));
    const centre = scale(between, Math.min(1, MOST_REFLECTION / magnitude(between)));
    // A lossless two-port that matches `centre` shows this load as `offset`, so the load is passive too.
    return divide(add(centre, offset), add(ONE, multiply(conjugate(centre), offset)));
  });
}
