import { sameConditions } from "../../base/conditions.js";
import { acrossTunables } from "../../board/tunables.js";
import { messageOf } from "../../findings/errors.js";
import { type Finding, isOfTraces } from "../../findings/finding.js";
import { fitNetlist, netlistErrors } from "../../model/circuit/netlist-fit.js";
import { fitData, spread, subset } from "../../model/fit-data.js";
import type { Sample } from "../../model/fitted.js";
import { scattered } from "../../model/state-space.js";
import { medianOf } from "../../numerics/outliers.js";
import { noiseVariance } from "../../records/stability.js";
import { selectPoints, Z0 } from "../../rf/network.js";
import { isMoved, planesOf } from "../../rf/planes.js";
import { canFitNetlist } from "../../tuning/connection/check.js";
import { checkWiring } from "../../tuning/connection/wiring.js";
import { faultOrNegativeDelay, withFittedTracks } from "../../tuning/tracks.js";
import type { Session } from "../session.js";
import { TOLERANCE } from "./tolerance.js";

// The checks that fit the netlist to a run's stored states. They keep the main thread busy, so the bias must be at zero.

/** So many states tell one wiring from another, however many a run has stored. */
const WIRING_STATES = 8;
/** What keeps a rough fit within a fraction of a second. Of a longer run, states at even intervals are looked at. */
const ROUGH = { states: 1000, fitted: 12, searchedPoints: 24, points: 6, steps: 6 };
/** A state is odd if the netlist misses it by this many times as much as it misses most, in power. */
const ODD = 4;

/**
 * Names a miswiring, or a fixture that removes too much. All states of the run must be of one connection. It goes by
 * one set of conditions, of least power.
 */
export function checkStoredWiring(session: Session): Finding | undefined {
  const { store, journal, bench } = session;
  const { board } = bench.description;
  return againstNetlist(session, (run) => {
    const all = store.stateInfos(run);
    const weakest = all.reduce((a, b) => ((b.conditions?.power ?? 0) < (a.conditions?.power ?? 0) ? b : a));
    const infos = all.filter(({ conditions }) => sameConditions(conditions, weakest.conditions));
    const across = infos.map(({ set }) => acrossTunables(board, set));
    const samples = scattered(across, WIRING_STATES).map((at): Sample => {
      const { set, network } = store.state(run, infos[at].index);
      return { bias: set, network };
    });
    const miswiring = checkWiring(board, samples, noiseVariance(journal.provenance.stability));
    const planes = planesOf(journal.provenance, samples[0].network.z0.length);
    if (!planes.some(isMoved)) return miswiring;
    return faultOrNegativeDelay(withFittedTracks(planes, fitData(board, samples, samples.length, {})), miswiring);
  });
}

/**
 * The index of the state that fits the netlist worst among the last `count`, if it stands out. That only says which state
 * is worth repeating, so a netlist that disagrees costs a sweep and no more.
 */
export function oddState(session: Session, count: number): number | undefined {
  const { store, journal, bench } = session;
  return againstNetlist(session, (run) => {
    const indices = spread(count, ROUGH.states).map((at) => journal.position - count + at);
    const samples = indices.map((index): Sample => {
      const { set, network } = store.state(run, index);
      return { bias: set, network: selectPoints(network, spread(network.frequencies.length, ROUGH.searchedPoints)) };
    });
    const data = fitData(bench.description.board, samples, samples.length, {});
    const fit = fitNetlist(subset(data, [...data.frequencies.keys()], scattered(data.across, ROUGH.fitted)), ROUGH);
    const errors = netlistErrors(fit, data);
    const worst = Math.max(...errors);
    return worst > Math.max(TOLERANCE ** 2, ODD * medianOf(errors)) ? indices[errors.indexOf(worst)] : undefined;
  });
}

/** Whether these checks apply to a run. Ask before taking the bias to zero for them. */
export function hasNetlistChecks({ store, journal, prepared, bench, dryRun }: Session): boolean {
  const { run, provenance } = journal;
  // Traces that are known to be wrong may look like anything, even if that has been accepted.
  const areWrong = provenance.findings.some((found) => isOfTraces(found) && found.effect === "stops");
  if (run === null || dryRun || prepared.procedure.diagnoses || areWrong) return false;
  const z0 = store.layout(run)?.z0;
  return z0 !== undefined && canFitNetlist(bench.description.board, z0.length) && z0.every((ohms) => ohms === Z0);
}

function againstNetlist<T>(session: Session, check: (run: number) => T | undefined): T | undefined {
  const { run } = session.journal;
  if (run === null || !hasNetlistChecks(session)) return undefined;
  try {
    return check(run);
  } catch (error) {
    // A netlist that cannot be fitted is no fault of the states.
    session.say(`The states could not be held against the netlist: ${messageOf(error)}`);
    return undefined;
  }
}
