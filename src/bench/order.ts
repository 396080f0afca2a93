import type { Bias } from "../base/bias.js";
import { groupBy } from "../base/group-by.js";
import type { Board } from "../board/board.js";

/** The nearest-neighbour tour is quadratic, and only scattered states gain from it. */
const MOST_FOR_TOUR = 400;

/** The states in an order that switches each polarity as seldom as it can, and otherwise keeps the travel from `start` low. */
export function orderStates({ controls }: Board, states: readonly Bias[], start?: Bias): Bias[] {
  const polarities = controls.map(
    (control) => (bias: Bias) => Number(bias[control] < 0 !== (start?.[control] ?? 0) < 0),
  );
  const voltages = controls.map((control) => (bias: Bias) => bias[control]);
  const distance = (a: Bias | undefined, b: Bias): number =>
    controls.reduce((total, control) => total + Math.abs((a?.[control] ?? 0) - b[control]), 0);
  const travel = (from: Bias | undefined, path: readonly Bias[]): number =>
    path.reduce((total, bias, at) => total + distance(path[at - 1] ?? from, bias), 0);

  const ordered: Bias[] = [];
  for (const group of serpentine(states, polarities)) {
    const from = ordered.at(-1) ?? start;
    const snake = serpentine(group, voltages).flat();
    const paths = [snake, snake.toReversed(), ...(group.length <= MOST_FOR_TOUR ? [tour(from, snake, distance)] : [])];
    const lengths = paths.map((path) => travel(from, path));
    for (const bias of paths[lengths.indexOf(Math.min(...lengths))]) ordered.push(bias);
  }
  return ordered;
}

/** Groups by each key in turn, running through every key's values up and down alternately, as a plough does. */
function serpentine(states: readonly Bias[], keys: readonly ((bias: Bias) => number)[]): Bias[][] {
  let groups = [[...states]];
  for (const key of keys) {
    groups = groups.flatMap((group, turn) => {
      const byValue = groupBy(group, key);
      return [...byValue].sort(([a], [b]) => (turn % 2 === 0 ? a - b : b - a)).map(([, same]) => same);
    });
  }
  return groups;
}

type Distance = (a: Bias | undefined, b: Bias) => number;

function tour(from: Bias | undefined, states: readonly Bias[], distance: Distance): Bias[] {
  const left = [...states];
  const path: Bias[] = [];
  while (left.length > 0) {
    const distances = left.map((bias) => distance(path.at(-1) ?? from, bias));
    path.push(...left.splice(distances.indexOf(Math.min(...distances)), 1));
  }
  return path;
}
