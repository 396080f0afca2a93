export function meanOf(values: Iterable<number>): number {
  let [total, count] = [0, 0];
  for (const value of values) [total, count] = [total + value, count + 1];
  return total / count;
}
