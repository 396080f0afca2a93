import { createHash } from "node:crypto";
import { conditionsKey } from "../base/conditions.js";
import { groupBy } from "../base/group-by.js";
import { encodeJson } from "../base/json.js";
import type { Board } from "../board/board.js";
import { numberIn } from "../records/state-values.js";
import { withoutExtension } from "./bias/spelling.js";
import { partsOf } from "./conditions.js";
import { type Family, type PendingState, withoutMeasures } from "./family.js";
import { settingOf } from "./measures.js";

/** The states that will be stored as one run. */
export interface Group extends Family {
  /** A hash of the data, so that measurements imported twice are recognised whatever their files are called. */
  readonly uuid: string;
  readonly title: string;
  readonly board: Board | null;
  /** The value of the swept variables that are no conditions, such as "corner = hot", or nothing. */
  readonly condition: string;
}

type Sweep = Family & Pick<Group, "condition">;

/** `stemOf` gives a file's name without its voltages. */
export function groupsOf(family: Family, board: Board | undefined, stemOf: (file: string) => string): Group[] {
  const on = family.onBoard && board ? board : null;
  return partsOf(family.states).flatMap(({ condition, states: all }) => {
    const sweeps = family.ordered || family.listed ? [all] : splitRepeats(all, stemOf);
    return sweeps.map((states) => {
      states.sort(family.ordered ? (a, b) => a.order - b.order : byBias);
      return groupOn({ ...family, states, condition }, on);
    });
  });
}

function byBias(a: PendingState, b: PendingState): number {
  const outer = Object.keys({ ...a.conditions, ...b.conditions }).find(
    (name) => !Object.is(numberIn(a.conditions, name), numberIn(b.conditions, name)),
  );
  if (outer !== undefined)
    return (a.conditions?.[outer] ?? Number.MAX_VALUE) - (b.conditions?.[outer] ?? Number.MAX_VALUE);
  const differing = Object.keys(a.bias).find((name) => a.bias[name] !== b.bias[name]);
  return differing ? a.bias[differing] - b.bias[differing] : a.file.localeCompare(b.file, "en", { numeric: true });
}

export function groupOn(family: Sweep, board: Board | null): Group {
  const states = family.states.map((state) =>
    !board || family.onBoard
      ? state
      : { ...state, bias: Object.fromEntries(board.controls.map((control) => [control, state.bias[control]])) },
  );
  const title = [titleOf(states), family.condition].filter(Boolean).join(", ");
  return { ...family, states, board, title, uuid: uuidOf({ ...family, states }, board) };
}

/** The group, and if all its states have the same conditions, also as a release that kept none would have stored it. */
export function asEverStored(group: Group): Group[] {
  const keys = new Set(group.states.map(({ conditions }) => conditionsKey(conditions)));
  if (keys.size > 1 || keys.has("")) return [group];
  const states = group.states.map((state) => ({ ...state, conditions: undefined }));
  return [group, { ...group, states, uuid: uuidOf({ ...group, states }, group.board) }];
}

/** The uuids that the same files would have got from an import with no board, which may have sorted their names. */
export function uuidsWithoutBoard(group: Group): string[] {
  const controls = Object.keys(group.states[0].bias);
  const named = controls.map((control, at) => [group.onBoard ? group.statedAs[at] : control, control]);
  return [named, named.toSorted(([a], [b]) => (a < b ? -1 : 1))].map((pairs) => {
    const states = group.states.map((state) => ({
      ...state,
      bias: Object.fromEntries(pairs.map(([name, control]) => [name, state.bias[control]])),
    }));
    return uuidOf({ ...group, states }, null);
  });
}

/**
 * A bias that comes twice suggests several sweeps in one folder, such as dev1 and dev2. They are told apart by what
 * else their names hold, leaving out clock times and any number that only counts the files.
 */
function splitRepeats(states: PendingState[], stemOf: (file: string) => string): PendingState[][] {
  const biases = new Set(states.map(settingOf)).size;
  if (biases === states.length) return [states];
  // If all files have the same voltage, it is a supply voltage and the files are separate devices.
  if (biases === 1) return states.map((state) => [state]);
  const fields = states.map((state) => {
    const parts = withoutMeasures(stemOf(state.file), state)
      .replace(/\d\d[-_.:h]\d\d[-_.:m]\d\d(?![\d])|(?<!\d)\d{6}(?!\d)/g, "")
      .split(/(\d+(?:[.p]\d+)?)/);
    return { parts, biasKey: settingOf(state) };
  });
  const shapes = groupBy(states.keys(), (index) => fields[index].parts.filter((_, at) => at % 2 === 0).join("#"));
  // Names such as a, b and c say nothing about sweeps.
  if (shapes.size === states.length) return [states];
  return [...shapes.values()].flatMap((shape) => {
    const distinct = (key: (index: number) => string): number => new Set(shape.map(key)).size;
    const telling = [...fields[shape[0]].parts.keys()].filter((at) => {
      const counts = distinct((index) => fields[index].parts[at]) === shape.length;
      const followsBias =
        distinct((index) => `${fields[index].biasKey} ${fields[index].parts[at]}`) ===
        distinct((index) => fields[index].biasKey);
      return at % 2 === 1 && !counts && !followsBias;
    });
    const sweeps = groupBy(shape, (index) => telling.map((at) => fields[index].parts[at]).join());
    return [...sweeps.values()].map((sweep) => sweep.map((index) => states[index]));
  });
}

/** The folder and the file's name, or for several files what their names start and end with. */
function titleOf(states: readonly PendingState[]): string {
  const [{ file }] = states;
  let length = file.length;
  for (const other of states) while (!other.file.startsWith(file.slice(0, length))) length--;
  // Whole words only, such as the _25C of dut_2V_25C, which tells the run from that at another temperature.
  const words = withoutExtension(file.slice(length))
    .split(/(?=[_ /])/)
    .slice(1);
  const endings = words.map((_, at) => words.slice(at).join(""));
  const ending = endings.find((each) => states.every((other) => withoutExtension(other.file).endsWith(each))) ?? "";
  const shared = length === file.length ? file : `${file.slice(0, length).replace(/\d[\d.]*$/, "")}*${ending}`;
  return shared
    .split("/")
    .filter((part) => !/^\.*$/.test(part))
    .slice(-2)
    .join("/");
}

/** Changing what goes into this hash would make every import of the same files a second run. */
function uuidOf({ layout, states, condition, fixtures }: Sweep, board: Board | null): string {
  const hash = createHash("sha256");
  hash.update(JSON.stringify([board?.name, board?.parts, layout.z0])).update(layout.frequencies);
  for (const { bias, conditions, digest } of states)
    hash.update(JSON.stringify(bias) + conditionsKey(conditions) + digest);
  if (fixtures.length > 0) hash.update(encodeJson(fixtures));
  const hex = hash.update(condition).digest("hex");
  // Version 8 of RFC 9562 is for uuids that an application derives in its own way.
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}
