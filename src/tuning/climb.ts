import { dot } from "../numerics/dot.js";

export interface Point {
  readonly at: readonly number[];
  readonly value: number;
}

type Height = (at: readonly number[]) => number;
type Sloped = Point & { readonly slope: readonly number[] };

const DIFFERENCE_STEP = 1e-7;
const FIRST_STRIDE = 0.05;
const LONGEST_STRIDE = 0.25;
const MOST_ITERATIONS = 150;
const MOST_TRIALS = 16;

/**
 * The local maximum above `start`, to about `tolerance`. BFGS with a weak Wolfe line search (Lewis and Overton,
 * 2013): unlike a pattern search, it learns the direction of a sharp ridge, where two frequencies take turns at being
 * the worst, and follows it.
 */
export function climb(height: Height, start: readonly number[], tolerance: number): Point {
  let here = withSlope(height, { at: start, value: height(start) });
  const scale = FIRST_STRIDE / Math.max(Math.hypot(...here.slope), 1e-3);
  const inverse = start.map((_, i) => start.map((_, j) => (i === j ? scale : 0)));
  for (let iteration = 0, idle = 0; iteration < MOST_ITERATIONS && idle <= start.length; iteration++) {
    const { slope } = here;
    const next = lineSearch(
      height,
      here,
      inverse.map((row) => dot(row, slope)),
    );
    if (!next) break;
    idle = next.value - here.value < tolerance ? idle + 1 : 0;
    updateInverse(inverse, minus(next.at, here.at), minus(slope, next.slope));
    here = next;
  }
  return here;
}

/** A step that gains enough and after which the slope has eased; else the last that gained, if any. */
function lineSearch(height: Height, from: Sloped, direction: readonly number[]): Sloped | undefined {
  const rise = dot(from.slope, direction);
  if (!(rise > 0)) return undefined;
  const longest = LONGEST_STRIDE / Math.sqrt(dot(direction, direction));
  let [short, long, stride] = [0, Infinity, Math.min(1, longest)];
  let gained: Sloped | undefined;
  for (let trial = 0; trial < MOST_TRIALS; trial++) {
    const at = from.at.map((value, axis) => value + stride * direction[axis]);
    const value = height(at);
    if (value > from.value + 1e-4 * stride * rise) {
      gained = withSlope(height, { at, value });
      if (dot(gained.slope, direction) < 0.7 * rise || stride === longest) break;
      short = stride;
    } else long = stride;
    stride = long === Infinity ? Math.min(3 * stride, longest) : (short + long) / 2;
  }
  return gained;
}

function withSlope(height: Height, { at, value }: Point): Sloped {
  const probe = [...at];
  const slope = [...at];
  // Last axis first: a model's evaluator reuses its work on the varactors before the one that changed.
  for (let axis = at.length - 1; axis >= 0; axis--) {
    probe[axis] += DIFFERENCE_STEP;
    slope[axis] = (height(probe) - value) / DIFFERENCE_STEP;
    probe[axis] = at[axis];
  }
  return { at, value, slope };
}

/** H ← (1 − ρ·s·yᵀ)·H·(1 − ρ·y·sᵀ) + ρ·s·sᵀ, with ρ = 1 / yᵀs */
function updateInverse(inverse: number[][], s: readonly number[], y: readonly number[]): void {
  const curvature = dot(s, y);
  if (!(curvature > 0)) return;
  const hy = inverse.map((row) => dot(row, y));
  const factor = 1 + dot(y, hy) / curvature;
  for (let i = 0; i < s.length; i++) {
    for (let j = 0; j < s.length; j++)
      inverse[i][j] += (factor * s[i] * s[j] - hy[i] * s[j] - s[i] * hy[j]) / curvature;
  }
}

function minus(a: readonly number[], b: readonly number[]): number[] {
  return a.map((value, axis) => value - b[axis]);
}
