import type { Bias } from "../../src/base/bias.js";
import type { Instrument, Report } from "../../src/bench/instruments.js";
import { sweepSettings } from "../../src/bench/sweep-choices.js";
import { withAcceptance } from "../../src/findings/acceptance.js";
import { errorFor } from "../../src/findings/errors.js";
import { about, type Finding, finding, isA } from "../../src/findings/finding.js";
import type { BenchFile } from "../bench-file.js";
import { connectSupply, connectVna, type OpenOptions } from "../connect.js";
import { type AnalyserPlan, proveAnalyser } from "./analyser.js";
import { type StepResult, Steps } from "./steps.js";
import { proveSupply, type SupplyPlan } from "./supply.js";

/** Above any meter's offset. */
const LIVE_VOLTS = 0.2;

/** What `check` is to try, beyond asking. */
export interface Extent {
  /** One sweep with the bench file's settings. */
  readonly sweep?: boolean;
  /** Every test that moves no voltage. */
  readonly thorough?: boolean;
  /** The user has said that nothing is connected to the supplies' outputs. */
  readonly leadsOff?: boolean;
}

/** What was tried on one instrument, and how it went. */
export interface Proof {
  readonly name: string;
  readonly identity: string;
  readonly plan: AnalyserPlan | SupplyPlan;
  readonly results: readonly StepResult[];
}

/** Tries the drivers on their instruments, one instrument after another, and leaves out those in `skip`. */
export async function proveBench(
  file: BenchFile,
  { sweep, thorough = false, leadsOff }: Extent,
  { skip = [], signal, ...options }: OpenOptions & { skip?: readonly string[]; signal?: AbortSignal } = {},
): Promise<{ proofs: Proof[]; findings: Finding[] }> {
  const proofs: Proof[] = [];
  const findings: Finding[] = [];
  const report: Report = (found) => {
    const isAccepted = isA("runs-would-stop")(found) && file.accept.includes(found.values.code);
    if (!isAccepted) findings.push(withAcceptance(found, file.accept));
  };

  async function prove<T extends Instrument>(
    name: string,
    plan: Proof["plan"],
    connect: () => Promise<T>,
    work: (instrument: T, steps: Steps) => Promise<void>,
  ): Promise<void> {
    if (skip.includes(name) || signal?.aborted) return;
    const steps = new Steps(name, signal);
    let identity = "";
    await steps.tidy("answers", async () => {
      const instrument = await connect();
      identity = instrument.identity;
      await work(instrument, steps).finally(() => instrument.close());
    });
    // That it answers is worth a line only where it does not.
    const results = steps.results.filter(({ step, problem }) => step !== "answers" || problem);
    proofs.push({ name, identity, plan, results });
    for (const { problem } of results) if (problem) report(about(name, problem));
  }

  if (sweep || thorough) {
    const plan = { settings: sweepSettings(file.board, file.sweep), thorough };
    await prove(
      "vna",
      plan,
      () => connectVna(file, options),
      (vna, steps) => proveAnalyser(vna, plan, steps, report),
    );
  }
  for (const name of thorough || leadsOff ? Object.keys(file.supplies) : []) {
    const plan = { exercise: leadsOff ? channelsInUse(file, name) : [] };
    await prove(
      name,
      plan,
      () => connectSupply(file, name, options),
      (supply, steps) => proveSupply(supply, plan, steps),
    );
  }
  return { proofs, findings };
}

/**
 * A bench that holds a voltage most likely has its board on, and zeroing one output at a time could harm it. The supplies
 * are asked as well as the controls, since a rail is no control, and one silent instrument leaves the controls unread.
 */
export async function refuseLiveBench(file: BenchFile, controls: Bias | null, options: OpenOptions): Promise<void> {
  const isLive = (volts: number): boolean => Math.abs(volts) > LIVE_VOLTS;
  const outputs = Object.entries(controls ?? {}).flatMap(([control, volts]) => (isLive(volts) ? control : []));
  for (const name of outputs.length > 0 ? [] : Object.keys(file.supplies)) {
    // A supply that cannot be opened or read is not exercised either, and its own test says why.
    const supply = await connectSupply(file, name, options).catch(() => undefined);
    for (const channel of channelsInUse(file, name)) {
      const reading = await supply?.measure(channel).catch(() => undefined);
      if (reading && reading.state !== "off" && isLive(reading.volts)) outputs.push(`channel ${channel} of ${name}`);
    }
    await supply?.close();
  }
  if (outputs.length > 0) throw errorFor(finding("outputs-live", { outputs }));
}

/** Any other channel may be feeding someone else's work. */
function channelsInUse({ wiring, modbus, textBoards }: BenchFile, name: string): number[] {
  const direct = wiring.flatMap(({ source }) =>
    source.kind === "supply" && source.instrument === name ? source.channel : [],
  );
  const rails = [...Object.values(modbus), ...Object.values(textBoards)].flatMap(({ power }) =>
    power?.supply === name ? power.channel : [],
  );
  return [...new Set([...direct, ...rails])].sort();
}
