import { formatBias, zeroBias } from "../model/board.js";
import { powerDb } from "../rf/complex.js";
import type { Network } from "../rf/network.js";
import type { State } from "./records.js";
import type { Session } from "./session.js";

/** A repeated state that differs by more than this is taken as drift, not noise. */
const DRIFT_DB = -40;

/** Where a replay meets the real bench again. In a new run there is nothing to replay, and it only begins the run. */
export interface Rejoin {
  sawPrompt(message: string): void;
  sawState(state: State): void;
  /** Before each live step. The first time, asks for the last connection again and checks for drift. */
  goLive(): Promise<void>;
  /** A live prompt, which replaces whatever connection came before. */
  prompt(message: string): Promise<void>;
  ask(message: string, unit: string): Promise<number>;
}

export function createRejoin(session: Session): Rejoin {
  const { journal, rig, progress, operator, steering } = session;
  let connection: string | undefined;
  let reference: State | undefined;
  let prompts = 0;

  function begin(): void {
    if (progress.now.phase === "starting") progress.change({ run: journal.begin(), phase: "running" });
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

  async function checkDrift(state: State): Promise<void> {
    const { trace } = await rig.acquire(state.bias);
    const driftDb = differenceDb(trace.raw, state.uncorrected?.raw ?? state.network);
    const finding = `Measured ${formatBias(state.bias)} again: it differs from the stored state by ${driftDb.toFixed(1)} dB RMS.`;
    if (driftDb <= DRIFT_DB) session.say("info", finding);
    else session.say("warning", `The set-up has drifted. ${finding} Check the cables, the board and the calibration.`);
  }

  return {
    sawPrompt(message) {
      [connection, reference] = [message, undefined];
    },
    sawState(state) {
      reference = state;
    },
    async goLive() {
      begin();
      if (connection !== undefined) await prompt(connection);
      if (reference) await checkDrift(reference);
      [connection, reference] = [undefined, undefined];
    },
    prompt(message) {
      [connection, reference] = [undefined, undefined];
      return prompt(message);
    },
    async ask(message, unit) {
      return (await waitFor(message, unit)) ?? Number.NaN;
    },
  };
}

function differenceDb(a: Network, b: Network): number {
  const squares = a.s.map((value, at) => (value - b.s[at]) ** 2).filter((square) => !Number.isNaN(square));
  return powerDb((2 * squares.reduce((total, square) => total + square, 0)) / squares.length);
}
