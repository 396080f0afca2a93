import { Z0 } from "../rf/network.js";

/** One way to build something at one frequency. */
interface Shape {
  /** Equal where only the values differ. */
  readonly topology: string;
  readonly reactances: readonly number[];
}

/** A solution this many times larger than the smallest one is heading for a pole, and not worth following. */
const OVERSIZE = 10;

export function leastBy<T>(items: readonly T[], cost: (item: T) => number): T {
  const costs = items.map(cost);
  return items[costs.reduce((least, value, at) => (value < costs[least] ? at : least), 0)];
}

/** How far two sets of reactances lie apart along the rim of the Smith chart, where +∞ and −∞ are one point. */
export function separation(a: readonly number[], b: readonly number[]): number {
  if (a.length !== b.length) return Number.POSITIVE_INFINITY;
  return a.reduce((total, x, at) => total + Math.abs(Math.sin(Math.atan(x / Z0) - Math.atan(b[at] / Z0))), 0);
}

/**
 * Picks one solution per frequency: the path with the fewest jumps, and of those the one with the smallest
 * reactances (Viterbi). `joined[point]` says whether that point continues the one before it.
 */
export function smoothestPath<T>(
  solutions: readonly (readonly T[])[],
  joined: readonly boolean[],
  shapeOf: (solution: T) => Shape,
): (T | undefined)[] {
  interface Node {
    readonly solution: T | undefined;
    readonly shape: Shape;
    readonly cost: number;
    readonly before?: Node;
  }
  const nothing: Shape = { topology: "\0", reactances: [] };
  const jumpCost = solutions.length * Math.log(OVERSIZE) + 1;
  let nodes: Node[] = [{ solution: undefined, shape: nothing, cost: 0 }];
  for (const [point, here] of solutions.entries()) {
    const shapes = here.map(shapeOf);
    const sizes = shapes.map(({ reactances }) => Math.hypot(1e-9, ...reactances));
    const smallest = Math.min(...sizes);
    const earlier = nodes;
    const successors = earlier.map(({ shape }) => (joined[point] ? successor(shape, shapes) : undefined));
    nodes = here.flatMap((solution, at) => {
      if (sizes[at] > OVERSIZE * smallest) return [];
      const costs = earlier.map(({ cost }, from) => cost + (successors[from] === shapes[at] ? 0 : jumpCost));
      const cost = Math.min(...costs);
      const before = earlier[costs.indexOf(cost)];
      return [{ solution, shape: shapes[at], cost: cost + Math.log(sizes[at] / smallest), before }];
    });
    if (nodes.length === 0) {
      nodes = [{ solution: undefined, shape: nothing, cost: 0, before: leastBy(earlier, ({ cost }) => cost) }];
    }
  }
  const path: (T | undefined)[] = [];
  for (let node = leastBy(nodes, ({ cost }) => cost); node.before; node = node.before) path.push(node.solution);
  return path.reverse();
}

/** The solution that `shape` turns into, unless one of its reactances passes through infinity on the way. */
function successor(shape: Shape, next: readonly Shape[]): Shape | undefined {
  const alike = next.filter(({ topology }) => topology === shape.topology);
  if (alike.length === 0) return undefined;
  const nearest = leastBy(alike, ({ reactances }) => separation(reactances, shape.reactances));
  return nearest.reactances.some((x, at) => x * shape.reactances[at] < -(Z0 ** 2)) ? undefined : nearest;
}
