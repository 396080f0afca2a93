import { errorInWords } from "../base/error-size.js";
import { formatBias, zeroBias } from "../board/board.js";
import type { State } from "../records/records.js";
import { driftFindings } from "../records/stability.js";
import { powerDb } from "../rf/complex.js";
import type { Network } from "../rf/network.js";
import type { AnalyserSetup } from "./analyser-setup.js";
import type { Drift } from "./procedure.js";
import type { Session } from "./session.js";
import { changeBetween } from "./trace-change.js";

type Measured = Pick<State, "set" | "network">;

/**
 * Follows what is connected to the bench, and goes back to earlier states to see whether it has drifted: to the first
 * at the end of a run, and to the last stored one where a resumed run leaves its replay.
 */
export interface Rejoin {
  sawPrompt(message: string): void;
  sawState(state: Measured, replayed: boolean): void;
  sawDrift(): void;
  /** Call before each live step. After a replay it asks for the last connection again and checks for drift. */
  goLive(): Promise<void>;
  /** A live prompt, which replaces whatever connection came before. */
  prompt(message: string): Promise<void>;
  ask(message: string, unit: string): Promise<number>;
  measureDrift(): Promise<Drift | null>;
  /** Measures the drift unless that has been done since the last state, and reports it if it is large. */
  finish(): Promise<void>;
}

export function createRejoin(session: Session, setup: AnalyserSetup): Rejoin {
  const { journal, rig, settling, progress, operator, steering } = session;
  /** The last prompt and the last state of a replay, until the run has gone live. */
  let connection: string | undefined;
  let lastReplayed: Measured | undefined;
  /** The first state since the last prompt. Earlier ones may have been measured with something else connected. */
  let first: Measured | undefined;
  let driftIsKnown = false;
  let announced = false;
  let prompts = 0;

  function begin(): void {
    if (announced) return;
    announced = true;
    const run = journal.begin();
    progress.change({ run, phase: progress.now.phase === "starting" ? "running" : progress.now.phase });
  }

  async function waitFor(message: string, unit: string | null): Promise<number | undefined> {
    const prompt = { id: ++prompts, message, unit };
    progress.change({ prompt });
    try {
      return await operator.ask(prompt, steering.stopped);
    } finally {
      progress.change({ prompt: null });
    }
  }

  async function prompt(message: string): Promise<void> {
    begin();
    const { set } = await rig.move(zeroBias(session.bench.description.board));
    progress.change({ bias: set });
    await waitFor(message, null);
  }

  async function measureAgain({ set, network }: Measured): Promise<Network> {
    return (await rig.acquire(set, (await setup.correction()).apply, network)).network;
  }

  async function compareWithStored(state: Measured): Promise<void> {
    const driftDb = powerDb(changeBetween(state.network, await measureAgain(state)).systematic);
    const size = driftDb > -200 ? `by ${errorInWords(driftDb)}` : "by no more than the noise";
    session.say(
      `Measured ${formatBias(state.set, session.bench.description.board)} again: it differs from the stored state ${size}.`,
    );
    for (const found of driftFindings(driftDb)) session.report(found);
  }

  async function goLive(): Promise<void> {
    begin();
    if (connection !== undefined) await prompt(connection);
    if (lastReplayed) await compareWithStored(lastReplayed);
    [connection, lastReplayed] = [undefined, undefined];
  }

  async function measureDrift(): Promise<Drift | null> {
    if (!first) return null;
    await goLive();
    const again = await measureAgain(first);
    const driftDb = settling.noteDrift(first.network, again);
    driftIsKnown = true;
    return { noiseDb: journal.provenance.stability?.noiseDb ?? null, driftDb, first: first.network, again };
  }

  return {
    goLive,
    measureDrift,
    sawPrompt(message) {
      [connection, lastReplayed, first] = [message, undefined, undefined];
    },
    sawState(state, replayed) {
      // The procedure is handed the same numbers, and may change them.
      first ??= { set: { ...state.set }, network: { ...state.network, s: state.network.s.slice() } };
      if (replayed) lastReplayed = state;
      driftIsKnown = false;
    },
    sawDrift() {
      driftIsKnown = true;
    },
    prompt(message) {
      [connection, lastReplayed, first] = [undefined, undefined, undefined];
      return prompt(message);
    },
    async ask(message, unit) {
      return (await waitFor(message, unit)) ?? Number.NaN;
    },
    async finish() {
      if (!driftIsKnown) await measureDrift();
      for (const found of driftFindings(journal.provenance.stability?.driftDb)) session.report(found);
    },
  };
}
