import { type Conditions, conditionsKey, sameConditions } from "../base/conditions.js";
import { errorInWords } from "../base/error-size.js";
import { unlessAborted } from "../base/unless-aborted.js";
import { formatBias, zeroBias } from "../board/board.js";
import { CodedError } from "../findings/errors.js";
import { about, doubtsOfTraces, type Finding, finding, isA } from "../findings/finding.js";
import { driftFindings } from "../records/stability.js";
import { powerDb } from "../rf/complex.js";
import { changeBetween } from "../rf/trace-change.js";
import type { AnalyserSetup } from "./analyser-setup.js";
import type { Measured } from "./checks/following.js";
import { TraceChecks } from "./checks/trace-checks.js";
import { strayConditions } from "./first-look.js";
import type { Drift } from "./procedure.js";
import type { Acquired } from "./rig.js";
import type { Session } from "./session.js";

/**
 * Follows what is connected to the bench. The states between two prompts are of one connection, and those of
 * them under one set of conditions are checked together. Where a resumed run leaves its replay, it sees to it that the
 * same thing is connected again, under the same conditions.
 */
export interface Rejoin {
  /** How many connections have had a state so far. */
  readonly connections: number;
  sawPrompt(message: string): void;
  sawReplayed(state: Measured): void;
  sawDrift(drift: Drift | null): void;
  /** Checks a state that has just been swept, and gives the sweep to store. */
  examine(swept: Acquired): Promise<Acquired>;
  /** Throws if the run has a reason to doubt its traces that the user has not accepted. */
  assertSound(): void;
  /**
   * Call before each live step. It brings the bench to its conditions. After a replay it first asks for the last
   * connection again, and afterwards repeats the last state.
   */
  goLive(): Promise<void>;
  /** Brings the bench to its conditions, and does not begin the run's record. */
  establish(): Promise<void>;
  /** Ends the checks of the states so far, and wants these conditions from the next live step on. */
  changeConditions(set: Conditions): Promise<void>;
  /** A live prompt, which ends whatever connection came before. */
  prompt(message: string): Promise<void>;
  measureDrift(): Promise<Drift | null>;
  /** Makes the checks that end a connection, unless no state has come since. */
  close(): Promise<void>;
}

export function createRejoin(session: Session, setup: AnalyserSetup): Rejoin {
  const { journal, rig, settling, progress, conditions, waitFor } = session;
  /** The last prompt and the last state of a replay, until the run has gone live. */
  let connection: string | undefined;
  let lastReplayed: { state: Measured; under: Conditions; checks: TraceChecks } | undefined;
  let checks: TraceChecks | undefined;
  let due = { drift: false, closing: false };
  let connections = 0;
  let isNewConnection = true;
  /** Of the states under the present conditions, where the run's record has the worst of all. */
  let ownDriftDb: number | null | undefined;
  let announced = false;
  let hasLooked = session.dryRun;

  function begin(): void {
    if (announced) return;
    announced = true;
    const run = journal.begin();
    progress.change({ run, phase: progress.now.phase === "starting" ? "running" : progress.now.phase });
  }

  async function prompt(message: string): Promise<void> {
    begin();
    await rig.move(zeroBias(session.bench.description.board));
    await waitFor(message, null);
    conditions.disturb();
  }

  function report(miss: Finding | undefined): void {
    const under = conditions.describe();
    if (miss) session.report(under ? about(under, miss) : miss);
  }

  function checksFrom(state: Measured): TraceChecks {
    due = { drift: true, closing: true };
    if (isNewConnection) connections++;
    isNewConnection = false;
    checks ??= new TraceChecks(session, setup, state);
    return checks;
  }

  const doubts = (): Finding[] => doubtsOfTraces(journal.provenance.findings);

  function assertSound(): void {
    const [doubt] = doubts();
    if (doubt) throw new CodedError(doubt);
  }

  async function compareWithStored(state: Measured, checks: TraceChecks): Promise<void> {
    await establish();
    const { again, excess } = await checks.repeat(state);
    const driftDb = powerDb(changeBetween(state.network, again).systematic);
    const size = driftDb > -200 ? `by ${errorInWords(driftDb)}` : "by no more than the noise";
    session.say(
      `Measured ${formatBias(state.set, session.bench.description.board)} again: it differs from the stored state ${size}.`,
    );
    // The stored states are right, so the run is not marked, and can be resumed once the bench is as it was.
    if (excess && !journal.provenance.accept?.includes("unrepeatable")) {
      throw new CodedError(finding("changed-meanwhile", excess));
    }
    report(excess ? finding("unrepeatable", excess) : driftFindings(driftDb)[0]);
  }

  async function establish(): Promise<void> {
    await setup.usePower(conditions.wanted.power);
    await conditions.establish();
    if (hasLooked) return;
    hasLooked = true;
    const stray = await unlessAborted(strayConditions(session.bench, conditions.wanted), session.steering.stopped);
    for (const found of stray) session.report(found);
  }

  async function changeConditions(set: Conditions): Promise<void> {
    if (!sameConditions(set, conditions.wanted)) {
      await journal.step("conditions", conditionsKey(set), { perform: () => close().then(assertSound) });
      [checks, session.held] = [undefined, zeroBias(session.bench.description.board)];
      settling.keepDrift();
    }
    conditions.want(set);
  }

  async function goLive(): Promise<void> {
    begin();
    if (connection !== undefined) await prompt(connection);
    if (lastReplayed) {
      // A run that stopped on its way to new conditions goes back first: only a stored state shows that the board is the same.
      const { state, under, checks } = lastReplayed;
      await conditions.under(under, () => compareWithStored(state, checks));
    }
    [connection, lastReplayed] = [undefined, undefined];
    await establish();
  }

  async function measureDrift(): Promise<Drift | null> {
    if (!checks) return null;
    await goLive();
    const first = checks.first.network;
    const { again, excess } = await checks.repeat(checks.first);
    const driftDb = settling.noteDrift(first, again);
    ownDriftDb = driftDb;
    const miss = excess && finding("unrepeatable", excess);
    report(miss);
    due.drift = false;
    return { noiseDb: journal.provenance.stability?.noiseDb ?? null, driftDb, first, again, finding: miss };
  }

  async function close(): Promise<void> {
    if (!checks || !due.closing) return;
    due.closing = false;
    if (due.drift) await measureDrift();
    else await goLive();
    // A control that has died is the likeliest reason why a state does not repeat, so it is looked for all the same.
    report(await checks.tryControls());
    if (journal.provenance.findings.some(isA("unrepeatable"))) return;
    report(driftFindings(ownDriftDb)[0]);
    if (doubts().length === 0) report(await checks.tryOddState());
    // Whoever steps the power wants to see what it does to the board.
    if (doubts().length === 0 && conditions.wanted.power === undefined) report(await checks.tryLowerPower());
  }

  return {
    get connections() {
      return connections;
    },
    goLive,
    establish,
    changeConditions,
    measureDrift,
    close,
    assertSound,
    sawPrompt(message) {
      [connection, lastReplayed, checks, isNewConnection] = [message, undefined, undefined, true];
    },
    sawReplayed(state) {
      lastReplayed = { state, under: conditions.wanted, checks: checksFrom(state) };
      lastReplayed.checks.note(state);
    },
    sawDrift(drift) {
      ownDriftDb = drift?.driftDb;
      due.drift = false;
    },
    async examine(first) {
      const { swept, miss } = await checksFrom(first).examine(first);
      report(miss);
      return swept;
    },
    async prompt(message) {
      // A run that was interrupted at this prompt has closed the connection, and the operator may have changed it since.
      if (!lastReplayed) await close();
      assertSound();
      [connection, lastReplayed, checks, isNewConnection] = [undefined, undefined, undefined, true];
      return prompt(message);
    },
  };
}
