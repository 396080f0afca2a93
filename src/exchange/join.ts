import { recordedChoice } from "../analysis/which-calibration.js";
import { conditionsKey } from "../base/conditions.js";
import { groupBy } from "../base/group-by.js";
import { encodeJson } from "../base/json.js";
import { formatBias } from "../board/board.js";
import { InputError } from "../findings/errors.js";
import { distinct, type Finding, finding, isOfTraces } from "../findings/finding.js";
import { allAre, worstCorrection, worstOf } from "../records/correction.js";
import type { Layout, Run, State, StateInfo } from "../records/records.js";
import type { Store } from "../records/store.js";
import { power, powerDb } from "../rf/complex.js";
import { correctOnePath } from "../rf/correction/correct.js";
import { errorTerms } from "../rf/correction/fixture.js";
import { type RawNetwork, sameFrequencies } from "../rf/network.js";

/** A passive board's S21 and S12 are equal. Beyond this error, the two runs were not of one board in one state. */
const MOST_NONRECIPROCITY_DB = -25;
/** If S11 and S22 agree better than this, the board was probably not turned round between the runs. */
const LEAST_ASYMMETRY_DB = -40;

export interface Joined {
  readonly run: number;
  readonly states: number;
  /** The RMS of S21 − S12, which is the error that remains. */
  readonly reciprocityDb: number;
  readonly findings: readonly Finding[];
}

/** Makes a full two-port run from a one-path analyser's run, and its run of the same states with the board reversed. */
export function joinRuns(store: Store, forwardId: number, reversedId: number): Joined {
  const [forward, reversed] = [store.run(forwardId), store.run(reversedId)];
  const { frequencies } = sharedLayout(store, forward, reversed);
  const { calibration: uuid, fixtures = [] } = forward.provenance;
  const choice = recordedChoice(store, forward.provenance, forwardId);
  const calibration = typeof choice === "number" ? store.calibration(choice).calibration : undefined;
  const terms = errorTerms(calibration, fixtures, frequencies);
  const pairs = pairStates(store.stateInfos(forwardId), store.stateInfos(reversedId));
  if (pairs.length === 0) {
    throw cannotJoin(
      `Runs ${forwardId} and ${reversedId} have no state in common. Measure the same states, under the same conditions, in both.`,
    );
  }
  const rawOf = (state: State): RawNetwork => state.uncorrected ?? { raw: state.network };

  return store.transaction(() => {
    const { board, serial, operator, tags, provenance } = forward;
    const run = store.createRun({
      procedure: "join",
      status: "done",
      title: `runs ${forwardId} and ${reversedId}`,
      ...{ board, serial, operator, tags, endedAt: new Date().toISOString() },
      provenance: {
        joined: [forward.uuid, reversed.uuid],
        ...{ calibration: uuid ?? null, fixtures, scales: provenance.scales, instruments: provenance.instruments },
        units: provenance.units,
        setup: joinedSetup(forward, reversed),
      },
    });
    const squares = { nonreciprocity: 0, asymmetry: 0 };
    for (const [index, pair] of pairs.entries()) {
      const [there, back] = [store.state(forwardId, pair[0]), store.state(reversedId, pair[1])];
      const network = correctOnePath(terms, rawOf(there), rawOf(back));
      store.addState(run, { ...there, index, network, uncorrected: undefined });
      for (let at = 0, { s } = network; at < s.length; at += 8) {
        squares.nonreciprocity += power([s[at + 2] - s[at + 4], s[at + 3] - s[at + 5]]);
        squares.asymmetry += power([s[at] - s[at + 6], s[at + 1] - s[at + 7]]);
      }
    }
    const rmsDb = (sum: number): number => powerDb(sum / (pairs.length * frequencies.length));
    const reciprocityDb = rmsDb(squares.nonreciprocity);
    // Joining is what removes the mismatch that one path leaves.
    const inherited = [forward, reversed]
      .flatMap((each) => each.provenance.findings.filter(isOfTraces))
      .filter(({ code }) => code !== "one-path");
    const unpaired = [forward, reversed].filter(({ states }) => states > pairs.length);
    const findings = distinct([
      ...inherited,
      ...unpaired.map(({ run, states }) => finding("states-unpaired", { run, states: states - pairs.length })),
    ]);
    if (!uuid) findings.push(finding("join-uncalibrated", {}));
    if (reciprocityDb > MOST_NONRECIPROCITY_DB)
      findings.push(finding("join-not-reciprocal", { differenceDb: reciprocityDb }));
    if (rmsDb(squares.asymmetry) < LEAST_ASYMMETRY_DB) findings.push(finding("join-symmetrical", { run: reversedId }));
    store.updateRun(run, { provenance: { ...store.run(run).provenance, findings } });
    for (const { message } of findings) store.addEvent(run, { level: "warning", message });
    return { run, states: pairs.length, reciprocityDb, findings };
  });
}

/** Each joined parameter is computed from all four measured ones, so it is corrected no better than the worst. */
function joinedSetup(forward: Run, reversed: Run): Run["provenance"]["setup"] {
  const { setup } = forward.provenance;
  const records = [forward, reversed].flatMap(({ provenance }) => provenance.setup?.corrections ?? []);
  if (!setup) return undefined;
  const parameters = ["S11", "S12", "S21", "S22"];
  const worst = worstOf(records.map(worstCorrection));
  const { by, calibratedHz } = records.find((record) => worstCorrection(record) === worst) ?? records[0];
  return { ...setup, parameters, corrections: { by, calibratedHz, parameters: allAre(parameters, worst) } };
}

function sharedLayout(store: Store, forward: Run, reversed: Run): Layout {
  if (forward.run === reversed.run) throw cannotJoin("Give two runs: the forward one, then the reversed one.");
  const [first, second] = [forward, reversed].map(({ run, status }) => {
    const layout = store.layout(run);
    if (status === "running" || status === "paused") throw cannotJoin(`Run ${run} is still ${status}.`);
    if (layout && String(layout.parameters) === "S11,S21") return layout;
    const held = layout ? `holds ${layout.parameters.join(", ")}` : "has no states";
    throw cannotJoin(`Run ${run} ${held}; only runs of S11 and S21 are joined.`);
  });
  const fixturesOf = ({ provenance }: Run): string => encodeJson(provenance.fixtures ?? []);
  const differs = Object.entries({
    boards: forward.board?.name !== reversed.board?.name || forward.serial !== reversed.serial,
    frequencies: !sameFrequencies(first.frequencies, second.frequencies),
    "reference impedances": new Set([...first.z0, ...second.z0]).size > 1,
    calibrations: (forward.provenance.calibration ?? null) !== (reversed.provenance.calibration ?? null),
    fixtures: fixturesOf(forward) !== fixturesOf(reversed),
  }).find(([, differ]) => differ);
  if (differs) throw cannotJoin(`Cannot join runs ${forward.run} and ${reversed.run}: their ${differs[0]} differ.`);
  return first;
}

/** The indices of states that were set to the same voltages and conditions, repeats taken in turn. */
function pairStates(forward: readonly StateInfo[], reversed: readonly StateInfo[]): [number, number][] {
  const keyOf = ({ set, conditions }: StateInfo): string => formatBias(set) + conditionsKey(conditions);
  const waiting = groupBy(reversed, keyOf);
  return forward.flatMap((state): [number, number][] => {
    const partner = waiting.get(keyOf(state))?.shift();
    return partner === undefined ? [] : [[state.index, partner.index]];
  });
}

function cannotJoin(problem: string): InputError {
  return new InputError(problem, { code: "cannot-join" });
}
