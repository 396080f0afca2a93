import type { VNode } from "preact";
import type { Line, XAxis } from "../../../src/analysis/plot/lines.js";
import { sameConditions } from "../../../src/base/conditions.js";
import { formatQuantity, type Unit } from "../../../src/base/units.js";
import type { FittedValue } from "../../../src/model/fitted.js";
import type { ModelView } from "../../server/api/models.js";
import { LinePlot } from "../charts/line-plot.js";
import { useAction } from "../state/action.js";
import { send, useApi } from "../state/api.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { DataTable } from "../ui/data-table.js";
import { signed, unitName } from "../ui/format.js";
import { Problem } from "../ui/notice.js";

export function FittedCurves({ model }: { model: ModelView }): VNode {
  const [banks, varactors] = [true, false].map((isBank) =>
    model.curves.filter(({ branches }) => Boolean(branches) === isBank),
  );
  const shared = { subject: `Model ${model.id}, ${unitName(model)}`, height: 230 };
  const volts = { label: model.hasNetlist ? "Voltage across the part (V)" : "Control voltage (V)" };
  const caveat = model.kind === "embedding" && (
    <small>
      {model.hasNetlist
        ? "An embedding fit learns each curve's shape. Its scale and offset are shared with the network around it."
        : "The circuit is unknown, so these curves only describe its response. They are not the values of real parts."}
    </small>
  );
  const plots = (curves: ModelView["curves"], x: XAxis, of: string): VNode | false =>
    curves.length > 0 && (
      <div class="halves">
        <LinePlot
          {...shared}
          x={x}
          title={`Fitted C(${of})`}
          y="Capacitance (pF)"
          lines={capacitances(curves)}
          footer={caveat}
        />
        <LinePlot
          {...shared}
          x={x}
          title={`Fitted series resistance R(${of})`}
          y="Resistance (Ω)"
          lines={curves.map(({ name, volts, ohms }, colour) => ({ label: name, colour, x: volts, y: ohms }))}
        />
      </div>
    );
  return (
    <>
      {plots(varactors, volts, "V")}
      {plots(banks, { label: "Code", whole: true }, "code")}
    </>
  );
}

function capacitances(curves: ModelView["curves"]): Line[] {
  const inPicofarads = (farads: readonly number[]): number[] => farads.map((value) => value * 1e12);
  return curves
    .flatMap(({ name, volts, farads, nominalFarads }, colour): Line[] => [
      { label: name, colour, x: volts, y: inPicofarads(farads) },
      { label: `${name} nominal`, colour, dashed: true, x: volts, y: inPicofarads(nominalFarads) },
    ])
    .filter(({ y }) => y.length > 0);
}

/** Only a circuit fit has part values, so an embedding fit shows those of the same run's newest circuit fit. */
export function PartValues({ model }: { model: ModelView }): VNode | null {
  const alike = model.siblings.filter(({ conditions }) => sameConditions(conditions, model.conditions));
  const sibling = model.kind === "circuit" ? undefined : alike.find(({ kind }) => kind === "circuit");
  const circuit = useApi<ModelView>(sibling ? `/models/${sibling.id}` : null).data ?? model;
  const action = useAction();
  const accept = model.doubts.flatMap(({ code, accepted }) => (accepted ? code : []));
  const fit = (): Promise<void> =>
    action.run(() => send("POST", `/runs/${model.run}/fit`, { kind: "circuit", accept }));
  if (!model.hasNetlist) return null;
  if (circuit.kind !== "circuit") {
    return (
      <Card title="Part values">
        <div class="row">
          <span class="muted">Part values come from a circuit fit of the same run.</span>
          <Button
            text="Fit the circuit"
            busy={action.busy && "Fitting…"}
            disabled={sibling !== undefined}
            onClick={fit}
          />
        </div>
        <Problem text={action.error} />
      </Card>
    );
  }
  const inUnit = (value: number, { unit }: FittedValue, digits = 4): string =>
    formatQuantity(value, unit as Unit, digits);
  const source = circuit !== model && <a href={`/models/${circuit.id}`}>From model {circuit.id}</a>;
  return (
    <Card class="capped" title="Part values" tools={source}>
      <DataTable
        rows={circuit.report.values}
        columns={[
          { title: "Value", cell: ({ name }) => name },
          { title: "Nominal", numeric: true, cell: (row) => inUnit(row.nominal, row) },
          { title: "Fitted", numeric: true, cell: (row) => inUnit(row.fitted, row) },
          { title: "± 1σ", numeric: true, cell: (row) => row.uncertainty !== null && inUnit(row.uncertainty, row, 2) },
          {
            title: "Change (%)",
            numeric: true,
            cell: ({ fitted, nominal }) => nominal !== 0 && signed(100 * (fitted / nominal - 1), 1),
          },
          { title: "Cannot be told from", cell: ({ confoundedWith }) => confoundedWith.join(", ") },
        ]}
      />
    </Card>
  );
}
