import type { VNode } from "preact";
import type { ModelView } from "../../server/api/models.js";
import { useApi } from "../state/api.js";
import { Card } from "../ui/card.js";
import { fixed, hertz, localTime, unitName } from "../ui/format.js";
import { Meters } from "../ui/meters.js";
import { Waiting, Warnings } from "../ui/notice.js";
import { PageHead } from "../ui/page-head.js";
import { BuildForm } from "./build-form.js";
import { FittedCurves, PartValues } from "./fitted.js";

export function ModelPage({ id }: { id: string }): VNode {
  const { data: model, error } = useApi<ModelView>(`/models/${id}`);
  if (!model) return <Waiting error={error} />;
  const { report } = model;
  const runLink = `/runs/${model.run}?model=${model.id}`;
  const about = (
    <>
      <span>{unitName(model)}</span>
      <span>{localTime(model.createdAt)}</span>
      <a href={runLink}>Run {model.run}</a>
    </>
  );
  return (
    <>
      <PageHead title={`Model ${model.id} · ${model.kind} fit`} about={about} />
      <Warnings texts={report.warnings} />
      <div class="halves">
        <Card title="Quality of the fit">
          <Meters
            readings={[
              ["RMS error, held-out states", `${fixed(report.crossValidatedDb, 1)} dB`],
              ["RMS error, fitted states", `${fixed(report.residualDb, 1)} dB`],
              ["States", report.states],
            ]}
          />
          <p class="muted">
            {model.parameters.join(", ")} from {hertz(model.startHz)} to {hertz(model.stopHz)}.
          </p>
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
