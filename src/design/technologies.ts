import { linear } from "../base/spacing.js";
import { type Board, hasNetlist } from "../board/board.js";
import { capacitance, type Part, type TunablePart, type Varactor } from "../board/parts.js";
import { type Tunable, tunablesOf, voltsAt } from "../board/tunables.js";
import { InputError } from "../findings/errors.js";
import { nominalCurve } from "../model/loads.js";
import { type BandCoverage, type CoverageOptions, coverage } from "./coverage.js";
import { nominalStates } from "./tuner-states.js";

// Tuning ranges, quality factors and switch resistances are from the survey in chapter 3 of Y. Chen's dissertation
// (Hannover, 2017). Each analogue kind is given the best that the survey allows it.

/** Where each kind has its Q. */
const Q_HZ = 1e9;
const BANK_BITS = 5;

/** The least and the most capacitance of the part that is replaced. */
type Range = readonly [least: number, most: number];
type Replace = (part: TunablePart, range: Range) => TunablePart;

const TECHNOLOGIES: Readonly<Record<string, Replace>> = {
  "diode, 3 : 1, Q = 60": analogue(60, 8, (c0) => ({ cjo: c0, vj: 1, m: 0.5, cp: 0 })),
  "BST, 3 : 1, Q = 100": analogue(100, 30, (c0) => ({ c0, um: 30 / Math.sqrt(26) })),
  "MEMS, 1.5 : 1, Q = 200": analogue(200, 60, (c0) => ({ c0, pullIn: 60, cp: 0 })),
  "bank, MEMS switches of 1 Ω": bank(1),
  "bank, PIN switches of 3 Ω": bank(3),
  "bank, FET switches of 5 Ω": bank(5),
};

export interface TechnologyCoverage {
  readonly technology: string;
  readonly bands: readonly BandCoverage[];
}

/** The coverage of a board as it is, and then with all its tunable parts made in each technology. */
export function compareTechnologies(board: Board, options: CoverageOptions = {}): TechnologyCoverage[] {
  if (!hasNetlist(board)) throw new InputError(`Board ${board.name} has no parts that could be exchanged.`);
  const boards = Object.entries(TECHNOLOGIES).map(([name, replace]) => [name, rebuilt(board, replace)] as const);
  return [["as it is", board] as const, ...boards].map(([technology, each]) => ({
    technology,
    bands: coverage(nominalStates(each), options),
  }));
}

/** Each new part gets a control of its own, named after it. */
function rebuilt(board: Board, replace: Replace): Board {
  const tunables = tunablesOf(board);
  const parts = board.parts.map((part): Part => {
    const found = tunables.find((tunable) => tunable.part === part);
    return found?.part ? replace(found.part, rangeOf(found, found.part)) : part;
  });
  return { ...board, parts, controls: tunables.map(({ name }) => name), declared: undefined };
}

function rangeOf(tunable: Tunable, part: TunablePart): Range {
  const curve = nominalCurve(part);
  const farads = linear(0, 1, 65).map((fraction) => curve(voltsAt(tunable, fraction)).farads);
  return [Math.min(...farads.filter((value) => value > 0)), Math.max(...farads)];
}

/** A part whose range has the same geometric middle as the one that it replaces. */
function analogue(q: number, maxVolts: number, lawOf: (c0: number) => Varactor["law"]): Replace {
  return ({ name, nodes, seriesHenries }, [least, most]) => {
    const middle = Math.sqrt(least * most);
    const law = lawOf(middle / Math.sqrt(capacitance(lawOf(1), maxVolts)));
    const seriesOhms = 1 / (2 * Math.PI * Q_HZ * middle * q);
    return { kind: "varactor", name, nodes, law, seriesOhms, seriesHenries, cathode: name, anode: null, maxVolts };
  };
}

/** A bank can be built for any range, so it spans that of the part which it replaces. */
function bank(switchOhms: number): Replace {
  return ({ name, nodes, seriesHenries }, [least, most]) => ({
    ...{ kind: "bank", name, nodes, control: name, bits: BANK_BITS, rest: 0, switchOhms, seriesOhms: 0, seriesHenries },
    baseFarads: least,
    stepFarads: (most - least) / (2 ** BANK_BITS - 1),
  });
}
