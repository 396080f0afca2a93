import { z } from "zod";
import { quantity } from "../base/quantity.js";
import { suggest } from "../base/suggest.js";
import { CATALOGUE } from "./catalogue.js";
import type { CapacitanceLaw, Varactor } from "./parts.js";
import { notNegative, positive, small, smallPositive } from "./quantity-schemas.js";
import { approach, bits, controlName, nodes, refusalIn, restCode, side } from "./value-schemas.js";

/** A MEMS capacitor's limit as a share of its pull-in voltage: by default, and the most that leaves room for a source's error. */
const PULL_IN_SHARE = { usual: 0.9, most: 0.99 };

const PART_NAMES = Object.keys(CATALOGUE).join(", ");

const tableRow = z.tuple([notNegative("V"), smallPositive("F")]);
const parasitics = {
  rs: notNegative("Ω").optional().describe("Series resistance"),
  ls: small("H").optional().describe("Series inductance"),
};

const varactorFields = z.strictObject({
  type: z.literal("varactor"),
  nodes,
  cathode: side.describe("The control voltage on its cathode, or gnd"),
  anode: side.describe("The control voltage on its anode, or gnd"),
  maxVolts: positive("V").optional().describe("The most reverse voltage allowed; by default the part's rating"),
  part: z.string().optional().describe(`One of ${PART_NAMES}`),
  cjo: smallPositive("F").optional(),
  vj: positive("V").optional(),
  m: positive("").optional(),
  cp: small("F").optional(),
  table: z.array(tableRow).min(2).optional().describe("Rows of [volts, C]"),
  pair: z.boolean().optional().describe("Two such diodes back to back, with the bias on their common node"),
  ...parasitics,
});

const varactor = varactorFields.transform((file, context) => {
  const refuse = refusalIn(context);
  const partName = file.part?.toUpperCase();
  const listed = Object.entries(CATALOGUE).find(([name]) => name === partName?.replace(/-.*/, ""))?.[1];
  if (partName && !listed) return refuse("part", `unknown part. ${suggest(partName, Object.keys(CATALOGUE))}`);
  const law = lawOf(file, listed?.law);
  if (typeof law === "string") return refuse(file.table ? "table" : "type", law);
  const maxVolts = file.maxVolts ?? listed?.maxVolts;
  if (maxVolts === undefined) return refuse("maxVolts", "missing: give the most reverse voltage that it may see");
  if (listed && maxVolts > listed.maxVolts)
    return refuse("maxVolts", `the ${partName} is rated for ${listed.maxVolts} V`);
  if ("volts" in law && (law.volts[0] !== 0 || law.volts[law.volts.length - 1] < maxVolts)) {
    return refuse("table", `must run from 0 V to at least ${maxVolts} V`);
  }
  if (file.cathode === file.anode) return refuse("cathode", "name the control voltage on its cathode or its anode");
  const diodes = file.pair ? 2 : 1;
  return {
    kind: file.type,
    nodes: file.nodes,
    law: file.pair ? halved(law) : law,
    seriesOhms: diodes * (file.rs ?? listed?.seriesOhms ?? 0),
    seriesHenries: diodes * (file.ls ?? listed?.seriesHenries ?? 0),
    cathode: file.cathode,
    anode: file.anode,
    maxVolts,
  };
});

/** The C(V) law that the keys give, or what is wrong with them. */
function lawOf(file: z.output<typeof varactorFields>, listed: CapacitanceLaw | undefined): CapacitanceLaw | string {
  const anyParameter = [file.cjo, file.vj, file.m, file.cp].some((value) => value !== undefined);
  if (file.table) {
    const volts = file.table.map(([value]) => value);
    if (anyParameter) return "give either a table or cjo, vj and m, not both";
    if (volts.some((value, row) => row > 0 && value <= volts[row - 1])) return "its voltages must rise";
    return { volts, farads: file.table.map(([, farads]) => farads) };
  }
  if (listed && !anyParameter) return listed;
  const base = listed && "cjo" in listed ? listed : undefined;
  const { cjo = base?.cjo, vj = base?.vj, m = base?.m, cp = base?.cp ?? 0 } = file;
  if (cjo === undefined || vj === undefined || m === undefined)
    return "a varactor needs a part, a table, or cjo, vj and m";
  return { cjo, vj, m, cp };
}

/** The law of two equal diodes in series. */
function halved(law: CapacitanceLaw): CapacitanceLaw {
  if ("cjo" in law) return { ...law, cjo: law.cjo / 2, cp: law.cp / 2 };
  return "farads" in law ? { ...law, farads: law.farads.map((farads) => farads / 2) } : law;
}

/** The keys of a capacitor that has no polarity. */
const unpolarised = z.strictObject({
  nodes,
  control: controlName.describe("The control voltage on one side"),
  reference: side.describe("The control voltage on the other side, or gnd"),
  c0: smallPositive("F").describe("Capacitance at 0 V"),
  minVolts: quantity("V", z.number().nonpositive()).optional().describe("The most negative voltage allowed"),
  approach: approach.optional(),
  ...parasitics,
});

function unpolarisedPart(
  file: z.output<typeof unpolarised>,
  law: CapacitanceLaw,
  [minVolts, maxVolts]: readonly number[],
  context: z.core.$RefinementCtx,
): Omit<Varactor, "name"> {
  const refuse = refusalIn(context);
  if (file.control === file.reference) return refuse("reference", "must differ from control");
  if (minVolts < -maxVolts) return refuse("minVolts", `must not lie below -${maxVolts} V`);
  const { nodes, control: cathode, reference: anode, rs: seriesOhms = 0, ls: seriesHenries = 0, approach } = file;
  const part = { nodes, law, seriesOhms, seriesHenries, cathode, anode, minVolts, maxVolts };
  return { kind: "varactor", ...part, ...(approach && { approach }) };
}

const bst = unpolarised
  .extend({
    type: z.literal("bst"),
    um: positive("V").describe("Um in C = c0 / (1 + (U/Um)²)^(1/3)"),
    maxVolts: positive("V").describe("The most voltage allowed, of either sign"),
  })
  .transform((file, context) => {
    const { c0, um, maxVolts, minVolts = -maxVolts } = file;
    return unpolarisedPart(file, { c0, um }, [minVolts, maxVolts], context);
  });

const mems = unpolarised
  .extend({
    type: z.literal("mems"),
    pullIn: positive("V").describe("The voltage at which it snaps shut"),
    cp: small("F").default(0).describe("Fixed capacitance in parallel"),
    maxVolts: positive("V").optional().describe("The most voltage allowed; 90 % of pullIn by default"),
  })
  .transform((file, context) => {
    const { c0, pullIn, cp } = file;
    const share = (factor: number): number => Number((factor * pullIn).toPrecision(10));
    const { minVolts = 0, maxVolts = share(PULL_IN_SHARE.usual) } = file;
    if (maxVolts > share(PULL_IN_SHARE.most)) {
      return refusalIn(context)("maxVolts", `must stay below pull-in: at most ${share(PULL_IN_SHARE.most)} V`);
    }
    return unpolarisedPart(file, { c0, pullIn, cp }, [minVolts, maxVolts], context);
  });

const bank = z
  .strictObject({
    type: z.literal("bank"),
    nodes,
    control: controlName.describe("The control that takes its code"),
    bits,
    base: small("F").describe("Capacitance at code 0"),
    step: smallPositive("F").describe("Capacitance per code"),
    rest: restCode.default(0),
    ron: notNegative("Ω").default(0).describe("Resistance of each bit's switch"),
    ...parasitics,
  })
  .transform(({ type, nodes, control, bits, rest, base, step, ron, rs = 0, ls = 0 }, context) => {
    if (rest >= 2 ** bits) return refusalIn(context)("rest", `must be a code from 0 to ${2 ** bits - 1}`);
    const values = { baseFarads: base, stepFarads: step, switchOhms: ron, seriesOhms: rs, seriesHenries: ls };
    return { kind: type, nodes, control, bits, rest, ...values };
  });

/** One entry under `parts` in a board file. */
export const partSchema = z.discriminatedUnion("type", [
  z
    .strictObject({ type: z.literal("resistor"), nodes, value: positive("Ω") })
    .transform(({ type, nodes, value }) => ({ kind: type, nodes, ohms: value })),
  z
    .strictObject({
      type: z.literal("inductor"),
      nodes,
      value: smallPositive("H"),
      q: positive("").optional().describe("Quality factor, the same at all frequencies; lossless by default"),
      srf: positive("Hz").optional().describe("Self-resonant frequency"),
    })
    .transform(({ type, nodes, value, q, srf }) => ({ kind: type, nodes, henries: value, q, srfHz: srf })),
  z
    .strictObject({
      type: z.literal("capacitor"),
      nodes,
      value: smallPositive("F"),
      rs: notNegative("Ω").optional().describe("Series resistance"),
    })
    .transform(({ type, nodes, value, rs }) => ({ kind: type, nodes, farads: value, seriesOhms: rs })),
  z
    .strictObject({
      type: z.literal("line"),
      nodes,
      z0: positive("Ω").default(50),
      delay: positive("s"),
      loss: notNegative("dB").optional().describe("Loss at 1 GHz"),
    })
    .transform(({ type, nodes, z0, delay, loss }) => ({
      kind: type,
      nodes,
      ohms: z0,
      delaySeconds: delay,
      lossDb: loss,
    })),
  z
    .strictObject({
      type: z.literal("network"),
      nodes,
      file: z.string().min(1).describe("A two-port file, such as a vendor's .s2p, by its path from the board file"),
    })
    .transform(({ nodes, file }) => ({ kind: "network" as const, nodes, file })),
  varactor,
  bst,
  mems,
  bank,
]);
