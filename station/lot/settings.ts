import type { BenchFile } from "../../drivers/bench-file.js";
import type { Lot } from "../../src/analysis/report/lot.js";
import { LOT_PROCEDURE } from "../../src/analysis/report/lot.js";
import { InputError } from "../../src/findings/errors.js";
import { type Finding, finding } from "../../src/findings/finding.js";
import type { Run } from "../../src/records/records.js";
import type { Store } from "../../src/records/store.js";
import { fileDifference, valueDifference } from "../../src/run/differences.js";
import type { Typed } from "../../src/run/parameters.js";

/** These decide how carefully a board is measured, and not what it must reach. A noisy bench is mended with them. */
const EFFORT = ["averages", "ifbw", "points", "states", "budget", "checks"];

interface Asked {
  readonly parameters: Typed;
  readonly after?: string;
  readonly accepted: readonly string[];
}

export interface LotSettings {
  readonly parameters: Typed;
  /** The note on the parameters that were taken from the earlier boards. */
  readonly kept?: Finding;
  /** Set where the earlier boards had a command and the next would have none. No board may be tested then. */
  readonly forgotten?: Finding;
}

/**
 * The parameters for the next board of a lot: those that were asked for, and for the rest those of its last board with a
 * verdict. Throws `InputError` if the next board would be judged otherwise than the earlier ones.
 */
export function settingsFor(store: Store, lot: Lot, file: BenchFile, asked: Asked): LotSettings {
  const { tag } = lot;
  const last = lastRun(store, lot, ["passed", "failed"]);
  if (!last || asked.accepted.includes("lot-differs")) return { parameters: asked.parameters };
  const then = last.provenance.parameters ?? {};
  const parameters = { ...then, ...asked.parameters };
  const difference = valueDifference(demands(then), demands(parameters)) ?? filesDiffer(last, file);
  if (difference) throw new InputError(finding("lot-differs", { tag, run: last.run, difference }));
  const settings = Object.entries(then).flatMap(([key, value]) => (key in asked.parameters ? [] : `${key}=${value}`));
  const kept = settings.length > 0 ? finding("settings-kept", { tag, settings }) : undefined;
  // A command may be mended, but one that is forgotten leaves boards that pass without their table. A stored one is
  // never run, since a database may hold other people's runs.
  const passed = asked.after === undefined ? lastRun(store, lot, ["passed"]) : undefined;
  if (!passed?.provenance.after) return { parameters, kept };
  const absent = `--after was '${passed.provenance.after.command}' and is now absent`;
  return { parameters, kept, forgotten: finding("lot-differs", { tag, run: passed.run, difference: absent }) };
}

function lastRun(store: Store, { boards }: Lot, verdicts: readonly string[]): Run | undefined {
  const ids = boards.flatMap(({ run, verdict }) => (run !== null && verdicts.includes(verdict) ? run : []));
  for (const id of ids.sort((a, b) => b - a)) {
    const run = store.run(id);
    if (run.procedure === LOT_PROCEDURE) return run;
  }
  return undefined;
}

/** Without what makes no difference: spaces, the unit dB, a number's spelling and the order of a list. */
function demands(parameters: Typed): Typed {
  const plain = (item: string): string =>
    String(/\d/.test(item) && Number.isFinite(Number(item)) ? Number(item) : item);
  const inOneSpelling = (value: string): string =>
    value
      .replace(/\s+|dBm?\s*$/gi, "")
      .split(",")
      .map(plain)
      .sort()
      .join();
  const compared = Object.entries(parameters).filter(([key]) => !EFFORT.includes(key));
  return Object.fromEntries(compared.map(([key, value]) => [key, inOneSpelling(value)]));
}

/** The board file with its limits, the antennas and the fixtures. The bench file's own serial plays no part in a lot. */
function filesDiffer(run: Run, file: BenchFile): string | undefined {
  const { inputs, source } = run.provenance;
  return fileDifference(run, { ...file, serial: inputs?.serial ?? null }, source?.text ?? "");
}
