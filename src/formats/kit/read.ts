import { dirname, isAbsolute, join } from "node:path";
import { z } from "zod";
import { quantity } from "../../base/quantity.js";
import { InputError, messageOf } from "../../findings/errors.js";
import {
  type Definition,
  definedStandard,
  type Kit,
  knownStandard,
  type Reflects,
  type StandardName,
} from "../../rf/correction/standard.js";
import { isComplete, type Network } from "../../rf/network.js";
import { readNetwork } from "../read.js";
import { parseYaml } from "../yaml/read.js";

export type { Kit };

/** Data sheets print these in scaled units, and a bare 49.43 is a slip that would otherwise pass. */
const scaled = (most: number, example: string): z.ZodNumber => {
  const message = `implausibly large: write it in SI units, as in ${example}`;
  return z.number().min(-most, message).max(most, message);
};
const offset = {
  file: z.string().min(1),
  delay: quantity("s", scaled(1e-6, "29.2ps")),
  loss: z.number().refine((value) => value === 0 || value > 1e6, "write it in Ω/s, as in 2.2e9"),
  z0: quantity("Ω", z.number().positive()),
};
const standard = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z
    .strictObject({ ...offset, ...shape })
    .partial()
    .refine((keys) => !("file" in keys) || Object.keys(keys).length === 1, "give a file or a definition, not both")
    .optional();
const reflects = {
  open: standard({
    c0: quantity("F", scaled(1e-10, "49.43fF")),
    c1: scaled(1e-19, "-310.13e-27"),
    c2: scaled(1e-28, "23.17e-36"),
    c3: scaled(1e-37, "-0.16e-45"),
  }),
  short: standard({
    l0: quantity("H", scaled(1e-7, "2.08pH")),
    l1: scaled(1e-16, "-108.54e-24"),
    l2: scaled(1e-25, "2.17e-33"),
    l3: scaled(1e-34, "-0.01e-42"),
  }),
  load: standard({ ohms: quantity("Ω", z.number().positive()) }),
};
const kitSchema = z.strictObject({
  name: z.string().optional(),
  ...reflects,
  thru: standard({}),
  port2: z.strictObject(reflects).optional(),
});

/**
 * Reads the kit file at `path`, and the files that it names, through `readFile`. Returns each standard's S-parameters at
 * the `frequencies`, in hertz. With no path, and for what the file leaves out, the standards are ideal. Throws an
 * `InputError` that names the file if it is malformed, or if a measured standard does not cover the frequencies.
 */
export async function readKit(
  path: string | undefined,
  frequencies: Float64Array,
  readFile: (path: string) => Promise<Uint8Array>,
): Promise<Kit> {
  const kit = path === undefined ? {} : parseYaml(await readFile(path), path, kitSchema);
  const resolve = async (name: StandardName, entry: Definition & { file?: string } = {}): Promise<Network> => {
    if (entry.file === undefined || path === undefined) return definedStandard(name, entry, frequencies);
    const file = isAbsolute(entry.file) ? entry.file : join(dirname(path), entry.file);
    const network = readNetwork(await readFile(file), file);
    try {
      const ports = name === "thru" ? 2 : 1;
      if (network.z0.length !== ports || !isComplete(network)) throw new Error(`It must be a whole ${ports}-port.`);
      return knownStandard(name, network, frequencies);
    } catch (error) {
      throw new InputError(`${file} cannot define the ${name}. ${messageOf(error)}`);
    }
  };
  const port = async (defined: typeof kit.port2): Promise<Reflects> => ({
    short: await resolve("short", defined?.short ?? kit.short),
    open: await resolve("open", defined?.open ?? kit.open),
    load: await resolve("load", defined?.load ?? kit.load),
  });
  const first = await port(undefined);
  return { ports: [first, kit.port2 ? await port(kit.port2) : first], thru: await resolve("thru", kit.thru) };
}
