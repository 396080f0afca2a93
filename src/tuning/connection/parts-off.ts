import type { Board } from "../../board/board.js";
import type { VoltageRange } from "../../board/bounds.js";
import type { Part, TunablePart } from "../../board/parts.js";
import { tunablePartsOf } from "../../board/tunables.js";
import { type Finding, finding } from "../../findings/finding.js";
import type { NetlistFit } from "../../model/circuit/netlist-fit.js";
import { fittedValues } from "../../model/circuit/values.js";
import type { FitData } from "../../model/fit-data.js";
import type { FittedValue } from "../../model/fitted.js";
import { type LoadCurve, nominalCurve } from "../../model/loads.js";

type Value = Omit<FittedValue, "confoundedWith">;

/** Tolerances and ageing stay well within this factor of the board file's value. An antenna blurs the parts near it. */
const MOST_FACTOR = { bare: 1.6, antennaOn: 1.9 };
const MOST_SWING = 1.3;
/** What tracks and pads can add to a small part, by its unit. */
const LAYOUT: Record<string, number> = { H: 2.2e-9, F: 0.7e-12, Ω: 2 };
/** An element that keeps less than this share of its tuning range is not being tuned. */
const LEAST_TUNING = 0.35;
/** Wrong parts that a fit would not reach from the board file's value: another decade, an open and a short. */
const WRONG_FACTORS = [0.003, 0.1, 1 / 3, 3, 10, 300];

/** The part that a fit puts furthest beyond what tolerances and layout explain. `board` is as its file describes it. */
export function partOff(board: Board, fitted: FitData, { posed, estimate }: NetlistFit): Finding | undefined {
  const values = fittedValues(posed.unknowns, estimate);
  const { curves } = posed.build(estimate.x);
  const elements = tunablePartsOf(board).map((part, v) => tuningOf(part, curves[v], fitted.ranges[v]));
  const dead = elements.find(({ swings }) => swings.every((swing) => swing < LEAST_TUNING));
  if (dead) return finding("dead-control", { controls: dead.controls, part: dead.name });
  const ofElements = elements
    // A capacitance in series or in parallel, such as an antenna's, changes an element's size but not both of its swings.
    .filter(({ swings }) => swings.every((swing) => !(Math.abs(Math.log(swing)) < Math.log(MOST_SWING))))
    .map(({ name, nominal, got }) => ({ name, unit: "F", nominal, fitted: got, uncertainty: 0 }));
  const ofFixed = board.parts.flatMap((part) => {
    const [nominal, value] = [mainValue(part), values.find(({ name }) => name === part.name)];
    return nominal !== undefined && value ? [{ ...value, nominal }] : [];
  });
  const factor = fitted.z0.length < board.ports.length ? MOST_FACTOR.antennaOn : MOST_FACTOR.bare;
  const [worst] = [...ofElements, ...ofFixed]
    .filter((value) => isFarOff(value, factor))
    .sort((a, b) => sizeOf(b) - sizeOf(a));
  return (
    worst && finding("part-off", { part: worst.name, unit: worst.unit, nominal: worst.nominal, fitted: worst.fitted })
  );
}

/** An element's largest capacitance, and its swings in C and in 1/C as shares of the board file's. */
function tuningOf(
  part: TunablePart,
  curve: LoadCurve,
  { minVolts, maxVolts }: VoltageRange,
): { name: string; controls: string[]; nominal: number; got: number; swings: number[] } {
  // A capacitor that takes either sign is largest at 0 V.
  const ends = [Math.max(minVolts, 0), maxVolts];
  const [wanted, got] = [nominalCurve(part), curve].map((law) => ends.map((at) => law(at).farads));
  const swings = [1, -1].map(
    (power) => (got[0] ** power - got[1] ** power) / (wanted[0] ** power - wanted[1] ** power),
  );
  const controls = (part.kind === "bank" ? [part.control] : [part.cathode, part.anode]).filter((name) => name !== null);
  const top = wanted.indexOf(Math.max(...wanted));
  return { name: part.name, controls, nominal: wanted[top], got: got[top], swings };
}

/** The board with each of its parts in turn made far too small or too large. */
export function wrongBoards(board: Board): Board[] {
  return board.parts.flatMap((part, at) =>
    WRONG_FACTORS.flatMap((factor) => {
      const wrong = scaled(part, factor);
      return wrong ? [{ ...board, parts: board.parts.with(at, wrong) }] : [];
    }),
  );
}

function sizeOf({ fitted, nominal }: Value): number {
  return Math.abs(Math.log(fitted / nominal));
}

function isFarOff(value: Value, factor: number): boolean {
  const { unit, nominal, fitted, uncertainty } = value;
  const byLayout = fitted > nominal && fitted - nominal < LAYOUT[unit];
  return sizeOf(value) > Math.max(Math.log(factor), (3 * uncertainty) / fitted) && !byLayout;
}

function mainValue(part: Part): number | undefined {
  if (part.kind === "inductor") return part.henries;
  if (part.kind === "capacitor") return part.farads;
  return part.kind === "resistor" ? part.ohms : undefined;
}

function scaled(part: Part, factor: number): Part | undefined {
  if (part.kind === "inductor") return { ...part, henries: factor * part.henries, srfHz: undefined };
  if (part.kind === "capacitor") return { ...part, farads: factor * part.farads };
  return part.kind === "resistor" ? { ...part, ohms: factor * part.ohms } : undefined;
}
