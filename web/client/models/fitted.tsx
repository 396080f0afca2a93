import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { FittedValue } from "../../../src/model/fitted.js";
import { formatQuantity, type Unit } from "../../../src/units.js";
import type { ModelView } from "../../server/api/models.js";
import type { Line } from "../charts/line.js";
import { LinePlot } from "../charts/line-plot.js";
import { useAction } from "../state/action.js";
import { send, useApi } from "../state/api.js";
import { Card } from "../ui/card.js";
import { DataTable } from "../ui/data-table.js";
import { signed } from "../ui/format.js";
import { Problem } from "../ui/notice.js";

const VOLTS = { label: "Reverse voltage (V)" };

export function FittedCurves({ model }: { model: ModelView }): VNode | null {
  const { capacitances, resistances } = useMemo(() => {
    const inPicofarads = (farads: readonly number[]): number[] => farads.map((value) => value * 1e12);
    return {
      capacitances: model.curves.flatMap(({ name, volts, farads, nominalFarads }, colour): Line[] => [
        { label: name, colour, x: volts, y: inPicofarads(farads) },
        { label: `${name} nominal`, colour, dashed: true, x: volts, y: inPicofarads(nominalFarads) },
      ]),
      resistances: model.curves.map(
        ({ name, volts, ohms }, colour): Line => ({ label: name, colour, x: volts, y: ohms }),
      ),
    };
  }, [model]);
  if (model.curves.length === 0) return null;
  const shared = { x: VOLTS, subject: `Model ${model.id}`, height: 230 };
  const caveat = model.kind === "embedding" && (
    <small>
      An embedding fit learns each curve's shape. Its scale and offset are shared with the network around it.
    </small>
  );
  return (
    <div class="halves">
      <LinePlot {...shared} title="Fitted C(V)" y="Capacitance (pF)" lines={capacitances} footer={caveat} />
      <LinePlot {...shared} title="Fitted series resistance" y="Resistance (Ω)" lines={resistances} />
    </div>
  );
}

/** Only a circuit fit has part values, so an embedding fit shows those of the same run's newest circuit fit. */
export function PartValues({ model }: { model: ModelView }): VNode {
  const sibling = model.kind === "circuit" ? undefined : model.siblings.find(({ kind }) => kind === "circuit");
  const circuit = useApi<ModelView>(sibling ? `/models/${sibling.id}` : null).data ?? model;
  const action = useAction();
  const fit = (): Promise<void> => action.run(() => send("POST", `/runs/${model.run}/fit`, { kind: "circuit" }));
  if (circuit.kind !== "circuit") {
    return (
      <Card title="Part values">
        <div class="row">
          <span class="muted">Part values come from a circuit fit of the same run.</span>
          <button type="button" disabled={action.busy || sibling !== undefined} onClick={fit}>
            {action.busy ? "Fitting…" : "Fit the circuit"}
          </button>
        </div>
        <Problem text={action.error} />
      </Card>
    );
  }
  const inUnit = (value: number, { unit }: FittedValue, digits = 4): string =>
    formatQuantity(value, unit as Unit, digits);
  return (
    <Card
      class="capped"
      title="Part values"
      tools={circuit !== model && <a href={`/models/${circuit.id}`}>From model {circuit.id}</a>}
    >
      <DataTable
        rows={circuit.report.values}
        columns={[
          { title: "Value", cell: ({ name }) => name },
          { title: "Nominal", numeric: true, cell: (row) => inUnit(row.nominal, row) },
          { title: "Fitted", numeric: true, cell: (row) => inUnit(row.fitted, row) },
          {
            title: "± 1σ",
            numeric: true,
            cell: (row) => (row.uncertainty === null ? "" : inUnit(row.uncertainty, row, 2)),
          },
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
