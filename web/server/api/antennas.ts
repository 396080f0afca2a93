import { z } from "zod";
import { NotFoundError } from "../../../src/errors.js";
import type { Store } from "../../../src/run/store.js";
import type { Scenario } from "../../../src/tuning/table.js";
import { shortText, wholeNumber } from "../input.js";
import { defineRoute } from "../route.js";

export interface KnownAntenna {
  /** "run:12" for an imported file, "table:3:0" for the first scenario of a table. */
  readonly key: string;
  readonly name: string;
  readonly source: string;
}

export const antennaKey = z.string().regex(/^(run|table:\d{1,15}):\d{1,15}$/, "expected run:ID or table:ID:INDEX");

const IMPORTS_SEARCHED = 200;

export const antennaRoutes = [
  defineRoute(
    { method: "get", path: "/antennas", lane: "analysis" },
    z.strictObject({ ports: wholeNumber, board: shortText }),
    (store, { ports, board }): KnownAntenna[] => [...ofTables(store, board, ports), ...imported(store, ports)],
  ),
];

/** Antennas come from the database, never from a path. */
export function scenarioOf(store: Store, key: string): Scenario {
  const [kind, id, index] = key.split(":");
  if (kind === "run") {
    const { title } = store.run(Number(id));
    return { name: stemOf(title) || `run-${id}`, file: title, antenna: store.state(Number(id), 0).network };
  }
  const scenario = store.table(Number(id)).table.scenarios[Number(index)];
  if (!scenario) throw new NotFoundError(`Table ${id} has no scenario ${index}.`);
  return scenario;
}

/** "hand" for "antennas/hand.s1p" */
export function stemOf(file: string): string {
  return file.replace(/^.*[/\\]/, "").replace(/\.[^.]*$/, "");
}

/** Those of the board's newest table that has any. */
function ofTables(store: Store, board: string, ports: number): KnownAntenna[] {
  for (const { id } of store.tables({ board }).slice(0, 5)) {
    const { scenarios } = store.table(id).table;
    if (scenarios[0]?.antenna.z0.length !== ports) continue;
    return scenarios.map(({ name }, index) => ({ key: `table:${id}:${index}`, name, source: `table ${id}` }));
  }
  return [];
}

/** An import of one state and no board may be an antenna. */
function imported(store: Store, ports: number): KnownAntenna[] {
  return store
    .runs({ procedure: "import", limit: IMPORTS_SEARCHED })
    .filter(({ run, states, board }) => states === 1 && board === null && store.layout(run)?.z0.length === ports)
    .map(({ run, title }) => ({ key: `run:${run}`, name: stemOf(title) || `run-${run}`, source: `run ${run}` }));
}
