import { howToAccept, withAcceptance } from "../findings/acceptance.js";
import { InputError } from "../findings/errors.js";
import { distinct, type Finding, isOfTraces, objects } from "../findings/finding.js";
import { TERMINAL } from "../findings/kind.js";
import type { Store } from "../records/store.js";

/** The findings on the traces of some `runs`, followed by those on `record`. A code that `record` accepts stays accepted. */
export function withDoubtsOfRuns(store: Store, runs: readonly number[], record: readonly Finding[]): Finding[] {
  const accepted = record.flatMap(({ accepted, code }) => (accepted ? code : []));
  const ofRuns = runs.flatMap((run) => store.provenance(run).findings.filter(isOfTraces));
  return distinct([...ofRuns, ...record].map((found) => withAcceptance(found, accepted)));
}

/**
 * The findings, with the `accepted` codes marked. If one on the traces still objects, throws an `InputError` that carries
 * it, and whose message ends with the `outcome` and how to accept it.
 */
export function requireAccepted(
  findings: readonly Finding[],
  accepted: readonly string[] | undefined,
  outcome: string,
): Finding[] {
  const marked = findings.map((found) => withAcceptance(found, accepted));
  const open = marked.filter((found) => isOfTraces(found) && objects(found));
  if (open.length === 0) return marked;
  const lines = [...open.map(({ message }) => message), `${outcome} ${howToAccept(open, TERMINAL)}`];
  throw new InputError({ ...open[0], message: lines.join("\n") });
}
