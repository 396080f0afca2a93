import { z } from "zod";
import { quantity } from "../quantity.js";
import { suggest } from "../suggest.js";
import type { Unit } from "../units.js";
import { CATALOGUE } from "./catalogue.js";
import { type CapacitanceLaw, GROUND } from "./parts.js";

const isGround = (name: string): boolean => /^(0|gnd|ground)$/i.test(name);
const positive = (unit: Unit): z.ZodType<number, number | string> => quantity(unit, z.number().positive());
const notNegative = (unit: Unit): z.ZodType<number, number | string> => quantity(unit, z.number().nonnegative());
/** A bare 4.7 is in farads or henries, which nobody means. */
const small = (unit: "F" | "H"): z.ZodType<number, number | string> =>
  quantity(
    unit,
    z
      .number()
      .nonnegative()
      .max(0.01, `implausibly large: add a unit, as in 4.7${unit === "F" ? "pF" : "nH"}`),
  );
const smallPositive = (unit: "F" | "H"): z.ZodType<number, number | string> =>
  small(unit).refine((value) => value > 0, "must be above zero");

export const nodeName = z
  .union([z.string().min(1), z.number()])
  .transform((name) => (isGround(String(name)) ? GROUND : String(name)));
const nodes = z.tuple([nodeName, nodeName]).describe("The two nodes that it joins; gnd is ground");
const side = z
  .union([z.string().regex(/^[A-Za-z]\w*$/, "a control voltage's name takes letters, digits and _ only"), z.literal(0)])
  .default(GROUND)
  .transform((name) => (isGround(String(name)) ? null : String(name)));

const varactorFields = z.strictObject({
  type: z.literal("varactor"),
  nodes,
  cathode: side.describe("The control voltage on its cathode, or gnd"),
  anode: side.describe("The control voltage on its anode, or gnd"),
  maxVolts: positive("V").optional().describe("The most reverse voltage allowed; by default the part's rating"),
  part: z
    .string()
    .optional()
    .describe(`One of ${Object.keys(CATALOGUE).join(", ")}`),
  cjo: smallPositive("F").optional(),
  vj: positive("V").optional(),
  m: positive("").optional(),
  cp: small("F").optional(),
  table: z
    .array(z.tuple([notNegative("V"), smallPositive("F")]))
    .min(2)
    .optional()
    .describe("Rows of [volts, C]"),
  rs: notNegative("Ω").optional().describe("Series resistance"),
  ls: small("H").optional().describe("Series inductance"),
});

const varactor = varactorFields.transform((file, context) => {
  const refuse = (key: string, message: string): never => {
    context.addIssue({ code: "custom", path: [key], message });
    return z.NEVER;
  };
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
  return {
    kind: file.type,
    nodes: file.nodes,
    law,
    seriesOhms: file.rs ?? listed?.seriesOhms ?? 0,
    seriesHenries: file.ls ?? listed?.seriesHenries ?? 0,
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
  varactor,
]);
