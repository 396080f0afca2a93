import { InputError, NotFoundError } from "../../findings/errors.js";
import type { FittedModel } from "../../model/fitted.js";
import type { Store } from "../../records/store.js";
import { Z0 } from "../../rf/network.js";
import { atMeasuredPlane, planesOf, sameTracePlanes, withAuto } from "../../rf/planes.js";
import type { Scenario } from "../../tuning/table.js";

export interface KnownAntenna {
  /** "run:12" for an imported file, "table:3:0" for the first scenario of a table. */
  readonly key: string;
  readonly name: string;
  readonly source: string;
}

/** The newest tables are searched, and as many active ones. */
const TABLES_SEARCHED = 20;
const IMPORTS_SEARCHED = 200;

/** The antennas of `ports` ports that the database holds for a board: its tables' scenarios, and imported files. */
export function knownAntennas(store: Store, { board, ports }: { board: string; ports: number }): KnownAntenna[] {
  return [...ofTables(store, board, ports), ...imported(store, ports)];
}

/** The antenna that a `KnownAntenna`'s key names. */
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

/**
 * The antenna of `key` as a run's traces see it. With `delay: auto` that takes the fitted track, which a model of the run
 * gives, or else the board's newest table for the same planes.
 */
export function antennaInRun(store: Store, run: number, key: string): Scenario {
  const scenario = scenarioOf(store, key);
  const { provenance, board, serial } = store.run(run);
  const planes = planesOf(provenance, 2);
  if (!planes[1].auto || !board) return scenario;
  function* fitted() {
    for (const { id } of store.models(run)) yield store.model(id).model.planes;
    for (const { id } of store.tables({ board: board?.name, serial }).slice(0, TABLES_SEARCHED))
      yield store.table(id).table.planes;
  }
  for (const other of fitted()) {
    if (other?.[1]?.track && sameTracePlanes(other, planes))
      return { ...scenario, antenna: atMeasuredPlane(scenario.antenna, withAuto(other)) };
  }
  throw new InputError(`The antenna of run ${run} sits behind a fitted track ("delay: auto"). Fit the run first.`);
}

/** A 50 Ω load on each antenna port, for a device that feeds no antenna, or whose antenna is not known yet. */
export function matchedLoad({ board, frequencies, z0 }: FittedModel): Scenario {
  const ports = Math.max(0, z0.length - board.radioPorts);
  const antenna = { frequencies, z0: Array(ports).fill(Z0), s: new Float64Array(2 * frequencies.length * ports ** 2) };
  return { name: "matched", file: `a ${Z0} Ω load`, antenna };
}

/** "hand" for "antennas/hand.s1p" */
export function stemOf(file: string): string {
  return file.replace(/^.*[/\\]/, "").replace(/\.[^.]*$/, "");
}

/** Every scenario of the board's tables, each from the newest table that has it. So a trial table hides none. */
function ofTables(store: Store, board: string, ports: number): KnownAntenna[] {
  const found = new Map<string, KnownAntenna>();
  const searched = store.tables({ board }).filter(({ active }, at) => active || at < TABLES_SEARCHED);
  for (const { id } of searched.slice(0, 2 * TABLES_SEARCHED)) {
    for (const [index, { name, antenna }] of store.table(id).table.scenarios.entries()) {
      if (antenna.z0.length !== ports || found.has(name)) continue;
      found.set(name, { key: `table:${id}:${index}`, name, source: `table ${id}` });
    }
  }
  return [...found.values()];
}

/** An import of one state and no board may be an antenna. */
function imported(store: Store, ports: number): KnownAntenna[] {
  return store
    .runs({ procedure: "import", limit: IMPORTS_SEARCHED })
    .filter(({ run, states, board }) => states === 1 && board === null && store.layout(run)?.z0.length === ports)
    .map(({ run, title }) => ({ key: `run:${run}`, name: stemOf(title) || `run-${run}`, source: `run ${run}` }));
}
