import type { VNode } from "preact";
import { flattersItself } from "../../../src/analysis/own-fit.js";
import { describeConditions } from "../../../src/base/conditions.js";
import type { ModelView } from "../../server/api/models.js";
import { useApi } from "../state/api.js";
import { Card, Facts } from "../ui/card.js";
import { errorText, hertz, localTime, unitName } from "../ui/format.js";
import { Findings, Waiting } from "../ui/notice.js";
import { PageHead } from "../ui/page-head.js";
import { BuildForm } from "./build-form.js";
import { FittedCurves, PartValues } from "./fitted.js";

export function ModelPage({ id }: { id: string }): VNode {
  const { data: model, error } = useApi<ModelView>(`/models/${id}`);
  if (!model) return <Waiting error={error} />;
  const { report, region } = model;
  const bars = new Set([region.leastErrorDb, region.mostErrorDb].map(errorText));
  const runLink = `/runs/${model.run}?model=${model.id}`;
  const others = model.siblings.filter(({ id }) => id !== model.id && model.perCondition.includes(id)).reverse();
  const about = (
    <>
      <span>{unitName(model)}</span>
      {model.conditions && <span>{describeConditions(model.conditions, model.units)}</span>}
      <span>{localTime(model.createdAt)}</span>
      <a href={runLink}>Run {model.run}</a>
    </>
  );
  return (
    <>
      <PageHead title={`Model ${model.id} · ${model.kind} fit`} about={about} />
      <Findings findings={report.findings} />
      <div class="halves">
        <Card title="Quality of the fit">
          <Facts
            large
            rows={[
              ["Error on states left out of the fit", errorText(report.crossValidatedDb)],
              ["Error on fitted states", !flattersItself(report) && errorText(report.residualDb)],
              ["States", report.states],
            ]}
          />
          <p class="muted">
            {model.parameters.join(", ")} {model.startHz === model.stopHz ? "at" : `from ${hertz(model.startHz)} to`}{" "}
            {hertz(model.stopHz)}. The errors are RMS, and 100 % is the size of a total reflection.
          </p>
          <Facts
            rows={[
              ["It holds for", region.where],
              ["A state's error bar there", [...bars].join(" to ")],
              ["Method", report.method],
            ]}
          />
          {others.length > 0 && (
            <p class="row">
              The same run at:
              {others.map(({ id, conditions }) => (
                <a key={id} href={`/models/${id}`}>
                  {describeConditions(conditions, model.units)}
                </a>
              ))}
            </p>
          )}
          {report.candidates && (
            <details>
              <summary>The models that were tried</summary>
              <Facts
                rows={report.candidates.map(({ name, crossValidatedDb }) => [name, errorText(crossValidatedDb)])}
              />
            </details>
          )}
          {report.outliers.length > 0 && (
            <p class="row">
              States that disagree with the rest:
              {report.outliers.slice(0, 20).map((state) => (
                <a key={state} href={`${runLink}&state=${state}`}>
                  {state}
                </a>
              ))}
            </p>
          )}
        </Card>
        <BuildForm model={model} />
      </div>
      <FittedCurves model={model} />
      <PartValues model={model} />
    </>
  );
}
