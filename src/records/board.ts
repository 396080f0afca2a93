import { z } from "zod";
import { LIMITS } from "../base/size-limits.js";
import { byName, list, number, numbers, positive, shape, text } from "./fields.js";
import { band } from "./network.js";

export const bits = z.int().min(1).max(LIMITS.bits);
export const voltageRange = { minVolts: number, maxVolts: number };
const code = z.int().nonnegative();
/** Against hysteresis, the control comes to every state from this side. */
const approach = z.enum(["below", "above"]).optional();
const twoTerminal = { name: text, nodes: z.tuple([text, text]).readonly() };

const part = z.discriminatedUnion("kind", [
  shape({ ...twoTerminal, kind: z.literal("resistor"), ohms: number }),
  shape({
    ...twoTerminal,
    /** ωL·(1/Q + j), in parallel with the capacitance that resonates with it at `srfHz`. */
    kind: z.literal("inductor"),
    henries: number,
    q: number.optional(),
    /** Q is `q` at 1 GHz and grows with this power of the frequency: 0.5 for the skin effect. By default it is constant. */
    qExponent: number.optional(),
    srfHz: number.optional(),
  }),
  shape({ ...twoTerminal, kind: z.literal("capacitor"), farads: number, seriesOhms: number.optional() }),
  shape({
    ...twoTerminal,
    /** A transmission line over ground, from one node to the other. */
    kind: z.literal("line"),
    ohms: number,
    delaySeconds: number,
    /** At 1 GHz; it grows with the square root of frequency. */
    lossDb: number.optional(),
  }),
  shape({
    ...twoTerminal,
    /** A diode, BST or MEMS capacitor: C(V) in series with a resistance and the package's inductance. */
    kind: z.literal("varactor"),
    law: z.union([
      shape({ cjo: number, vj: number, m: number, cp: number }),
      shape({ volts: list(number, 2), farads: list(positive, 2) }),
      shape({ c0: positive, um: positive }),
      shape({ c0: positive, pullIn: positive, cp: number }),
    ]),
    seriesOhms: number,
    seriesHenries: number,
    /** The control voltages on its two sides, or null for ground. The reverse voltage is cathode − anode. */
    cathode: text.nullable(),
    anode: text.nullable(),
    /** That voltage may run from `minVolts`, which is 0 unless the part takes either sign, to `maxVolts`. */
    minVolts: z.number().nonpositive().optional(),
    maxVolts: positive,
    approach,
  }),
  shape({
    ...twoTerminal,
    /** C = base + code·step, made of one switched capacitor per bit, behind a common resistance and inductance. */
    kind: z.literal("bank"),
    control: text,
    bits,
    rest: code,
    baseFarads: number,
    stepFarads: number,
    /** In series with each bit's capacitor. */
    switchOhms: number,
    seriesOhms: number,
    seriesHenries: number,
  }),
  shape({
    ...twoTerminal,
    /** A two-port over ground, from a vendor's file. */
    kind: z.literal("network"),
    file: text,
    frequencies: list(number, 1),
    /** In 50 Ω, laid out as `Network.s`. */
    s: numbers,
  }).refine((each) => each.s.length === 8 * each.frequencies.length, "its trace has the wrong size"),
]);

export type Part = z.infer<typeof part>;

const declaredRange = shape({
  ...voltageRange,
  plus: text,
  minus: text.nullable(),
  /** Set for a code, whose range then counts codes. */
  bits: bits.optional(),
  rest: code.optional(),
  approach,
});

/** The values that a board file allows for a control, or for the difference of two. */
export interface DeclaredRange extends z.infer<typeof declaredRange> {}

export const board = shape({
  name: z.string().min(1),
  description: text,
  /** The nodes that have a 50 Ω port to ground. */
  ports: list(text, 1, LIMITS.ports),
  parts: list(part, 0, 1000),
  /** The first this many ports face the radio and the others the antenna. A run of only these has the antenna on. */
  radioPorts: z.int().positive(),
  /** The names of the controls, in natural order. `controlOf` says what values each takes. */
  controls: list(text, 0, 2 * LIMITS.varactors),
  startHz: positive,
  stopHz: positive,
  bands: list(band),
  /** By the name of a band: what its entries must reach for a built board to pass. */
  bandLimits: byName(shape({ reflectionDb: number.optional(), gainDb: number.optional() })).optional(),
  /** The file's `controls`, then its `limits`. On a board with no parts, they are all that is known. */
  declared: list(declaredRange, 0, 100).optional(),
});

/** A board file, parsed. Plain data: every run stores the board that it was measured on. */
export interface Board extends z.infer<typeof board> {}

const biasScale = shape({
  ...voltageRange,
  stepVolts: number,
  offsetVolts: number,
  /** The bench file's `gain`, which the step already includes; 1 if left out. */
  gain: number.optional(),
  /** For an offset-binary DAC: the count that gives 0 V. The register then takes this plus the signed code. */
  zeroCount: number.optional(),
});
export const biasScales = byName(biasScale);

/** The voltages that one bias channel can make: 0 at code 0, else offset + step × code, mirrored for negative ones. */
export interface BiasScale extends z.infer<typeof biasScale> {}
/** A scale per control voltage. */
export type BiasScales = z.infer<typeof biasScales>;
