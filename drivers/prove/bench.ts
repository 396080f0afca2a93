import type { Instrument, Report } from "../../src/bench/instruments.js";
import { sweepSettings } from "../../src/bench/sweep-choices.js";
import { withAcceptance } from "../../src/findings/acceptance.js";
import { about, type Finding } from "../../src/findings/finding.js";
import type { BenchFile } from "../bench-file.js";
import { connectSupply, connectVna, type OpenOptions } from "../connect.js";
import { type AnalyserPlan, proveAnalyser } from "./analyser.js";
import { type StepResult, Steps } from "./steps.js";
import { proveSupply, type SupplyPlan } from "./supply.js";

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
  const report: Report = (found) => void findings.push(withAcceptance(found, file.accept));

  async function prove<T extends Instrument>(
    name: string,
    plan: Proof["plan"],
    connect: () => Promise<T>,
    work: (instrument: T, steps: Steps) => Promise<void>,
  ): Promise<void> {
    if (skip.includes(name) || signal?.aborted) return;
    const steps = new Steps(name);
    let identity = "";
    await steps.attempt("answers", async () => {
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
      (supply, steps) => proveSupply(supply, plan, steps, signal),
    );
  }
  return { proofs, findings };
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
