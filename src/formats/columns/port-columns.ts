import { refuse, type Source } from "../text/source.js";
import type { PairFormat } from "./option-line.js";
import type { Table } from "./shape.js";
import { putPair } from "./table.js";
import type { PortImpedances } from "./to-scattering.js";

/** Where a row holds the reference impedance of one port, as circuit simulators write it in MDIF and CITI. */
export interface PortColumn {
  readonly port: number;
  readonly at: number;
  readonly format: PairFormat;
}

/** The port, from 0, that a title such as `PortZ[2]` names. */
export function portOfTitle(title: string): number | undefined {
  const match = /(?:^|\.)PortZ[[(]?(\d{1,4})[\])]?$/i.exec(title);
  return match ? Number(match[1]) - 1 : undefined;
}

export function impedancesIn(
  source: Source,
  { values, width }: Pick<Table, "values" | "width">,
  columns: readonly PortColumn[],
  ports: number,
): PortImpedances | undefined {
  if (columns.length === 0) return undefined;
  const rows = Math.floor(values.length / width);
  const ohms = new Float64Array(2 * ports * rows);
  for (let port = 0; port < ports; port++) {
    const { at, format } =
      columns.find((column) => column.port === port) ?? refuse(source, null, `PortZ[${port + 1}] is missing.`);
    for (let row = 0; row < rows; row++) {
      putPair(ohms, 2 * (row * ports + port), format, values[row * width + at], values[row * width + at + 1]);
    }
  }
  return { ohms, waves: "power" };
}
