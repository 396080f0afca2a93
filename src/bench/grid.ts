import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { type Bias, type Board, varactorsOf } from "../model/board.js";
import { linear } from "../spacing.js";
import { suggest } from "../suggest.js";
import { parseQuantity } from "../units.js";
import { biasFromAcross, explainViolation, violated } from "./limits.js";

const DEFAULT_STEPS = 3;

/** Volts per control voltage or varactor: a list, or text such as "0:12:5" (from, to, count), "0,1" or "5". */
export type Axes = Readonly<Record<string, string | readonly number[] | undefined>>;

export interface Grid {
  readonly states: Bias[];
  /** How many combinations were illegal, and left out. */
  readonly skipped: number;
  /** The control voltages that no axis determines, which stay at 0 V. */
  readonly held: string[];
}

/** Every legal combination of the axes. With none, each varactor goes through its range in three steps. */
export function grid(board: Board, axes: Axes): Grid {
  const given = Object.entries(axes).flatMap(([name, axis]) => (axis === undefined ? [] : [axisOf(board, name, axis)]));
  const { chosen, held } = given.length > 0 ? withHeldControls(board, given) : { chosen: defaultAxes(board), held: [] };
  const total = chosen.reduce((count, { volts }) => count * volts.length, 1);
  if (total > LIMITS.states) throw new InputError(`That grid has ${total} states; the limit for a run is 1,000,000.`);

  const states: Bias[] = [];
  let firstRefusal: string | undefined;
  for (let number = 0; number < total; number++) {
    const known: Record<string, number> = Object.fromEntries(held.map((control) => [control, 0]));
    const across: Record<string, number> = {};
    let stride = total;
    for (const { name, volts } of chosen) {
      stride /= volts.length;
      (board.controls.includes(name) ? known : across)[name] = volts[Math.floor(number / stride) % volts.length];
    }
    const bias = tidy(biasFromAcross(board, across, known));
    const varactor = violated(board, bias);
    if (!varactor) states.push(bias);
    else
      firstRefusal ??= `${explainViolation(varactor, bias)} Or sweep ${varactor.name} directly: --set ${varactor.name}=0:${varactor.maxVolts}:6.`;
  }
  if (states.length === 0) {
    throw new InputError(`${total > 1 ? `None of the grid's ${total} states is legal. ` : ""}${firstRefusal}`);
  }
  return { states, skipped: total - states.length, held };
}

/** An axis fixes the difference between two sides, where null is ground. */
interface Axis {
  readonly name: string;
  readonly volts: readonly number[];
  readonly sides: readonly [string | null, string | null];
}

/** A value that is wrong whatever the other axes do is a mistake, not a corner to skip. */
function axisOf(board: Board, name: string, axis: string | readonly number[]): Axis {
  const volts = typeof axis === "string" ? parseAxis(name, axis) : axis;
  const varactors = varactorsOf(board);
  const own = varactors.find((varactor) => varactor.name === name);
  if (own) {
    const beyond = volts.find((value) => !(value >= 0 && value <= own.maxVolts));
    if (beyond === undefined) return { name, volts, sides: [own.cathode, own.anode] };
    throw new InputError(`Cannot put ${beyond} V across ${name} (allowed: 0 to ${own.maxVolts} V reverse).`);
  }
  if (!board.controls.includes(name)) {
    const known = [...board.controls, ...varactors.map((varactor) => varactor.name)];
    throw new InputError(`Board ${board.name} has no control voltage or varactor "${name}". ${suggest(name, known)}`);
  }
  const grounded = varactors.filter(({ cathode, anode }) => [cathode, anode].every((side) => !side || side === name));
  for (const value of volts) {
    const varactor = violated({ ...board, parts: grounded }, { [name]: value });
    if (varactor) throw new InputError(explainViolation(varactor, { [name]: value }));
  }
  return { name, volts, sides: [name, null] };
}

function parseAxis(name: string, text: string): number[] {
  const refuse = (): never => {
    throw new InputError(`${name}=${text}: expected volts as 5, a list as 0,1.5,3, or from:to:count as 0:12:5.`);
  };
  const volts = (part: string): number => parseQuantity(part, "V") ?? refuse();
  const range = text.split(":");
  if (range.length === 1) return text.split(text.includes(";") ? ";" : ",").map(volts);
  if (range.length !== 3 || !/^\s*0*[1-9]\d*\s*$/.test(range[2])) refuse();
  const [from, to, count] = [volts(range[0]), volts(range[1]), Number(range[2])];
  if (count > LIMITS.states) throw new InputError(`${name}=${text}: the limit for a run is 1,000,000 states.`);
  if (count === 1 && from !== to)
    throw new InputError(`${name}=${text}: the last number is a count, and one value cannot span a range.`);
  return linear(from, to, count);
}

/** Ties sides together, and says whether they were still free of each other. */
function createTies(): (sides: Axis["sides"]) => boolean {
  const parents = new Map<string | null, string | null>();
  const root = (side: string | null): string | null => (parents.has(side) ? root(parents.get(side) ?? null) : side);
  return ([a, b]) => root(a) !== root(b) && Boolean(parents.set(root(a), root(b)));
}

function withHeldControls(board: Board, chosen: Axis[]): { chosen: Axis[]; held: string[] } {
  const tie = createTies();
  const surplus = chosen.find(({ sides }) => !tie(sides));
  if (surplus) {
    const others = chosen.filter((axis) => axis !== surplus).map(({ name }) => name);
    throw new InputError(`${surplus.name} already follows from ${others.join(", ")}. Leave one of them out.`);
  }
  return { chosen, held: board.controls.filter((control) => tie([control, null])) };
}

function defaultAxes(board: Board): Axis[] {
  const tie = createTies();
  const varactors = varactorsOf(board);
  return varactors
    .filter(({ cathode, anode }) => tie([cathode, anode]))
    .map(({ name, cathode, anode }) => {
      const sharing = varactors.filter((other) => other.cathode === cathode && other.anode === anode);
      const most = Math.min(...sharing.map(({ maxVolts }) => maxVolts));
      return { name, volts: linear(0, most, DEFAULT_STEPS), sides: [cathode, anode] };
    });
}

/** Drops the binary dust of sums such as 0.1 + 0.2, so that equal voltages compare equal. */
function tidy(bias: Bias): Bias {
  return Object.fromEntries(
    Object.entries(bias).map(([control, volts]) => [control, Math.round(volts * 1e10) / 1e10 + 0]),
  );
}
