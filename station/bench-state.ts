import type { BenchFile } from "../drivers/bench-file.js";
import { unseenControls } from "../src/bench/bench.js";
import { isCode } from "../src/board/controls.js";
import { controlRanges, type VoltageRange } from "../src/board/limits.js";
import { worded } from "../src/findings/finding.js";
import { PAGE } from "../src/findings/kind.js";
import type { BenchPhase, BenchStatus, Held, Job, Meter } from "../src/run/control.js";
import type { InstrumentWatch } from "./instrument-watch.js";
import { leftLive } from "./ownership/left-live.js";
import type { Levels } from "./ownership/levels.js";
import { askHolders, type Holder } from "./ownership/lock.js";

interface Sources {
  readonly file: BenchFile;
  readonly db: string;
  readonly watch: InstrumentWatch;
  jobs(): Job[];
  hold(): Held | null;
}

/**
 * What is true of a bench now. Its owner, in whichever process, tells through the lock what it is doing and where the
 * voltages are. A bench that has no owner is read directly.
 */
export async function benchState({ file, db, watch, ...own }: Sources): Promise<BenchStatus> {
  // A look takes the lock, which a job that is starting would have to wait for.
  if (ownPhase(own.jobs(), own.hold()) === "free") await watch.refresh();
  const live = await leftLive(file);
  // Nothing is awaited after this, so no voltage has had time to rise since the answer.
  const holder = (await askHolders(file.addresses, { type: "status" })).find(({ readOnly }) => !readOnly);
  // The last look holds until an owner has touched a source.
  if (holder && (!holder.levels || Object.keys(holder.levels).length > 0)) watch.expire();
  const { levels, instruments, checked } = watch.last();
  const [jobs, held] = [own.jobs(), own.hold()];
  return {
    board: file.board,
    serial: file.serial,
    instruments,
    checked: checked && !holder,
    ranges: rangesOf(file),
    phase: holder ? phaseOf(holder) : ownPhase(jobs, held),
    ...metersOf(file, { ...levels, ...holder?.levels }),
    leftLive: live && !holder?.db ? worded(live, PAGE).message : null,
    owner: holder
      ? {
          name: holder.name,
          here: holder.db === db,
          serial: holder.serial ?? null,
          progress: holder.progress,
          message: holder.message ?? null,
        }
      : null,
    hold: held && withoutTrace(held),
    jobs,
  };
}

function withoutTrace({ trace: _, ...rest }: Held): BenchStatus["hold"] {
  return rest;
}

function phaseOf({ brief, progress }: Holder): BenchPhase {
  if (brief) return "stopping";
  return progress?.prompt ? "waiting" : (progress?.phase ?? "unknown");
}

/** The dashboard's jobs and holds begin before they have the lock, and end after they have given it up. */
function ownPhase(jobs: readonly Job[], held: Held | null): BenchPhase {
  const job = jobs.find(({ state }) => state !== "ended");
  if (held && held.phase !== "ended") return held.phase === "starting" ? "starting" : "stopping";
  if (job) return job.run === null ? "starting" : "stopping";
  return "free";
}

function metersOf(file: BenchFile, levels: Levels): Pick<BenchStatus, "meters" | "outputs" | "voltages"> {
  const { board } = file;
  const unseen = unseenControls(file);
  const meters = board.controls.map((control): [string, Meter] => {
    const { setVolts = null, range = null, read = null } = levels[control] ?? {};
    const ageSeconds = Math.max(0, Date.now() - (read?.at ?? 0)) / 1000;
    const signAsSet = unseen.includes(control);
    return [control, { setVolts, range, read: read && { volts: read.volts, ageSeconds, signAsSet } }];
  });
  const known = meters.flatMap(([control, { range }]) => (range ? [[control, furtherEnd(range)] as const] : []));
  const voltages = Object.fromEntries(known);
  const sizes = board.controls.filter((control) => !isCode(board, control)).map((name) => Math.abs(voltages[name]));
  const isZero = sizes.every((volts) => volts === 0);
  return {
    meters: Object.fromEntries(meters),
    outputs: sizes.some((volts) => volts > 0) ? "on" : isZero ? "zero" : "unknown",
    voltages: known.length > 0 ? voltages : null,
  };
}

function furtherEnd({ minVolts, maxVolts }: VoltageRange): number {
  return -minVolts > maxVolts ? minVolts : maxVolts;
}

function rangesOf({ board, scales }: BenchFile): BenchStatus["ranges"] {
  const ranges = Object.entries(controlRanges(board)).map(([control, { minVolts, maxVolts }]) => {
    const scale = scales[control];
    return [control, { min: Math.max(minVolts, scale.minVolts), max: Math.min(maxVolts, scale.maxVolts) }];
  });
  return Object.fromEntries(ranges);
}
