import { acrossTunables } from "../../board/tunables.js";
import { messageOf } from "../../findings/errors.js";
import { type Finding, isOfTraces } from "../../findings/finding.js";
import { scattered } from "../../model/state-space.js";
import { Z0 } from "../../rf/network.js";
import { canFitNetlist } from "../../tuning/connection/check.js";
import { checkWiring } from "../../tuning/connection/wiring.js";
import type { Session } from "../session.js";

/** So many states tell one wiring from another, however many a run has stored. */
const STATES = 8;

/**
 * Names a miswiring from the stored states of a run, all of which must be of one connection. It may take a few seconds,
 * so the outputs must be safe by then.
 */
export function checkStoredWiring({ store, journal, prepared, bench, dryRun, say }: Session): Finding | undefined {
  const { run, provenance } = journal;
  const { board } = bench.description;
  // Traces that are in doubt already may look like anything.
  if (run === null || dryRun || prepared.procedure.diagnoses || provenance.findings.some(isOfTraces)) return undefined;
  const layout = store.layout(run);
  if (!layout || !canFitNetlist(board, layout.z0.length) || layout.z0.some((ohms) => ohms !== Z0)) return undefined;
  const across = store.stateInfos(run).map(({ set }) => acrossTunables(board, set));
  const samples = scattered(across, STATES).map((index) => {
    const { set, network } = store.state(run, index);
    return { bias: set, network };
  });
  try {
    return checkWiring(board, samples, 10 ** ((provenance.stability?.noiseDb ?? -Infinity) / 10));
  } catch (error) {
    // A netlist that cannot be fitted is no fault of the states.
    say(`The states could not be held against the netlist: ${messageOf(error)}`);
    return undefined;
  }
}
