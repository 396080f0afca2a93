import { dot } from "./dot.js";

type Vector = readonly number[];

/** The share of a hull's size below which a distance is rounding. */
const ROUNDING = 1e-11;
const MOST_STEPS = 200;

const minus = (a: Vector, b: Vector): number[] => a.map((value, axis) => value - b[axis]);
const length = (a: Vector): number => Math.sqrt(dot(a, a));

/**
 * The point of the convex hull of `points` that lies nearest to `target`, by Wolfe's algorithm (1976). It needs no
 * facets, so the hull may be a line or a plane in a space of any dimension.
 */
export function nearestInHull(points: readonly Vector[], target: Vector): number[] {
  let corral: Corner[] = [{ offset: minus(points[0], target), weight: 1 }];
  let offset = corral[0].offset;
  for (let step = 0; step < MOST_STEPS; step++) {
    let [farthest, least] = [points[0], Infinity];
    for (const point of points) {
      const height = dot(point, offset);
      if (height < least) [farthest, least] = [point, height];
    }
    const next = minus(farthest, target);
    if (dot(offset, minus(offset, next)) <= ROUNDING * length(offset) * length(next)) break;
    corral = settled([...corral, { offset: next, weight: 0 }]);
    const nearer = target.map((_, axis) => corral.reduce((sum, each) => sum + each.weight * each.offset[axis], 0));
    if (!(length(nearer) < length(offset))) break;
    offset = nearer;
    if (corral.length > target.length) break;
  }
  return target.map((value, axis) => value + offset[axis]);
}

/** A point as seen from the target, and its weight in the nearest point so far. */
interface Corner {
  readonly offset: Vector;
  readonly weight: number;
}

/** Moves the weights towards the nearest point of the corners' plane, and drops each corner whose weight reaches 0 on the way. */
function settled(corners: readonly Corner[]): Corner[] {
  const wanted = affineWeights(corners.map(({ offset }) => offset));
  const room = corners.map(({ weight }, at) => (wanted[at] < 0 ? weight / (weight - wanted[at]) : 1));
  const share = Math.min(...room);
  const moved = corners.map(({ offset, weight }, at) => ({ offset, weight: weight + share * (wanted[at] - weight) }));
  return share < 1 ? settled(moved.toSpliced(room.indexOf(share), 1)) : moved;
}

/** The weights, together 1, of the point nearest to the origin in the plane through some points, by Gram–Schmidt. */
function affineWeights([first, ...others]: readonly Vector[]): number[] {
  const weights = [1, ...others.map(() => 0)];
  const basis: { edge: Vector; made: Vector }[] = [];
  let rest = first;
  for (const [at, point] of others.entries()) {
    // `made` says how much of each point an edge is made of.
    let [edge, made] = [minus(point, first), weights.map((_, index) => Number(index === at + 1) - Number(index === 0))];
    for (const earlier of basis) {
      const along = dot(edge, earlier.edge) / dot(earlier.edge, earlier.edge);
      [edge, made] = [less(edge, along, earlier.edge), less(made, along, earlier.made)];
    }
    if (!(length(edge) > ROUNDING * length(point))) continue;
    basis.push({ edge, made });
    const along = dot(rest, edge) / dot(edge, edge);
    rest = less(rest, along, edge);
    for (const index of weights.keys()) weights[index] -= along * made[index];
  }
  return weights;
}

function less(a: Vector, factor: number, b: Vector): number[] {
  return a.map((value, axis) => value - factor * b[axis]);
}

/** In how many directions some points spread by more than `thickness`: 1 along a line, 2 in a plane. */
export function dimensionOf(points: readonly Vector[], thickness: number): number {
  let rests = points.map((point) => minus(point, points[0]));
  for (let dimension = 0; ; dimension++) {
    const longest = rests.reduce((most, rest) => (length(rest) > length(most) ? rest : most));
    if (!(length(longest) > thickness)) return dimension;
    rests = rests.map((rest) => less(rest, dot(rest, longest) / dot(longest, longest), longest));
  }
}
