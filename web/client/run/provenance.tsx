import type { VNode } from "preact";
import type { InstrumentInfo } from "../../../src/bench/instruments.js";
import type { RunDetail } from "../../server/api/runs.js";
import { Card, Facts } from "../ui/card.js";
import { brief, counted, duration, hertz, localTime } from "../ui/format.js";

export function Provenance({ run }: { run: RunDetail }): VNode {
  const { provenance, layout, startedAt, endedAt, result } = run;
  const { setup, parameters = {}, instruments = [], source, bench, files, comments, joined } = provenance;
  const seconds = endedAt && (Date.parse(endedAt) - Date.parse(startedAt)) / 1000;
  const instrument = ({ name, identity, resource }: InstrumentInfo): [string, string] => [
    name,
    `${identity}\n${resource}`,
  ];
  return (
    <div class="stack">
      {result && Object.keys(result).length > 0 && (
        <Card title="Result">
          <Facts
            rows={Object.entries(result)
              .filter(([, value]) => isShort(value))
              .map(([key, value]) => [key, textOf(value)])}
          />
          {run.tables.map(({ id, version }) => (
            <a key={id} href={`/tables/${id}`}>
              Open table version {version}
            </a>
          ))}
          <Text
            title="The whole result"
            text={Object.values(result).every(isShort) ? undefined : JSON.stringify(result, null, 2)}
          />
        </Card>
      )}
      <Card title="Provenance">
        <Facts
          rows={[
            ["Procedure", run.procedure],
            [
              "Parameters",
              Object.entries(parameters)
                .map(([key, value]) => `${key} = ${textOf(value)}`)
                .join("\n"),
            ],
            ["Board", run.board && [run.board.name, run.board.description].filter(Boolean).join(": ")],
            ["Serial", run.serial],
            ["Operator", run.operator],
            ["Started", localTime(startedAt, true)],
            ["Ended", endedAt && `${localTime(endedAt, true)}${seconds ? `, after ${duration(seconds)}` : ""}`],
            [
              "Sweep",
              layout && `${hertz(layout.startHz)} to ${hertz(layout.stopHz)}, ${counted(layout.points, "point")}`,
            ],
            ["Reference", layout && `${[...new Set(layout.z0)].join(", ")} Ω on ${counted(layout.z0.length, "port")}`],
            ["IF bandwidth", typeof setup?.ifbwHz === "number" && hertz(setup.ifbwHz)],
            ["Source power", typeof setup?.powerDbm === "number" && `${brief(setup.powerDbm)} dBm`],
            ["Averages", setup?.averages],
            ["Analyser's correction", setup?.correction],
            ["Host's calibration", setup && (provenance.calibration ?? "none")],
            ...instruments.map(instrument),
            ["Joined from", joined?.join("\n")],
            ["Seed", provenance.seed],
            ["tunebench version", provenance.version],
            ["UUID", run.uuid],
          ]}
        />
        <Text title={`Bench file ${bench?.path}`} text={bench?.text} />
        <Text title={`Procedure source ${source?.path ?? "(built in)"}`} text={source?.text} />
        <Text title="Board, as parsed" text={run.board ? JSON.stringify(run.board, null, 2) : undefined} />
        <Text title={counted(files?.length ?? 0, "file")} text={files?.join("\n")} />
        <Text title="Comments in the files" text={comments?.join("\n")} />
      </Card>
    </div>
  );
}

function Text({ title, text }: { title: string; text: string | undefined }): VNode | null {
  return text ? (
    <details>
      <summary class="prose">{title}</summary>
      <pre>{text}</pre>
    </details>
  ) : null;
}

function textOf(value: unknown): string {
  if (typeof value === "number" && !Number.isInteger(value)) return brief(value, 6);
  return typeof value === "string" ? value : JSON.stringify(value);
}

function isShort(value: unknown): boolean {
  return textOf(value).length <= 160;
}
