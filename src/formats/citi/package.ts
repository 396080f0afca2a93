import { givenOptions } from "../columns/given-options.js";
import { halvesOf, pairTraces, parseHeading, type Trace } from "../columns/headings.js";
import type { PairFormat } from "../columns/option-line.js";
import { OTHER_SWEEP } from "../columns/option-line.js";
import { impedancesIn, type PortColumn, portOfTitle } from "../columns/port-columns.js";
import { networkFromTable } from "../columns/table.js";
import { checkLimit, type Reading, refuse, type Source } from "../text/source.js";

export interface CitiPackage {
  name: string;
  readonly comments: string[];
  readonly variables: { name: string; count: number; line: number }[];
  /** One for each variable. */
  readonly lists: Float64Array[];
  readonly data: { title: string; format: string; line: number }[];
  /** One for each of `data`, in pairs. The last variable changes fastest. */
  readonly arrays: Float64Array[];
}

const FORMATS = new Map<string, PairFormat>(
  Object.entries({ RI: "RI", MAGANGLE: "MA", MA: "MA", DBANGLE: "DB" } as const),
);

/** A network for each combination of the variables other than frequency. */
export function* packageReadings(source: Source, citi: CitiPackage, labelled: boolean): Generator<Reading> {
  const { variables, lists, data, arrays, comments } = citi;
  const { traces, portColumns } = tracesOf(source, citi);
  const pairing = pairTraces(source, data[0].line, traces);
  const axis = checkedAxis(source, citi);
  const points = variables[axis].count;
  const strides = variables.map((_, at) => variables.slice(at + 1).reduce((product, { count }) => product * count, 1));
  const states = (strides[0] * variables[0].count) / points;
  checkLimit(source, null, "states", states);
  const width = 1 + 2 * data.length;
  for (let state = 0; state < states; state++) {
    const first = Math.floor(state / strides[axis]) * strides[axis] * points + (state % strides[axis]);
    const values = new Float64Array(points * width);
    for (let point = 0; point < points; point++) {
      const from = 2 * (first + point * strides[axis]);
      values[point * width] = lists[axis][point];
      for (const [at, array] of arrays.entries())
        values.set(array.subarray(from, from + 2), point * width + 1 + 2 * at);
    }
    const table = { ...pairing, values, width, comments, lines: [], hzPerUnit: 1, ohms: givenOptions(source).ohms };
    const network = networkFromTable(source, {
      ...table,
      impedances: (ports) => impedancesIn(source, table, portColumns, ports),
    });
    const swept = variables.map(({ name, count }, at) => [name, lists[at][Math.floor(first / strides[at]) % count]]);
    const label = labelled ? citi.name : "";
    yield { network, comments, label, variables: Object.fromEntries(swept.filter((_, at) => at !== axis)) };
  }
}

/** Which variable is the frequency. */
function checkedAxis(source: Source, { variables, lists, data, arrays }: CitiPackage): number {
  const axis = variables.findIndex(({ name }) => /^(?:.*\.)?freq(?:uency)?$/i.test(name));
  if (variables.length === 0) refuse(source, null, "no VAR is the frequency.");
  if (axis < 0) refuse(source, variables[0].line, OTHER_SWEEP, "unsupported-data");
  const unlisted = variables[lists.length];
  if (unlisted) refuse(source, unlisted.line, `the values of ${unlisted.name} are not in the file.`);
  const infinite = variables.find((_, at) => !lists[at].every(Number.isFinite));
  if (infinite) refuse(source, infinite.line, `a value of ${infinite.name} is not a finite number.`);
  const missing = data[arrays.length];
  if (missing) refuse(source, missing.line, `the file is cut short: ${missing.title} has no block of values.`);
  return axis;
}

function tracesOf(source: Source, { data }: CitiPackage): { traces: Trace[]; portColumns: PortColumn[] } {
  if (data.length === 0) refuse(source, null, "it declares no DATA.");
  const traces: Trace[] = [];
  const portColumns: PortColumn[] = [];
  for (const [index, { title, format }] of data.entries()) {
    const at = 1 + 2 * index;
    const known = FORMATS.get(format);
    const port = portOfTitle(title);
    // A one-port's only array may be called just "S" or "S[1]".
    const heading = parseHeading(title.replace(/^S(?:\[1\])?$/i, "S11"));
    const part = /^(?:MAG|DB)$/.test(format) ? "mag" : "other";
    if (port !== undefined && known) portColumns.push({ port, at, format: known });
    else if (heading && known) traces.push(...halvesOf(title, heading, at, known));
    else traces.push({ title, heading: heading && { ...heading, part }, at });
  }
  return { traces, portColumns };
}
