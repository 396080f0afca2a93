import { z } from "zod";
import { messageOf } from "../errors.js";
import { parseYaml } from "../formats/yaml.js";
import { LIMITS } from "../limits.js";
import { quantity } from "../quantity.js";
import { parseBand, STANDARD_BANDS } from "../tuning/bands.js";
import { type Board, varactorsOf } from "./board.js";
import { nodeName, partSchema } from "./part-schema.js";
import { GROUND, type Part } from "./parts.js";

type Complaint = [path: (string | number)[], message: string];

const MAX_PARTS = 200;
const hertz = quantity("Hz", z.number().positive());
const band = z.string().transform((text, context) => {
  try {
    return parseBand(text);
  } catch (error) {
    context.addIssue({ code: "custom", message: messageOf(error) });
    return z.NEVER;
  }
});

export const boardSchema = z
  .strictObject({
    name: z.string().min(1),
    description: z.string().nullish(),
    ports: z.array(nodeName).min(1).max(LIMITS.ports).describe("The node of each port, radio side first"),
    radioPorts: z.int().positive().optional().describe("How many ports face the radio; half of them by default"),
    start: hertz.default(690e6).describe("Where sweeps start unless told otherwise"),
    stop: hertz.default(2.7e9).describe("Where sweeps stop unless told otherwise"),
    bands: z.array(band).optional().describe("B20, B20-UL, WLAN, or a band of your own: ISM=863MHz:870MHz"),
    parts: z.record(z.string().regex(/^\w+$/, "a part's name takes letters, digits and _ only"), partSchema),
  })
  .transform((file, context): Board => {
    const parts = Object.entries(file.parts).map(([name, part]): Part => ({ ...part, name }));
    const sides = varactorsOf({ ports: [], parts }).flatMap(({ cathode, anode }) => [cathode, anode]);
    const board: Board = {
      name: file.name,
      description: file.description ?? "",
      ports: file.ports,
      radioPorts: file.radioPorts ?? Math.ceil(file.ports.length / 2),
      controls: [...new Set(sides)].filter((side) => side !== null).sort(naturalOrder),
      startHz: file.start,
      stopHz: file.stop,
      bands:
        file.bands ??
        STANDARD_BANDS.filter(({ ranges }) => ranges.every((r) => r.startHz >= file.start && r.stopHz <= file.stop)),
      parts,
    };
    for (const [path, message] of complaints(board)) context.addIssue({ code: "custom", path, message });
    return board;
  });

export function parseBoard(bytes: Uint8Array, file: string): Board {
  return parseYaml(bytes, file, boardSchema);
}

function* complaints(board: Board): Generator<Complaint> {
  const varactors = varactorsOf(board);
  if (board.stopHz <= board.startHz) yield [["stop"], "must lie above start"];
  if (board.radioPorts > board.ports.length) yield [["radioPorts"], `the board has only ${board.ports.length} ports`];
  if (varactors.length > LIMITS.varactors) {
    yield [["parts"], `${varactors.length} varactors are more than the limit of ${LIMITS.varactors}`];
  }
  if (board.parts.length > MAX_PARTS) {
    yield [["parts"], `${board.parts.length} parts are more than the limit of ${MAX_PARTS}`];
    return;
  }
  const ends = board.parts.flatMap(({ nodes }) => nodes);
  for (const [index, port] of board.ports.entries()) {
    if (port === GROUND) yield [["ports", index], "a port cannot be the ground node"];
    else if (!ends.includes(port)) yield [["ports", index], `no part is connected to node "${port}"`];
  }
  const wired = reachable(
    [GROUND, ...board.ports],
    board.parts.map(({ nodes }) => nodes),
  );
  for (const { name, kind, nodes } of board.parts) {
    const path = ["parts", name, "nodes"];
    const loose = nodes.find((node) => node !== GROUND && !board.ports.includes(node) && count(ends, node) === 1);
    if (nodes[0] === nodes[1]) yield [path, `both ends are on node "${nodes[0]}"`];
    // A line with a free end is an open stub; any other part with one is a typing slip.
    else if (loose && kind !== "line") yield [path, `nothing else is connected to node "${loose}"`];
    else if (!wired.has(nodes[0])) yield [path, "it has no path to a port or to ground"];
    if (board.controls.includes(name)) yield [["parts", name], "a part cannot share its name with a control voltage"];
  }
  const pinned = reachable(
    [GROUND],
    varactors.map(({ cathode, anode }) => [cathode ?? GROUND, anode ?? GROUND]),
  );
  for (const { name, cathode } of varactors) {
    if (cathode !== null && !pinned.has(cathode)) {
      yield [["parts", name, "cathode"], `no chain of varactors ties ${cathode} to ground, so it has no limits`];
    }
  }
}

function reachable(from: readonly string[], links: readonly (readonly string[])[]): Set<string> {
  const reached = new Set(from);
  for (const node of reached) {
    for (const link of links) if (link.includes(node)) for (const end of link) reached.add(end);
  }
  return reached;
}

function count(list: readonly string[], wanted: string): number {
  return list.filter((item) => item === wanted).length;
}

function naturalOrder(a: string, b: string): number {
  const padded = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(9, "0"));
  return padded(a) < padded(b) ? -1 : 1;
}
