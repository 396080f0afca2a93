import { InputError } from "../errors.js";
import { type Bias, formatBias } from "../model/board.js";
import type { Check, Provenance, Run, RunEvent, State, Step } from "./records.js";
import type { NewRun, NewState, RunChanges, Store } from "./store.js";

/**
 * One run's record in the store, and its replay. Nothing is written until the first real step, so a run that is
 * refused leaves no trace, and a resume that is refused leaves its run as it was.
 */
export interface Journal {
  /** Null until a new run has begun. */
  readonly run: number | null;
  readonly begun: boolean;
  /** Committed states, replayed or not. */
  readonly states: number;
  /** How many states the procedure has been given so far. */
  readonly position: number;
  readonly provenance: Provenance;
  readonly checks: readonly Check[];
  /** Marks the run as running, and writes what was held back. */
  begin(): number;
  /** The stored state that is next in turn, if there still is one. */
  replayState(bias: Bias): State | undefined;
  addState(state: Omit<NewState, "index">): void;
  /** The stored step that is next in turn, if there still is one. */
  replayStep(kind: string, request?: string): Step | undefined;
  /** Commits `answer`'s own writes together with the step, so that they happen once or not at all. */
  addStep<T>(kind: string, request: string, answer: () => T): T;
  /** As `addStep`, for a step that changed nothing and so need not begin the run. */
  noteStep(kind: string, request: string, answer: unknown): void;
  /** False where a replay repeats an event that is on record. */
  addEvent(event: Omit<RunEvent, "at">, once?: boolean): boolean;
  addCheck(check: Check): void;
  update(changes: RunChanges): void;
  /** Refuses a replay that ended before the record did. */
  assertReplayed(): void;
}

/** `onFailure` hears of every failed write, even one that the procedure catches. */
export function openJournal(store: Store, start: NewRun | Run, onFailure: (error: unknown) => void): Journal {
  const resumed = "run" in start ? start : undefined;
  let run = resumed?.run ?? null;
  let begun = false;
  let states = resumed?.states ?? 0;
  let position = 0;
  let stepCount = 0;
  let failure: unknown;
  let provenance = start.provenance ?? {};
  const steps = resumed ? store.steps(resumed.run) : [];
  const storedChecks = resumed ? store.checks(resumed.run).length : 0;
  const said = new Map<string, number>();
  for (const { message } of resumed ? store.events(resumed.run) : []) said.set(message, (said.get(message) ?? 0) + 1);
  const checks: Check[] = [];
  const heldBack: ((run: number) => void)[] = [];

  function guarded<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      failure ??= error;
      onFailure(error);
      throw error;
    }
  }

  function begin(): number {
    if (begun && run !== null) return run;
    const open = (): number => {
      const id = run ?? store.createRun(start);
      if (resumed) store.updateRun(id, { status: "running", endedAt: null, error: null });
      for (const write of heldBack) write(id);
      return id;
    };
    run = guarded(() => store.transaction(open));
    begun = true;
    return run;
  }

  function write(work: (run: number) => void): void {
    if (begun) guarded(() => work(begin()));
    else heldBack.push(work);
  }

  function diverged(now: string, then: string): never {
    const error = new InputError(
      `Cannot resume run ${run}: the procedure now ${now}, where it first ${then}. To be resumed, a procedure must ` +
        "depend only on its parameters, its measurements and the run's own random numbers.",
    );
    onFailure(error);
    throw error;
  }

  return {
    get run() {
      return run;
    },
    get begun() {
      return begun;
    },
    get states() {
      return states;
    },
    get position() {
      return position;
    },
    get provenance() {
      return provenance;
    },
    checks,
    begin,
    replayState(bias) {
      if (position >= states || run === null) {
        if (stepCount < steps.length)
          diverged(`asks for ${formatBias(bias)}`, `took a "${steps[stepCount].kind}" step`);
        return undefined;
      }
      const state = store.state(run, position);
      if (Object.entries(bias).some(([control, volts]) => !(Math.abs(volts - state.bias[control]) < 1e-9))) {
        diverged(`asks for ${formatBias(bias)} as state ${position + 1}`, `asked for ${formatBias(state.bias)}`);
      }
      position++;
      return state;
    },
    addState(state) {
      // A state that was already under way must not take the place of one that could not be written.
      if (failure) throw failure;
      guarded(() => store.addState(begin(), { ...state, index: states }));
      position = ++states;
    },
    replayStep(kind, request) {
      const step = steps[stepCount];
      const now = `takes the step "${`${kind} ${request ?? ""}`.trim()}"`;
      if (!step) return position < states ? diverged(now, "measured a state") : undefined;
      if (step.kind !== kind || (request ?? step.request) !== step.request) {
        diverged(now, `took "${`${step.kind} ${step.request}`.trim()}"`);
      }
      stepCount++;
      return step;
    },
    addStep(kind, request, answer) {
      const id = begin();
      const result = guarded(() =>
        store.transaction(() => {
          const value = answer();
          store.addStep(id, { index: stepCount, kind, request, answer: value });
          return value;
        }),
      );
      stepCount++;
      return result;
    },
    noteStep(kind, request, answer) {
      const index = stepCount++;
      write((id) => store.addStep(id, { index, kind, request, answer }));
    },
    addEvent(event, once = false) {
      const repeats = once ? (said.get(event.message) ?? 0) : 0;
      if (repeats > 0) said.set(event.message, repeats - 1);
      else {
        const at = new Date().toISOString();
        write((id) => store.addEvent(id, { ...event, at }));
      }
      return repeats === 0;
    },
    addCheck(check) {
      const index = checks.push(check) - 1;
      if (index >= storedChecks) write((id) => store.putCheck(id, index, check));
    },
    update(changes) {
      provenance = { ...provenance, ...changes.provenance };
      const merged = changes.provenance ? { ...changes, provenance } : changes;
      write((id) => store.updateRun(id, merged));
    },
    assertReplayed() {
      if (position < states || stepCount < steps.length) diverged(`ends after ${position} states`, "went on");
    },
  };
}
