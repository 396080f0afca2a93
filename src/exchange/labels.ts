import { editRun } from "../analysis/history/edit-run.js";
import { type Finding, finding } from "../findings/finding.js";
import type { Store } from "../records/store.js";

/** What the user says about the runs of an import. */
export interface Labels {
  readonly serial?: string;
  readonly operator?: string;
  readonly tags?: readonly string[];
}

/** Without the spaces around them. An empty one counts as not given. */
export function trimmed({ serial, operator, tags = [] }: Labels): Labels {
  return {
    serial: serial?.trim() || undefined,
    operator: operator?.trim() || undefined,
    tags: [...new Set(tags.map((tag) => tag.trim()).filter(Boolean))],
  };
}

/** Gives the labels to a run that lacks them, because it was here already or came in an archive. Its own tags stay. */
export function relabel(store: Store, run: number, { serial, operator, tags = [] }: Labels): Finding[] {
  if (!serial && !operator && tags.length === 0) return [];
  const before = store.run(run);
  const outcome = editRun(store, run, { serial, addTags: tags });
  const changes = [...outcome.changes];
  if (operator && operator !== before.operator) {
    const message = `Changed the operator from ${before.operator ?? "none"} to ${operator}.`;
    store.updateRun(run, { operator });
    store.addEvent(run, { level: "info", message });
    changes.push(message);
  }
  return changes.length > 0 ? [finding("run-relabelled", { run, changes }), ...outcome.findings] : [];
}
