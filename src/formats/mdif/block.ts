import type { Network } from "../../rf/network.js";
import { elementOrder, pairColumns } from "../columns/elements.js";
import { givenOptionLine, reconciled } from "../columns/given-options.js";
import { frequencyUnit, halvesOf, type Pairing, pairTraces, parseHeading, type Trace } from "../columns/headings.js";
import type { OptionLine } from "../columns/option-line.js";
import { impedancesIn, type PortColumn, portOfTitle } from "../columns/port-columns.js";
import { networkFromTable } from "../columns/table.js";
import { type Source, unsupported } from "../text/source.js";
import { Rows } from "../touchstone/rows.js";

/** What stands between BEGIN and the first row. */
export interface BlockHead {
  readonly line: number;
  readonly titles: string[];
  options: OptionLine | undefined;
  /** The last option line above the block. */
  readonly earlierOptions: OptionLine | undefined;
}

/** The columns of one block of an MDIF file, and its rows as they are read. */
export class MdifBlock {
  readonly rows: Rows;
  /** False for noise, DC and other results that simulators put in the same file. */
  readonly isNetwork: boolean;
  /** True for S-parameters over something else than the frequency. */
  readonly isOtherSweep: boolean;
  readonly traces: Trace[] = [];
  private readonly portColumns: PortColumn[] = [];
  private frequency: { at: number; hzPerUnit: number | null } | undefined;

  constructor(
    private readonly source: Source,
    private readonly head: BlockHead,
  ) {
    let width = 0;
    for (const title of head.titles) width += this.addColumn(title, width);
    this.rows = new Rows(source, width);
    // A noise block titles its optimum reflection n11x and n11y, as if it were S11.
    const isNoise =
      head.titles.some((title) => /^nfmin$/i.test(title)) && !head.titles.some((title) => /21|2,1/.test(title));
    const hasParameters = !isNoise && this.traces.some(({ heading }) => heading);
    this.isNetwork = width === 0 || (hasParameters && this.frequency !== undefined);
    this.isOtherSweep = hasParameters && this.frequency === undefined;
  }

  network(comments: readonly string[]): Network {
    const { source, head, rows } = this;
    // The generic form declares its columns' types, and is in hertz and real and imaginary parts.
    const generic = head.titles.some((title) => /\((?:real|complex|\d)\)$/i.test(title));
    const hzPerUnit = this.frequency?.hzPerUnit ?? undefined;
    const stated = head.options ?? (generic ? undefined : head.earlierOptions);
    const missing = (): OptionLine =>
      givenOptionLine(source, head.line, "the block has no option line.", hzPerUnit ? { hzPerUnit } : {});
    const titled = stated && reconciled(source, stated, { hzPerUnit }, "its column titles");
    const options = titled ?? (generic ? undefined : missing());
    if (options?.reactance)
      unsupported(source, head.line, "a complex R cannot be read in MDIF. Save it with PortZ columns.");
    const format = options?.format ?? "RI";
    const { kind, columns }: Pairing =
      head.titles.length > 0
        ? pairTraces(source, head.line, this.traces, format)
        : { kind: "S", columns: pairColumns(elementOrder(Math.sqrt((rows.width - 1) / 2)), format) };
    return networkFromTable(source, {
      ...rows.cells(),
      frequencyAt: this.frequency?.at,
      hzPerUnit: options?.hzPerUnit ?? hzPerUnit ?? 1,
      columns,
      kind: kind === "S" && !this.traces.some(({ title }) => /^s/i.test(title)) ? (options?.kind ?? kind) : kind,
      normalised: options !== undefined,
      ohms: options?.ohms,
      impedances: (ports) => impedancesIn(source, rows.cells(), this.portColumns, ports),
      comments,
    });
  }

  /** Gives the number of values that the column takes. */
  private addColumn(declared: string, at: number): number {
    const [, title, type] = /^(.*?)(?:\((real|complex|int|integer|string|[0-3])\))?$/i.exec(declared) ?? [];
    const heading = parseHeading(title);
    const port = portOfTitle(declared) ?? portOfTitle(title);
    const complex = type ? /complex|3/i.test(type) : port !== undefined || (heading && !heading.part);
    const hzPerUnit = frequencyUnit(title);
    if (hzPerUnit !== undefined) this.frequency ??= { at, hzPerUnit };
    else if (port !== undefined && complex) this.portColumns.push({ port, at, format: "RI" });
    else if (heading && complex) this.traces.push(...halvesOf(title, heading, at));
    else this.traces.push({ title, heading, at });
    return complex ? 2 : 1;
  }
}
