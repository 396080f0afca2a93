import { createHash } from "node:crypto";
import type { Bias } from "../src/base/bias.js";
import { bytesOf, floatsOf } from "../src/base/json.js";
import { recent } from "../src/base/recent.js";
import { LIMITS } from "../src/base/size-limits.js";
import { InputError, NotFoundError } from "../src/findings/errors.js";
import type { Layout, State, StateInfo } from "../src/records/records.js";
import type { StateStore } from "../src/records/store.js";
import { blankNetwork, measuredParameters, type Network, parameterIndex, sameFrequencies } from "../src/rf/network.js";
import { type Connection, jsonOrNull } from "./connection.js";
import { noSuchRun } from "./runs.js";

const INFO = "number, bias, set_bias AS setBias, measured_bias AS measuredBias, conditions, readings, label, at";

type InfoRow = Record<"bias" | "measuredBias" | "label" | "at", string> &
  Record<"setBias" | "conditions" | "readings", string | null> & { number: number };
type StateRow = InfoRow & { s: Buffer; raw: Buffer | null };

export function stateStore(db: Connection): StateStore {
  // The last layout read. It is keyed by its digest and not its id, because an id is used again after a rollback.
  let cached: { digest: string; layout: Layout } | undefined;
  const readers = recent<(row: InfoRow) => StateInfo>(4);

  function layout(run: number): Layout | undefined {
    const row = db.one<{ digest: string | null }>(
      "SELECT digest FROM runs LEFT JOIN layouts ON layouts.id = runs.layout WHERE runs.id = ?",
      run,
    );
    if (!row) throw noSuchRun(run);
    if (row.digest === null) return undefined;
    if (cached?.digest !== row.digest) {
      const [{ z0, parameters, frequencies }] = db.all<{ z0: string; parameters: string; frequencies: Buffer }>(
        "SELECT z0, parameters, frequencies FROM layouts WHERE digest = ?",
        row.digest,
      );
      const found = { frequencies: floatsOf(frequencies), z0: JSON.parse(z0), parameters: JSON.parse(parameters) };
      cached = { digest: row.digest, layout: found };
    }
    return cached.layout;
  }

  function adoptLayout(run: number, network: Network): Layout {
    const { frequencies, z0 } = network;
    const parameters = measuredParameters(network);
    const texts = { z0: JSON.stringify(z0), parameters: JSON.stringify(parameters) };
    const digest = createHash("sha256").update(Object.values(texts).join()).update(frequencies).digest("base64url");
    db.insert("layouts", { digest, ...texts, frequencies: bytesOf(frequencies) }, "IGNORE");
    db.write("UPDATE runs SET layout = (SELECT id FROM layouts WHERE digest = ?) WHERE id = ?", digest, run);
    return { frequencies, z0, parameters };
  }

  /**
   * Stored states never change, so what was corrected about their run is applied as they are read. The corrections are
   * looked up again only after some connection has written.
   */
  function readerOf(run: number): (row: InfoRow) => StateInfo {
    const writes = db.one("SELECT data_version, total_changes() FROM pragma_data_version");
    return readers(JSON.stringify([run, writes]), () => {
      const sql = `SELECT provenance -> 'renamed' AS renamed, started_at AS start, iif(procedure = 'import', ended_at, NULL) AS end
        FROM runs JOIN run_details ON run = id WHERE id = ?`;
      const { renamed, start = "", end } = db.one<Partial<Record<"renamed" | "start" | "end", string>>>(sql, run) ?? {};
      const names = renamed ? new Map(Object.entries<string>(JSON.parse(renamed))) : undefined;
      return (row) => infoOf(end && (row.at < start || row.at > end) ? { ...row, at: start } : row, names);
    });
  }

  function read(run: number, index: number, shared: Layout | undefined): State | undefined {
    const row = db.one<StateRow>(
      `SELECT ${INFO}, s, raw FROM states JOIN traces ON traces.id = trace WHERE run = ? AND number = ?`,
      ...[run, index],
    );
    if (!row || !shared) return undefined;
    const network = unpack(floatsOf(row.s), shared);
    const uncorrected = row.raw && { uncorrected: { raw: { ...network, s: floatsOf(row.raw) } } };
    return { ...readerOf(run)(row), network, ...uncorrected };
  }

  return {
    layout,
    addState: (
      run,
      { index, bias, set = bias, measured = {}, conditions, readings, label = "", at, network, uncorrected },
    ) =>
      db.transaction(() => {
        const [{ count }] = db.all<{ count: number }>(
          "SELECT coalesce(max(number) + 1, 0) AS count FROM states WHERE run = ?",
          run,
        );
        if (index !== count)
          throw new Error(`Run ${run} holds ${count} states, so its next cannot be number ${index}.`);
        if (index >= LIMITS.states) throw new InputError("A run cannot hold more than the limit of 1,000,000 states.");
        const shared = layout(run) ?? adoptLayout(run, network);
        if (!fits(network, shared)) {
          const text = `State ${index} has other frequencies, ports or parameters than the rest of run ${run}.`;
          throw new InputError(text, { code: "incompatible-data" });
        }
        const raw = uncorrected ? bytesOf(uncorrected.raw.s) : null;
        const trace = db.insert("traces", { s: bytesOf(pack(network, shared)), raw });
        const [asked, applied, readBack] = [bias, set, measured].map((each) => JSON.stringify(each));
        const biases = { bias: asked, set_bias: applied === asked ? null : applied, measured_bias: readBack };
        const others = { conditions: jsonOrNull(conditions), readings: jsonOrNull(readings) };
        db.insert("states", {
          run,
          number: index,
          ...biases,
          ...others,
          label,
          at: at ?? new Date().toISOString(),
          trace,
        });
      }),
    stateInfos: (run, fromIndex = 0) =>
      db
        .all<InfoRow>(`SELECT ${INFO} FROM states WHERE run = ? AND number >= ? ORDER BY number`, run, fromIndex)
        .map(readerOf(run)),
    state(run, index) {
      const state = read(run, index, layout(run));
      if (!state) throw new NotFoundError(`Run ${run} has no state ${index}.`);
      return state;
    },
    states(run) {
      const shared = layout(run);
      return {
        *[Symbol.iterator]() {
          for (let index = 0, state = read(run, 0, shared); state; state = read(run, ++index, shared)) yield state;
        },
      };
    },
  };
}

function infoOf(row: InfoRow, names?: Map<string, string>): StateInfo {
  const { number, bias, setBias, measuredBias, conditions, readings, label, at } = row;
  const parse = (text: string): Bias => {
    const stored: Bias = JSON.parse(text);
    if (!names) return stored;
    return Object.fromEntries(Object.entries(stored).map(([name, value]) => [names.get(name) ?? name, value]));
  };
  const asked = parse(bias);
  const set = setBias === null ? asked : parse(setBias);
  return {
    index: number,
    bias: asked,
    set,
    measured: parse(measuredBias),
    ...(conditions !== null && { conditions: JSON.parse(conditions) }),
    ...(readings !== null && { readings: JSON.parse(readings) }),
    label,
    at,
  };
}

function fits(network: Network, { frequencies, z0, parameters }: Layout): boolean {
  return (
    sameFrequencies(network.frequencies, frequencies) &&
    network.s.length === 2 * frequencies.length * z0.length ** 2 &&
    network.z0.join() === z0.join() &&
    measuredParameters(network).join() === parameters.join()
  );
}

/** Leaves out the parameters that were not measured. */
function pack({ s }: Network, layout: Layout): Float64Array {
  if (layout.parameters.length === layout.z0.length ** 2) return s;
  const packed = new Float64Array(2 * layout.frequencies.length * layout.parameters.length);
  forEachValue(layout, (whole, short) => {
    packed[short] = s[whole];
  });
  return packed;
}

function unpack(packed: Float64Array, layout: Layout): Network {
  const { frequencies, z0, parameters } = layout;
  if (parameters.length === z0.length ** 2) return { frequencies, z0, s: packed };
  const network = blankNetwork(frequencies, z0);
  forEachValue(layout, (whole, short) => {
    network.s[whole] = packed[short];
  });
  return network;
}

function forEachValue({ frequencies, z0, parameters }: Layout, visit: (whole: number, short: number) => void): void {
  const offsets = parameters.flatMap((name) => [0, 1].map((part) => 2 * parameterIndex(name, z0.length) + part));
  for (let point = 0, short = 0; point < frequencies.length; point++) {
    for (const offset of offsets) visit(2 * point * z0.length ** 2 + offset, short++);
  }
}
