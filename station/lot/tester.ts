import { openStore, openStoreOrEmpty, withStore } from "../../db/open.js";
import { readBenchFile } from "../../drivers/bench-file.js";
import {
  faultInWords,
  type KnownBoards,
  LOT_PROCEDURE,
  type Lot,
  type LotBoard,
  lotBoard,
  lotOf,
} from "../../src/analysis/report/lot.js";
import { encodeJson } from "../../src/base/json.js";
import { parseAccepted } from "../../src/findings/acceptance.js";
import { InputError } from "../../src/findings/errors.js";
import { finding, isA, objects } from "../../src/findings/finding.js";
import { TERMINAL } from "../../src/findings/kind.js";
import { parseBands } from "../../src/rf/bands.js";
import type { Scan } from "../../src/run/control.js";
import type { Operator } from "../../src/run/operator.js";
import type { BoundProcedure } from "../../src/run/prepare.js";
import type { Outcome } from "../../src/run/runner.js";
import { startGuardianAhead } from "../ownership/guardian.js";
import { execute } from "../running/execute.js";
import { bindInThread } from "../running/procedure-thread.js";
import { type LotFiles, type LotRunRequest, prepare } from "../running/request.js";
import { runAfter } from "./after.js";
import { isSameSerial, readSerial } from "./serial.js";
import { type LotSettings, settingsFor } from "./settings.js";

export interface Testing {
  readonly operator: Operator;
  /** Stops the command. The run itself heeds signals and other processes. */
  readonly stopped: AbortSignal;
  /** First asks the operator to put the board on, as for a job that has waited for the bench. */
  readonly changeBoard?: boolean;
  /** Wraps the run, for a caller that keeps the bench locked between the runs. */
  lend?(run: () => Promise<Outcome>): Promise<Outcome>;
}

/** Tests board after board, for the command line and the Bench page alike. */
export interface Tester {
  lot(tag: string): Lot;
  /** Throws what would refuse any board with these settings, and gives the settings that the next one gets. */
  check(settings: Omit<Scan, "serial">): Promise<LotSettings>;
  /** Recalibrates one board, and runs the command if it passes. Throws `InputError` for a serial or settings that are refused. */
  test(scan: Scan, testing: Testing): Promise<{ board: LotBoard; outcome: Outcome }>;
  close(): Promise<void>;
}

export function createTester({ after, ...files }: LotFiles): Tester {
  const known: KnownBoards = new Map();
  const thread = keptThread();
  const lot = (tag: string): Lot =>
    withStore(files.db, (store) => lotOf(store, tag, TERMINAL, known), openStoreOrEmpty);

  function requestFor({ tag, ...asked }: Omit<Scan, "serial">) {
    const file = readBenchFile(files.bench);
    const accepted = parseAccepted([...file.accept, ...(asked.accept ?? [])]);
    const sofar = lot(tag);
    const settled = withStore(
      files.db,
      (store) => settingsFor(store, sofar, file, { parameters: asked.parameters, after, accepted }),
      openStoreOrEmpty,
    );
    const request: LotRunRequest = {
      ...asked,
      procedure: LOT_PROCEDURE,
      parameters: settled.parameters,
      tags: [tag],
      after,
    };
    return { request, file, accepted, settled, boards: sofar.boards };
  }

  return {
    lot,
    async check(settings) {
      const { request, file, settled } = requestFor(settings);
      // The run would refuse it too, but only once the first board is on.
      if (request.parameters.bands) parseBands(request.parameters.bands, file.board.bands);
      const store = openStoreOrEmpty(files.db);
      const bind: typeof bindInThread = (path, board, typed) => thread.bind(path, board, typed, file.conditions);
      await prepare(request, file, store, bind).finally(store.close);
      startGuardianAhead();
      return settled;
    },
    async test({ serial: line, ...settings }, { operator, stopped, changeBoard, lend = (run) => run() }) {
      const startedAt = new Date().toISOString();
      const { request, file, accepted, settled, boards } = requestFor(settings);
      const { serial, accept } = admit(readSerial(line, accepted), boards);
      if (settled.forgotten) throw new InputError(settled.forgotten);
      const asked = { ...request, serial, startedAt, accept: [...(request.accept ?? []), ...accept] };
      const outcome = await lend(() => {
        const running = execute(asked, files, operator, changeBoard, thread.bind);
        startGuardianAhead();
        return running;
      });
      // A procedure that has not returned may still be at work in its thread.
      if (outcome.status === "failed" || outcome.status === "aborted") await thread.close();
      const { run } = outcome;
      if (run === null) return { outcome, board: unmeasured(serial, outcome) };

      const store = openStore(files.db);
      try {
        const table = outcome.result?.table;
        if (after !== undefined && outcome.status === "done" && typeof table === "number") {
          await runAfter(store, after, { serial, tag: settings.tag, run, table }, stopped);
        }
        return { outcome, board: lotBoard(store, [{ ...store.run(run), board: file.board.name }]) };
      } finally {
        store.close();
      }
    },
    close: thread.close,
  };
}

/** Refuses a board that has its verdict, unless it is to be retested. Gives its serial, and what its run may accept. */
function admit(
  { serial, retest }: ReturnType<typeof readSerial>,
  boards: readonly LotBoard[],
): { serial: string; accept: string[] } {
  const before =
    boards.find((board) => board.serial === serial) ?? boards.find((board) => isSameSerial(board.serial, serial));
  if (!before) return { serial, accept: [] };
  const { verdict, passed, run, findings, retesting } = before;
  // A board that failed only by its command has nothing to rework, and is simply scanned again.
  const isFaulty = verdict === "failed" && !findings.some(isA("after-failed"));
  if (!retest && !retesting && (passed || isFaulty) && run !== null) {
    throw new InputError(finding("done-before", { serial: before.serial, run, passed }));
  }
  // A rework makes a board differ from its earlier model. A good board that differs is more likely the wrong one, so
  // there the operator is told first.
  const isReworked = isFaulty || (retest && findings.filter(objects).some(isA("other-board")));
  return { serial: before.serial, accept: isReworked ? ["other-board"] : [] };
}

function unmeasured(serial: string, { findings }: Outcome): LotBoard {
  const fault = findings.find(objects);
  const reason = fault ? faultInWords(fault, serial, TERMINAL) : "It was stopped before its run began.";
  return { serial, passed: false, verdict: "untested", run: null, table: null, seconds: null, reason, findings };
}

/** One thread serves run after run, so that only the first board waits for the code to be loaded and compiled. */
function keptThread(): { bind: typeof bindInThread; close(): Promise<void> } {
  let kept: { key: string; bound: BoundProcedure } | undefined;
  async function close(): Promise<void> {
    const bound = kept?.bound;
    kept = undefined;
    await bound?.close?.();
  }
  return {
    async bind(...asked) {
      const key = encodeJson(asked);
      if (kept?.key !== key) {
        await close();
        kept = { key, bound: await bindInThread(...asked) };
      }
      return { ...kept.bound, close: undefined };
    },
    close,
  };
}
