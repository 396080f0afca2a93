import type { Bias } from "../base/bias.js";
import { type Conditions, describeConditions, sameConditions } from "../base/conditions.js";
import { checkFigures } from "../base/limited.js";
import { formatBias } from "../board/board.js";
import { type Finding, identityOf } from "../findings/finding.js";
import type { Check, Provenance, Run, RunEvent, State, Step } from "../records/records.js";
import type { NewRun, NewState, RunChanges, Store } from "../records/store.js";
import { cannotResume } from "./differences.js";

/**
 * What a step does when it is not replayed. `perform` works outside the database. `write` changes the database, and is
 * committed together with the step's record, so that it happens once or not at all.
 */
export type Action<T> = ({ perform(): T | Promise<T> } | { write(run: number): T }) & {
  onReplay?(answer: T): void | Promise<void>;
};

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
  /** True while stored states or steps are still to be given back. */
  readonly isReplaying: boolean;
  readonly provenance: Provenance;
  readonly checks: readonly Check[];
  /** Marks the run as running, and writes what was held back. */
  begin(): number;
  /** The stored state that is next in turn, if there still is one. */
  replayState(bias: Bias, conditions: Conditions): State | undefined;
  addState(state: Omit<NewState, "index">): void;
  /**
   * Does something that a resumed run must not do again, and records its answer. While a run is replayed, the stored
   * answer is given instead. Every journalled action but a measurement goes through here.
   */
  step<T>(kind: string, request: string, action: Action<T>): Promise<T>;
  /** With `once`, skips an event that the resumed run has already logged, and then returns false. */
  addEvent(event: Omit<RunEvent, "at">, once?: boolean): boolean;
  /** Refuses a resume in which a check comes out otherwise than it did at first. */
  addCheck(check: Check): void;
  /** Keeps a finding with the run, unless it is there already or the run has many of its code. */
  addFinding(found: Finding): void;
  /** The provenance is merged with what it was. */
  update(changes: Omit<RunChanges, "provenance"> & { readonly provenance?: Partial<Provenance> }): void;
  /** Refuses the resume where it would first add to the record. Until then, a stored check may name a better reason. */
  distrustReplay(error: Error): void;
  /** Refuses a replay that ended before the record did. */
  assertReplayed(): void;
}

/** A procedure may warn at every state. Its log keeps every warning, and its findings only the first. */
const MOST_OF_A_CODE = 20;

/** `onFailure` is called for every failed write, even one whose error the procedure catches. */
export function openJournal(store: Store, start: NewRun | Run, onFailure: (error: unknown) => void): Journal {
  const resumed = "run" in start ? start : undefined;
  let run = resumed?.run ?? null;
  let begun = false;
  let states = resumed?.states ?? 0;
  let position = 0;
  let stepCount = 0;
  let failure: unknown;
  let distrust: Error | undefined;
  let provenance: Provenance = { findings: [], ...start.provenance };
  const steps = resumed ? store.steps(resumed.run) : [];
  const storedChecks = resumed ? store.checks(resumed.run) : [];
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

  function assertTrusted(): void {
    if (!distrust) return;
    onFailure(distrust);
    throw distrust;
  }

  function begin(): number {
    if (begun && run !== null) return run;
    assertTrusted();
    const open = (): number => {
      const id = run ?? store.createRun(start);
      if (resumed) store.updateRun(id, { status: "running", endedAt: null, error: null, provenance });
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

  const update: Journal["update"] = ({ provenance: changed, ...changes }) => {
    provenance = { ...provenance, ...changed };
    const merged = changed ? { ...changes, provenance } : changes;
    write((id) => store.updateRun(id, merged));
  };

  function diverged(now: string, then: string): never {
    const advice = provenance.source?.path
      ? "To be resumed, a procedure must depend only on its parameters, its measurements and the run's own random numbers. " +
        "Whatever else it reads belongs in record() or bench.query()."
      : `The run was started by tunebench ${provenance.version ?? "of an earlier release"}, whose procedure took other ` +
        `steps. Its ${states} states are kept, and "tunebench fit ${run}" can use them. Start a new run.`;
    const error = cannotResume(run, `the procedure now ${now}, where it first ${then}`, advice);
    onFailure(error);
    throw error;
  }

  function replayStep(kind: string, request: string): Step | undefined {
    const step = steps[stepCount];
    const now = `takes the step "${`${kind} ${request}`.trim()}"`;
    if (!step) return position < states ? diverged(now, "measured a state") : undefined;
    if (step.kind !== kind || step.request !== request)
      diverged(now, `took "${`${step.kind} ${step.request}`.trim()}"`);
    stepCount++;
    return step;
  }

  function noteStep<T>(kind: string, request: string, answer: T): T {
    const index = stepCount++;
    write((id) => store.addStep(id, { index, kind, request, answer }));
    return answer;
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
    get isReplaying() {
      return position < states || stepCount < steps.length;
    },
    get provenance() {
      return provenance;
    },
    checks,
    begin,
    replayState(bias, conditions) {
      if (position >= states || run === null) {
        if (stepCount < steps.length)
          diverged(`asks for ${formatBias(bias)}`, `took a "${steps[stepCount].kind}" step`);
        return undefined;
      }
      const state = store.state(run, position);
      if (Object.entries(bias).some(([control, volts]) => !(Math.abs(volts - state.bias[control]) < 1e-9))) {
        diverged(`asks for ${formatBias(bias)} as state ${position + 1}`, `asked for ${formatBias(state.bias)}`);
      }
      if (!sameConditions(conditions, state.conditions)) {
        const [now, then] = [conditions, state.conditions].map((set) => describeConditions(set) || "no conditions");
        diverged(`measures state ${position + 1} under ${now}`, `did so under ${then}`);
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
    async step<T>(kind: string, request: string, action: Action<T>) {
      const stored = replayStep(kind, request);
      if (stored) {
        await action.onReplay?.(stored.answer as T);
        return stored.answer as T;
      }
      if ("perform" in action) return noteStep(kind, request, await action.perform());
      const id = begin();
      return guarded(() => store.transaction(() => noteStep(kind, request, action.write(id))));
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
      const index = checks.length;
      const stored = storedChecks.at(index);
      if (stored && !isSameCheck(stored, check)) {
        // The outcome of the refused resume shows the record, and not what the replay has made of it.
        checks.push(...storedChecks.slice(index));
        diverged(`gets ${outcomeOf(check)}`, `got ${outcomeOf(stored)}`);
      }
      if (!stored) assertTrusted();
      checks.push(check);
      if (!stored) write((id) => store.putCheck(id, index, check));
    },
    addFinding(found) {
      const alike = provenance.findings.filter(({ code }) => code === found.code);
      if (alike.length >= MOST_OF_A_CODE || alike.map(identityOf).includes(identityOf(found))) return;
      update({ provenance: { findings: [...provenance.findings, found] } });
    },
    update,
    distrustReplay(error) {
      distrust ??= error;
    },
    assertReplayed() {
      assertTrusted();
      if (this.isReplaying) diverged(`ends after ${position} states`, "went on");
    },
  };
}

/** Arithmetic may differ in its last digits between two versions of Node. */
function isSameCheck(a: Check, b: Check): boolean {
  const [x, y] = [a.value ?? Number.NaN, b.value ?? Number.NaN];
  return a.name === b.name && a.passed === b.passed && (Object.is(x, y) || Math.abs(x - y) <= 1e-6 * Math.abs(x));
}

function outcomeOf(check: Check): string {
  return `${checkFigures(check).value} (${check.passed ? "PASS" : "FAIL"}) in the check "${check.name}"`;
}
