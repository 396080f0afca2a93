import { LIMITS } from "../base/size-limits.js";
import { type Board, hasNetlist, varactorsOf } from "./board.js";
import { controlOf, isCode } from "./controls.js";
import { limitsOf, stateBounds } from "./limits.js";
import { GROUND, isDiode } from "./parts.js";
import { tunablePartsOf, tunablesOf } from "./tunables.js";

/** What is wrong, and the keys in the board file that lead to it. */
export type Complaint = [path: (string | number)[], message: string];

const MAX_PARTS = 200;

/** What makes a board unusable although each of its keys is valid. */
export function* complaints(board: Board): Generator<Complaint> {
  const tunables = tunablesOf(board).length;
  if (board.stopHz <= board.startHz) yield [["stop"], "must lie above start"];
  if (board.radioPorts > board.ports.length) yield [["radioPorts"], `the board has only ${board.ports.length} ports`];
  if (tunables > LIMITS.varactors) {
    const [key, what] = hasNetlist(board) ? ["parts", "tunable parts"] : ["controls", "controls"];
    yield [[key], `${tunables} ${what} are more than the limit of ${LIMITS.varactors}`];
  } else if (board.parts.length > MAX_PARTS) {
    yield [["parts"], `${board.parts.length} parts are more than the limit of ${MAX_PARTS}`];
  } else if (!hasNetlist(board) && tunables === 0) {
    yield [["parts"], "missing: give the netlist under parts, or the ranges of the controls under controls"];
  } else {
    if (hasNetlist(board)) yield* netlistComplaints(board);
    yield* controlComplaints(board);
  }
}

function* netlistComplaints(board: Board): Generator<Complaint> {
  const links = board.parts.map(({ nodes }) => nodes);
  const ends = links.flat();
  for (const [index, port] of board.ports.entries()) {
    if (port === GROUND) yield [["ports", index], "a port cannot be the ground node"];
    else if (!ends.includes(port)) yield [["ports", index], `no part is connected to node "${port}"`];
  }
  const isEndOfOne = (node: string): boolean => ends.indexOf(node) === ends.lastIndexOf(node);
  const wired = reachable([GROUND, ...board.ports], links);
  for (const { name, kind, nodes } of board.parts) {
    const path = ["parts", name, "nodes"];
    const loose = nodes.find((node) => node !== GROUND && !board.ports.includes(node) && isEndOfOne(node));
    if (nodes[0] === nodes[1]) yield [path, `both ends are on node "${nodes[0]}"`];
    // A line with a free end is an open stub; any other part with one is a typing slip.
    else if (loose && kind !== "line") yield [path, `nothing else is connected to node "${loose}"`];
    else if (!wired.has(nodes[0])) yield [path, "it has no path to a port or to ground"];
    if (board.controls.includes(name)) yield [["parts", name], "a part cannot share its name with a control"];
  }
}

function* controlComplaints(board: Board): Generator<Complaint> {
  const links = limitsOf(board).map(({ plus, minus }) => [plus ?? GROUND, minus ?? GROUND]);
  const pinned = reachable([GROUND], links);
  for (const part of varactorsOf(board)) {
    const path = ["parts", part.name, isDiode(part) ? "cathode" : "control"];
    const { cathode, anode } = part;
    if ([cathode, anode].some((side) => side !== null && isCode(board, side))) {
      yield [path, "this part needs a voltage, and its control takes a code"];
    } else if (cathode !== null && !pinned.has(cathode)) {
      yield [path, `no chain of varactors ties ${cathode} to ground, so it has no limits`];
    }
  }
  for (const part of tunablePartsOf(board)) {
    if (part.kind !== "bank") continue;
    const control = controlOf(board, part.control);
    if (control.kind === "code" && (control.bits !== part.bits || control.rest !== part.rest)) {
      yield [["parts", part.name, "control"], `the banks on ${part.control} must have the same bits and rest`];
    }
  }
  for (const { plus, minus } of board.declared ?? []) {
    if (minus !== null && [plus, minus].some((name) => isCode(board, name))) {
      yield [["limits"], `${plus} - ${minus} holds a code, and only voltages can be limited against each other`];
    } else if (hasNetlist(board) && isCode(board, plus)) {
      yield [["controls", plus], "a bank sets the range of its code itself: leave this out"];
    }
  }
  if (stateBounds(board).isEmpty) yield [["limits"], "no state keeps all of the board's ranges and limits at once"];
}

function reachable(from: readonly string[], links: readonly (readonly string[])[]): Set<string> {
  const reached = new Set(from);
  for (const node of reached) {
    for (const link of links) if (link.includes(node)) for (const end of link) reached.add(end);
  }
  return reached;
}
