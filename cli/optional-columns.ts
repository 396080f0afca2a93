/** Leaves out those of the `optional` columns that have only their heading. */
export function withoutEmpty<Cell>([headings, ...rows]: readonly Cell[][], optional: readonly Cell[]): Cell[][] {
  const isShown = (at: number): boolean => !optional.includes(headings[at]) || rows.some((row) => row[at] !== "");
  return [headings, ...rows].map((row) => row.filter((_, at) => isShown(at)));
}
