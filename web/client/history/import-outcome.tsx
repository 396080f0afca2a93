import type { VNode } from "preact";
import type { ImportResult } from "../../../src/exchange/import-job.js";
import type { ImportedRun } from "../../../src/exchange/store-groups.js";
import { brief, counted, localTime } from "../ui/format.js";
import { Findings } from "../ui/notice.js";

const MOST_NAMED = 4;

/** What an import has `stored`, or would store, with the values that it read from the files, so that a misread name shows. */
export function ImportOutcome({
  groups,
  findings,
  skipped,
  refused,
  stored,
}: ImportResult & { stored?: boolean }): VNode {
  return (
    <div class="stack" role="status">
      <div class="stack runs-found">
        {" "}
        {groups.map((group) => (
          <p key={`${group.run} ${group.files[0]}`} class={stored ? "notice good" : "notice"}>
            {group.run !== null && <a href={`/runs/${group.run}`}>Run {group.run}</a>}
            {`${group.run === null ? "" : ": "}${runInWords(group)}`}
            {stored && group.board !== null && group.states > 1 && (
              <a class="next" href={`/runs/${group.run}?tab=model`}>
                Fit a model to it
              </a>
            )}
          </p>
        ))}
      </div>
      {groups.length === 0 && findings.length === 0 && <p class="notice warn">None of these files is a measurement.</p>}
      <Findings findings={findings} />
      <Names heading="Refused" names={refused.length > 1 ? refused.map(({ file }) => file) : []} />
      <Names heading="Skipped" names={skipped} />
    </div>
  );
}

function runInWords({ title, states, board, startedAt, existing, values, conditions, planes }: ImportedRun): string {
  const facts = [title, counted(states, "state"), board, startedAt ? localTime(startedAt) : "no date"];
  const read = Object.entries({ ...conditions, ...values }).map(([name, list]) => `${name}: ${listed(list)}`);
  const heading = `${facts.filter(Boolean).join(", ")}${existing ? " (it was here already)" : ""}`;
  return [
    heading,
    ...(read.length > 0 ? read : ["No bias was read."]),
    ...(planes ? [`Reference planes: ${planes}`] : []),
  ].join("\n");
}

function listed(values: readonly number[]): string {
  const texts = values.map((value) => brief(value, 6));
  return (texts.length > 60 ? [...texts.slice(0, 30), "…", ...texts.slice(-10)] : texts).join(", ");
}

function Names({ heading, names }: { heading: string; names: readonly string[] }): VNode | null {
  if (names.length === 0) return null;
  if (names.length <= MOST_NAMED) return <p class="muted prose">{`${heading}: ${names.join(", ")}`}</p>;
  return (
    <details>
      <summary class="muted">{`${heading}: ${counted(names.length, "file")}`}</summary>
      <pre>{names.join("\n")}</pre>
    </details>
  );
}
