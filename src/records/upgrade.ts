import { type Finding, finding } from "../findings/finding.js";
import { allAre, correctionFindings } from "./correction.js";
import type { FitReport, FittedModel } from "./model.js";
import type { Check, Provenance, Run, Step } from "./records.js";
import { driftFindings } from "./stability.js";
import type { LookupTable } from "./table.js";

// Releases up to 0.2 stored sentences where today's shapes have findings. The database and the archive reader pass
// every document through `upgrade`, so no other code knows the older shapes. This file alone may read their words.

/** A shape as an older release may have stored it: without some of today's keys, and with others. */
type Older<Today, Missing extends keyof Today, Extra = unknown> = Omit<Today, Missing> &
  Partial<Pick<Today, Missing> & Extra>;

type Sentences = readonly string[];
type OlderSetup = Older<NonNullable<Provenance["setup"]>, "corrections", { warnings: Sentences }>;
type OlderProvenance = Older<Omit<Provenance, "setup">, "findings", { setup: OlderSetup }> & {
  readonly stability?: { readonly unsettled?: boolean };
};

/** The rest of a run's record, from which its findings follow. It is asked for only if the run is an older one. */
type RestOfRun = () => Pick<Run, "procedure" | "status" | "error" | "result"> & { readonly checks: readonly Check[] };

interface Today {
  provenance: Provenance;
  step: Step;
  model: FittedModel;
  table: LookupTable;
}

/** Gives a stored document in today's shape. One that has that shape already is returned as it is. */
export function upgrade(kind: "provenance", stored: unknown, record: RestOfRun): Provenance;
export function upgrade<Kind extends Exclude<keyof Today, "provenance">>(kind: Kind, stored: unknown): Today[Kind];
export function upgrade(kind: keyof Today, stored: unknown, record?: RestOfRun): unknown {
  return { provenance, step, model, table }[kind](stored as never, record as RestOfRun);
}

const asWarnings = (texts: Sentences = []): Finding[] => texts.map((text) => finding("older-warning", { text }));
const asObjections = (texts: Sentences = []): Finding[] => texts.map((text) => finding("older-objection", { text }));

function model(stored: FittedModel & { report: Older<FitReport, "findings", { warnings: Sentences }> }): FittedModel {
  const { warnings, findings = asWarnings(warnings), ...report } = stored.report;
  return { ...stored, report: { ...report, findings } };
}

function table(stored: Older<LookupTable, "findings", { warnings: Sentences; objections: Sentences }>): LookupTable {
  const { warnings, objections, findings = [...asWarnings(warnings), ...asObjections(objections)], ...rest } = stored;
  return { ...rest, findings };
}

function step(stored: Step): Step {
  if (stored.kind !== "configure") return stored;
  const answer = stored.answer as { setup: OlderSetup };
  return { ...stored, answer: { ...answer, setup: setup(answer.setup, false) } };
}

/** Version 0.1 had one state of correction for all parameters, and it left out the host's calibration. */
function setup({ warnings: _, ...stored }: OlderSetup, byHost: boolean): NonNullable<Provenance["setup"]> {
  const { parameters, correction } = stored;
  const ofAnalyser = allAre(parameters, correction);
  const corrections = byHost
    ? ({ by: "host", parameters: allAre(parameters, "on" as const), analyser: ofAnalyser } as const)
    : ({ by: "analyser", parameters: ofAnalyser } as const);
  return { corrections, ...stored };
}

const OF_THE_BENCH = ["calibrate-vna", "calibrate-bias", "tune"];

/** An older run's other warnings stay in its log. */
function provenance(stored: OlderProvenance, record: RestOfRun): Provenance {
  if (stored.findings) return stored as Provenance;
  const run = record();
  const builtIn = stored.source?.path === null ? run.procedure : undefined;
  const readBack = stored.setup && setup(stored.setup, Boolean(stored.calibration));
  const { unsettled, ...stability } = stored.stability ?? {};
  const isOfBench = OF_THE_BENCH.includes(builtIn ?? "");
  const findings = [
    // A calibration's standards are measured raw on purpose.
    ...(readBack && builtIn !== "calibrate-vna" ? correctionFindings(readBack.corrections) : []),
    ...driftFindings(stored.stability?.driftDb),
    ...(unsettled ? [finding("unsettled", { offDb: null, settleMs: null })] : []),
    ...failedChecks(run, builtIn, isOfBench),
    ...(run.error !== null && !unsettled ? [finding("older-error", { text: run.error })] : []),
  ];
  return {
    ...(stored as Provenance),
    ...(readBack && { setup: readBack }),
    ...(stored.stability && { stability: stability as Provenance["stability"] }),
    ...(isOfBench && { subject: "bench" }),
    findings,
  };
}

const BLAMES_OF_CAUSES: Partial<{ [cause: string]: Finding["blames"] }> = {
  ...{ "part off": "board", "unlike netlist": "board", board: "board" },
  ...allAre(["thru", "open", "turned round", "swapped leads", "other board"], "operator"),
};

function failedChecks(
  { checks, result }: ReturnType<RestOfRun>,
  builtIn: string | undefined,
  isOfBench: boolean,
): Finding[] {
  const failed = checks.filter(({ passed }) => !passed);
  if (failed.length > 0 && (builtIn === "recalibrate" || (result?.cause === "cable" && builtIn === "drift"))) {
    const text = typeof result?.summary === "string" ? result.summary : `The check "${failed[0].name}" failed.`;
    return asObjections([text]).map((found) => ({
      ...found,
      blames: BLAMES_OF_CAUSES[String(result?.cause)] ?? "bench",
    }));
  }
  return failed.slice(0, 20).map((check) => finding(isOfBench ? "bench-check-failed" : "check-failed", check));
}
