import { readBenchFile } from "../../drivers/bench-file.js";
import type { Lot, LotBoard } from "../../src/analysis/report/lot.js";
import { CodedError, findingOf, InputError } from "../../src/findings/errors.js";
import { type Finding, isA } from "../../src/findings/finding.js";
import type { Scan } from "../../src/run/control.js";
import type { Outcome } from "../../src/run/runner.js";
import { Aborted, createSteering } from "../../src/run/steering.js";
import { type Keeper, keepBench } from "../../station/lot/keeper.js";
import { createTester, type Tester } from "../../station/lot/tester.js";
import type { LotFiles } from "../../station/running/request.js";
import { stopOnSignals } from "../../station/signals.js";
import { EXIT, fail, findingText, note, print } from "../output.js";
import { lotInput } from "./lot-input.js";
import { lotText, verdictText } from "./lot-text.js";

type Settings = Omit<Scan, "serial">;
type Options = LotFiles & { readonly json?: boolean };

/** What came of the lines that this command has read. */
interface Shift {
  /** The last result of each serial. One that was done before has its earlier one. */
  readonly results: Map<string, LotBoard>;
  /** Why lines were not measured. */
  readonly refusals: Finding[];
}

const OF_ONE_LINE = ["done-before", "bad-serial", "doubled-serial"];

/** Tests a board for each serial on the standard input, shows how the lot stands, and returns the exit code. */
export async function lotInTerminal(settings: Settings, { json, ...files }: Options): Promise<number> {
  const { tag } = settings;
  const tester = createTester(files);
  const steering = createSteering();
  const shift: Shift = { results: new Map(), refusals: [] };
  let keeper: Keeper | undefined;
  let ending: unknown;
  try {
    const { kept, forgotten } = await tester.check(settings);
    // A script may only want to see how the lot stands, so it is not refused before its first new serial.
    if (forgotten && process.stdin.isTTY) throw new InputError(forgotten);
    stopOnSignals(steering, () => {});
    const file = readBenchFile(files.bench);
    keeper = await keepBench(file, tag, files.db, steering);
    steering.onPause(() => note('The lot is paused. It tests no board until "tunebench continue".'));
    const before = tester.lot(tag);
    note(
      before.boards.length > 0 ? `Taking up this lot again.\n${lotText(before)}` : `Lot ${tag} is new in ${files.db}.`,
    );
    if (kept) note(kept.message);
    const testing = { stopped: steering.stopped, lend: keeper.lend, hasConditions: Boolean(file.conditions?.length) };
    await testEach(tester, settings, testing, shift, json ? process.stderr : process.stdout).catch((error) => {
      ending = error;
    });
  } finally {
    await Promise.all([keeper?.release(), tester.close()]);
  }

  const errors = ending === undefined || ending instanceof Aborted ? [] : [findingOf(ending)];
  const failure = errors.length > 0 ? fail(ending) : undefined;
  const lot = withUnrecorded(tester.lot(tag), shift);
  const next = lot.tested > 0 ? `\nIts report: tunebench report --tag ${tag} --db ${files.db}` : "";
  const document = { ...lot, findings: [...shift.refusals, ...errors], error: errors.at(0)?.message ?? null };
  print({ json }, document, () => lotText(lot) + next);
  return failure ?? (ending === undefined ? exitCodeOf(shift) : EXIT.interrupted);
}

/** Returns at the end of the input. Throws if the lot is stopped, or cannot go on. */
async function testEach(
  tester: Tester,
  settings: Settings,
  { stopped, lend, hasConditions }: { stopped: AbortSignal; lend: Keeper["lend"]; hasConditions: boolean },
  { results, refusals }: Shift,
  screen: NodeJS.WriteStream,
): Promise<void> {
  const input = lotInput();
  const inColour = screen.isTTY && screen.hasColors();
  const ending = process.stdin.isTTY ? ` ${process.platform === "win32" ? "Ctrl-C" : "Ctrl-D"} ends.` : "";
  try {
    for (;;) {
      stopped.throwIfAborted();
      note(`\nThe voltages are at zero. Put the next board on, then scan or type its serial.${ending}`);
      const serial = await input.serial(stopped);
      if (serial === undefined) return;
      const operator = input.operator();
      try {
        const { board, outcome } = await tester
          .test({ ...settings, serial }, { operator, stopped, lend })
          .finally(operator.close);
        results.set(board.serial, board);
        if (endsLot(outcome) && outcome.safety?.safe !== false) throw outcome.error;
        const lot = withUnrecorded(tester.lot(settings.tag), { results, refusals });
        screen.write(verdictText(board, lot, inColour));
        // A chamber may still be hot, or have to be set back by hand.
        if (hasConditions && outcome.safety?.safe) note(outcome.safety.message);
      } catch (error) {
        if (!(error instanceof CodedError && OF_ONE_LINE.includes(error.code))) throw error;
        note(findingText(error.finding));
        refusals.push(error.finding);
        if (!isA("done-before")(error.finding)) continue;
        const { serial: done } = error.finding.values;
        const before = tester.lot(settings.tag).boards.find((board) => board.serial === done);
        if (before && !results.has(done)) results.set(done, before);
      }
    }
  } finally {
    input.close();
  }
}

/** True where the next board would fare no better: the settings are refused, or the input cannot answer a prompt. */
function endsLot({ error }: Outcome): boolean {
  if (error === null) return false;
  const { code, effect } = findingOf(error);
  return effect === "refuses" || code === "prompt-unanswered" || code === "serial-for-prompt";
}

/** A board whose run never began is in no record, but is still to be measured. */
function withUnrecorded(lot: Lot, { results }: Shift): Lot {
  const recorded = new Set(lot.boards.map(({ serial }) => serial));
  return { ...lot, boards: [...lot.boards, ...[...results.values()].filter(({ serial }) => !recorded.has(serial))] };
}

function exitCodeOf({ results, refusals }: Shift): number {
  const verdicts = [...results.values()].map(({ verdict }) => verdict);
  // At a terminal, the operator has seen the refusal and has scanned again.
  if (!process.stdin.isTTY && !refusals.every(isA("done-before"))) return EXIT.badInput;
  if (verdicts.includes("untested")) return EXIT.failed;
  return verdicts.includes("failed") ? EXIT.missedLimit : EXIT.done;
}
