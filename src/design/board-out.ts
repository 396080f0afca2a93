import { formatQuantity } from "../base/units.js";
import { InputError } from "../findings/errors.js";
import type { Decoupling, DecouplingPoint } from "./decoupling-result.js";
import { netlistOf } from "./designed-parts.js";
import { partValue, REALISTIC } from "./reactance.js";

/** The board is swept at least this far to either side of its design frequency. */
const SWEEP_SHARE = 0.1;

/**
 * Returns the text of a board file called `name`, which holds the stages and L-sections of one `point` of a `design`
 * as fixed parts. Throws `InputError` if that point was not solved.
 */
export function designBoardFile(design: Decoupling, point: DecouplingPoint, name: string): string {
  const { hz, stages, matching, bandwidth } = point;
  const at = formatQuantity(hz, "Hz");
  if (!point.solved) throw new InputError(`There is no design at ${at} to write as a board: ${point.problem}.`);
  const { parts, antenna, radio } = netlistOf(design.ports, stages, matching);
  const lines = parts.map(({ name, x, nodes }) => {
    const { henries, farads } = partValue(x, hz);
    const [type, value, loss] =
      henries === null
        ? ["capacitor", formatQuantity(farads as number, "F", 9), `rs: ${REALISTIC.capacitorOhms}`]
        : ["inductor", formatQuantity(henries, "H", 9), `q: ${REALISTIC.q}`];
    const keys = [`type: ${type}`, `nodes: [${nodes.join(", ")}]`, `value: ${value.replace(" ", "")}`];
    return `  ${name}: { ${[...keys, ...(design.realistic ? [loss] : [])].join(", ")} }`;
  });
  // Two ports cannot stand on a node that no part touches, so a path with no series part gets a wire.
  const ports = radio.map((node, n) => {
    if (node !== antenna[n]) return node;
    lines.push(`  wire${n + 1}: { type: resistor, nodes: [${node}, radio${n + 1}], value: 0.0001 }`);
    return `radio${n + 1}`;
  });
  const hertz = (value: number): string => formatQuantity(value, "Hz", 12).replace(" ", "");
  const [from, to] = [bandwidth?.fromHz ?? hz, bandwidth?.toHz ?? hz];
  const what = point.network === "none" ? "no decoupling" : stages.map(({ kind }) => kind).join(", ");
  return [
    `name: ${JSON.stringify(name)}`,
    `description: Designed for ${at} with ${what} and an L-section for each element`,
    `ports: [${[...ports, ...antenna].join(", ")}]`,
    `start: ${hertz(Math.min(from, hz * (1 - SWEEP_SHARE)))}`,
    `stop: ${hertz(Math.max(to, hz * (1 + SWEEP_SHARE)))}`,
    `bands: ["tuned=${hertz(from)}:${hertz(to)}"]`,
    "parts:",
    ...lines,
    "",
  ].join("\n");
}
